"""
Depth against depth
===================

Two simulated specimens with one centre and different shapes fan out from the diagonal.
"""

import matplotlib.pyplot as plt

import dirstat

fibres = dirstat.datasets.fibre_specimens()
fibres.sph.robust().plot.dd(select={"specimen": ["A", "B"]})
plt.show()
