"""A study as files for people: tables, plots and one HTML page."""
