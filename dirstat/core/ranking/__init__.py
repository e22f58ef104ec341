"""Directions ranked by a radius, from which all quantiles and depths follow.

`ranks` sorts the radii of many samples. `quantiles` finds those of large samples without a sort.
"""
