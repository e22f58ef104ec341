"""
A laminate's plies on one scale
===============================

Voxels of a real CT scan (qim3d, MIT), without the blends between plies. Each ply is seen along its
median.
"""

import matplotlib.pyplot as plt
import xarray as xr

import dirstat

field = dirstat.datasets.laminate()
sets = field.sph.find_sets(margin=10)
# Sets are numbered by size, and the outer plies share the first. Number the plies along y instead.
ply = xr.where(sets == 1, xr.where(field.y < 75, 1, 5), 6 - sets).rename("ply")
by_ply = field.where(ply.notnull()).sph.robust().groupby(ply)
by_ply.plot(0.25, view="median", zoom="auto", palette="Dark2", col_wrap=3)
plt.show()
