"""The Score place: the timeline, the event table and the commands that edit."""
