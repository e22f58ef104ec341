"""
Two polarities on an equal-area net
===================================

Lava flows of the Osler Volcanic Group (Halls 1974). Upward directions are open symbols, and
their contours are dashed.
"""

import matplotlib.pyplot as plt

import dirstat

sites = dirstat.datasets.osler()
sites.sph.plot(0.25, hue="polarity", projection="equal-area")
plt.show()
