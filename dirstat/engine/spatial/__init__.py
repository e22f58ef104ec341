"""Directions that have a position in space: the voxels of a field, and fibres."""
