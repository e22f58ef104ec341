"""The spherical median: descent to a minimum, and the search for the lowest."""
