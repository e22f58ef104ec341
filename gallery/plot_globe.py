"""
Poles on the globe, and drawing on
==================================

Simulated palaeomagnetic poles in the southern hemisphere, with a track added through cartopy.
"""

import cartopy.crs as ccrs
import matplotlib.pyplot as plt

import dirstat

center = dirstat.from_angles(lon=140, lat=-55)
poles = dirstat.Kent(center, kappa=30, beta=9).sample(120, rng=0)
ax = poles.sph.plot([0.1, 0.5])
ax.plot([140, 110, 95], [-55, -30, -5], "s-", color="k", lw=0.8, ms=3, transform=ccrs.Geodetic())
plt.show()
