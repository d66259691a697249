"""Numbers that know nothing of sleep: runs, angles, compiled kernels and threads."""
