"""From acceleration to the angle and the position of the body."""
