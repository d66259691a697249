"""What the microphone hears: pauses in breathing, snores and the route of breathing."""
