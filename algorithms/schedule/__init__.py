"""The default method for schedules: a quadratic programme, a search, and a proven bound."""
