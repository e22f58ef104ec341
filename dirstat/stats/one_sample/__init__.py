"""The tests and confidence regions that take one sample at a time."""
