"""The rows of the timeline."""
