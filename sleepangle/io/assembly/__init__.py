"""From the recordings of single files to one night on one clock."""
