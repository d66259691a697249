"""The tables and sentences that the window, the PDF and the terminal share."""
