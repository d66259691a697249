"""One list of respiratory events from all detectors."""
