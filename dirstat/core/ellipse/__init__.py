"""A sample's ellipse in the tangent space at its centre, and the transform to a circle."""
