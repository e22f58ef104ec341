"""The kernel density on the sphere, and the contours and ranks that follow from it."""
