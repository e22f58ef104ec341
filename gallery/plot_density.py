"""
Density by region
=================

A kernel estimate for the simulated fibres of one specimen, each weighted by its length.
"""

import matplotlib.pyplot as plt

import dirstat

fibres = dirstat.datasets.fibre_specimens()
specimen = fibres[fibres.specimen.values == "B"]
specimen.sph.weighted("length").plot.density(col="region", projection="equal-area")
plt.show()
