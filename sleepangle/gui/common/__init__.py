"""What every part of the window uses: theme, small widgets, questions and background tasks."""
