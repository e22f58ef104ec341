"""
A two-column figure
===================

A net, a histogram and a profile of the real laminate (qim3d, MIT), in matching colours. The
blends between its plies are left out.
"""

import matplotlib.pyplot as plt
import xarray as xr

import dirstat

field = dirstat.datasets.laminate()
sets = field.sph.find_sets(margin=10)
# Sets are numbered by size, and the outer plies share the first. Number the plies along y instead.
ply = xr.where(sets == 1, xr.where(field.y < 75, 1, 5), 6 - sets).rename("ply")
by_ply = field.where(ply.notnull()).sph.groupby(ply)
look = {"palette": "Dark2", "letters": True, "title": ""}

layout = [["net", "angles"], ["net", "profile"]]
figure, axs = plt.subplot_mosaic(layout, figsize=(7, 4), layout="constrained")
by_ply.plot(0.25, hue="ply", projection="equal-area", ax=axs["net"], **look)
by_ply.plot.angles(ax=axs["angles"], bins=range(13), **look)
by_ply.plot.profile("y", reference=[0, 0, 1], ax=axs["profile"], **look)
dirstat.legend(figure)
plt.show()
