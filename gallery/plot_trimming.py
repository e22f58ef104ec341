"""
Trimming
========

Removing 15% of a simulated specimen by circles cuts off the ends of its core. Ellipses do not.
"""

import matplotlib.pyplot as plt

import dirstat

fibres = dirstat.datasets.fibre_specimens()
specimen = fibres[fibres.specimen.values == "B"]

figure, axs = plt.subplots(1, 2, figsize=(6, 3.6), layout="constrained")
for ax, kind in zip(axs, ["circular", "elliptical"], strict=True):
    specimen.sph.robust().plot.trim(0.15, kind=kind, ax=ax, title=kind)
plt.show()
