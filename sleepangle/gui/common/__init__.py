"""What every part of the window uses: theme, preferences, small widgets, questions, playback and background tasks."""
