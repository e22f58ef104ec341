"""
A laminate's plies on one scale
===============================

Voxels of a real CT scan (qim3d, MIT), without the blends between plies. Each ply is seen along its
median. The first holds both outer plies, which differ by a few degrees.
"""

import matplotlib.pyplot as plt

import dirstat

field = dirstat.datasets.laminate()
by_ply = field.sph.groupby(field.sph.find_sets(margin=10).rename("ply"))
by_ply.plot(0.25, view="median", zoom="auto", scatter="robust", palette="Dark2", col_wrap=4)
plt.show()
