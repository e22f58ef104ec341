"""Directions that have positions in space, read from their coordinates for the core.

`blocks` and `margins` serve a *field*, which has a direction in each voxel of a grid. `fibres`
serves directions that have a length and a midpoint.
"""
