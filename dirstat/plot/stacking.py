"""Which artists lie over which, as matplotlib's `zorder`.

EPS has no transparency, so whatever has an area lies under the lines that it would hide. From the
bottom up come shading, dense clouds, the grid, other points, the rim, the lines that a user adds
(at 2), contours and centres.
"""

# The filled contours of a density.
DENSITY = 0.4
# The regions within contours.
SHADING = 0.5
# A confidence region, which may lie within a shaded contour.
CONFIDENCE_SHADING = 0.6
# A cloud that is dense enough to hide the grid.
DENSE_POINTS = 0.7
# The regions within contours, where they are blended into the image of a rasterised cloud.
TINT = 0.8
# Among shaded regions of one sort, a small one is raised by up to this much.
SHADING_RANGE = 0.05
# With a rasterised cloud, everything up to here goes into one image.
RASTERISED = 0.9
GRID = 1
GRID_LABELS = 1.1
# Thin lines that must not cross out the points, such as the circle about each of them.
LINES_UNDER_POINTS = 1.3
POINTS = 1.4
# In EPS the points are opaque, and would bury the rim.
RIM = 1.5
CONTOURS = 3
# A girdle's great circle, which the halos of its band must not cover.
GIRDLE = 3.1
CENTERS = 5
