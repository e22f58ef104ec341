"""
A confidence region for the median
==================================

The reversed flows of the Osler Volcanic Group (Halls 1974), seen along their median.
"""

import matplotlib.pyplot as plt

import dirstat

sites = dirstat.datasets.osler()
sites = sites[sites.polarity.values == "reversed"]
sites.sph.plot(0.25, confidence=0.95, view="median")
plt.show()
