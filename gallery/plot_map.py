"""
A map of a scan
===============

A slice of the real laminate (qim3d, MIT), coloured by the direction of its fibres.
"""

import matplotlib.pyplot as plt

import dirstat

dirstat.datasets.laminate().sph.plot.map(select={"z": 76})
plt.show()
