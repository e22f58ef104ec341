"""
Longitudes before and after the transform
=========================================

Those of an elliptical sample become uniform. The fibres are simulated.
"""

import matplotlib.pyplot as plt

import dirstat

fibres = dirstat.datasets.fibre_specimens()
fibres.sph.robust().plot.longitudes(select={"specimen": ["A", "D"]})
plt.show()
