"""
A rose of strikes
=================

Two simulated sets of joints, found by ``find_sets``.
"""

import matplotlib.pyplot as plt
import numpy as np

import dirstat

rng = np.random.default_rng(0)
strike = np.r_[rng.normal(40, 10, 70), rng.normal(135, 8, 45)]
joints = dirstat.from_angles(strike=strike, dip=rng.normal(72, 6, 115).clip(max=90))
joints.sph.groupby(joints.sph.find_sets()).plot.rose("strike", hue="set")
plt.show()
