"""
Specimens compared in one figure
================================

Medians, spreads and axis ratios of the simulated specimens, with bootstrap intervals.
"""

import matplotlib.pyplot as plt

import dirstat

fibres = dirstat.datasets.fibre_specimens()
fibres.sph.robust().groupby("specimen").plot.compare()
plt.show()
