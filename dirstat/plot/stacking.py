"""Which artists lie over which, as matplotlib's `zorder`.

EPS has no transparency, so whatever has an area lies under the lines that it would hide. From the
bottom up come shading, dense clouds, the grid (1), other points, the rim (1.5), the lines that a
user adds (2), contours and centres.
"""

# The filled contours of a density.
DENSITY = 0.5
# The regions within contours. `HemispherePanel.shade` raises small ones by up to `SHADING_RANGE`.
SHADING = 0.6
SHADING_RANGE = 0.1
# A confidence region, which may lie within a shaded contour.
CONFIDENCE_SHADING = 0.75
# A cloud that is dense enough to hide the grid. If it is rasterised, so is all that lies under it.
DENSE_POINTS = 0.9
# Thin lines that must not cross out the points, such as the circle about each of them.
LINES_UNDER_POINTS = 1.3
POINTS = 1.4
CONTOURS = 3
CENTERS = 5
