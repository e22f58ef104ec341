"""Angle conventions and tables, as people write them. NumPy and pandas only."""
