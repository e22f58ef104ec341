"""A sample's ellipse in the tangent space at its centre, and the transform to a circle.

`scatter` has the `Ellipse` and its estimate from the covariance, `tyler` the robust estimate, and
`transform` applies an ellipse to the directions. `kurtosis` tells where the covariance misleads.
"""
