"""The mathematics, on plain arrays and for many samples at a time."""
