"""From a table to directions."""
