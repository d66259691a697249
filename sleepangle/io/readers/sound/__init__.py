"""Sound files, brought to the analysis rate as they stream in."""
