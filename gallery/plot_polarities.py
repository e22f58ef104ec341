"""
Two polarities with their means
===============================

Lava flows of the Osler Volcanic Group (Halls 1974). Upward directions are open symbols.
"""

import matplotlib.pyplot as plt

import dirstat

by_polarity = dirstat.datasets.osler().sph.groupby("polarity")
by_polarity.plot(
    hue="polarity",
    show="points",
    confidence=by_polarity.fit_vmf(),
    projection="equal-area",
    palette={"normal": "#B2182B", "reversed": "#2166AC"},
    label="{polarity}",
    title="Osler Volcanic Group",
)
plt.show()
