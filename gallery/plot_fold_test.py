"""
A fold test
===========

The directions are tightest when their beds are level, so they are older than the fold. The sites
are simulated, with both polarities.
"""

import matplotlib.pyplot as plt
import numpy as np

import dirstat

rng = np.random.default_rng(0)
field = dirstat.VonMisesFisher(dirstat.from_angles(dec=10, inc=50), 40).sample(24, rng=rng)
dip_direction, dip = np.repeat([90, 270], 12), rng.uniform(10, 40, 24)
sites = (field * rng.choice([-1, 1], (24, 1))).sph.untilt(dip_direction, dip, fraction=-1)

sites.sph.plot.fold_test(dip_direction, dip)
plt.show()
