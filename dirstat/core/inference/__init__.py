"""Models, tests and intervals. Those that resample take one sample at a time."""
