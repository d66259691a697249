"""What the pulse wave shows: beats, rhythm, breathing rate and drops in amplitude."""
