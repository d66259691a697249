"""PDF reports: `night` and `comparison` say what, `figures` draws, `pdf` typesets and `preview` shows."""
