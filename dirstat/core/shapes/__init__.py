"""Samples that are not one cluster (d = 3).

`diagnosis.py` recognises them, for the warnings. `girdle.py` fits a great circle. `sets.py` splits
a sample into sets, which start from the peaks that `peaks.py` finds, and `blends.py` leaves out the
voxels between the sets of a field.
"""
