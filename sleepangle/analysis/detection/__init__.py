"""From signals to events: a folder a signal, and the fusion of what they found. Start at `pipeline.py`."""
