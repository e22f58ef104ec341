"""
Depth
=====

The most central direction has a depth of one half, and outliers are near zero. The sites are
those of Lawrence et al. (2009).
"""

import matplotlib.pyplot as plt

import dirstat

sites = dirstat.datasets.mcmurdo()
sites = sites[sites.polarity.values == "reversed"]
sites.sph.plot.depth(view="median")
plt.show()
