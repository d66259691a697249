"""From a scoring to its figures. Start at `summary.py`."""
