"""One list of respiratory events from what all the detectors propose. Start at `fuse.py`."""
