"""
Poles to steep beds
===================

Poles are axes, so a contour that leaves the net comes back in at the opposite rim. The beds
are simulated.
"""

import matplotlib.pyplot as plt

import dirstat

pole = dirstat.from_angles(strike=35, dip=80)
beds = dirstat.Kent(pole, kappa=25, beta=8, major_axis=[0, 0, 1]).sample(150, rng=0)
beds.sph.plot([0.1, 0.5], projection="equal-area")
plt.show()
