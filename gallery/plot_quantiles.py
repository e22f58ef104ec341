"""
Quantile angles against tau
===========================

The gap between the minor and major curves shows how elliptical a simulated specimen is.
"""

import matplotlib.pyplot as plt

import dirstat

fibres = dirstat.datasets.fibre_specimens()
fibres.sph.robust().plot.quantiles(select={"specimen": ["A", "D"]})
plt.show()
