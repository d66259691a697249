"""The library's SQLite database: patients, nights, scorings and the log."""
