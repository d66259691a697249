"""What the accelerometer tells besides position: when the body moves, and how the chest breathes."""
