"""The kinds of region behind `contour`, `depth`, `inside` and `trim`, with one interface."""
