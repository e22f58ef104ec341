"""
A two-column figure
===================

A net, a histogram and a profile of the real laminate (qim3d, MIT), in matching colours.
"""

import matplotlib.pyplot as plt

import dirstat

field = dirstat.datasets.laminate()
by_ply = field.sph.groupby(field.sph.find_sets().rename("ply"))
look = {"palette": "Dark2", "letters": True, "title": ""}

layout = [["net", "angles"], ["net", "profile"]]
figure, axs = plt.subplot_mosaic(layout, figsize=(7, 4), layout="constrained")
by_ply.plot(0.25, hue="ply", projection="equal-area", ax=axs["net"], **look)
by_ply.plot.angles(ax=axs["angles"], bins=range(31), legend=False, **look)
by_ply.plot.profile("y", reference=[0, 0, 1], ax=axs["profile"], legend=False, **look)
plt.show()
