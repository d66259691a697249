"""What all readers share: files, text, tables, dates and units."""
