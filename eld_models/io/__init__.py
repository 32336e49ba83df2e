"""Reading and writing cases and dispatches."""
