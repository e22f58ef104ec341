"""
A fold axis from bedding
========================

The 61 beds of the Big Elk anticline, from nfcd/compGeo (MIT). The file does not come with dirstat:
``DIRSTAT_REFERENCE_DATA`` names its folder.
"""

import os
from pathlib import Path

import matplotlib.pyplot as plt

import dirstat

path = Path(os.environ["DIRSTAT_REFERENCE_DATA"], "big_elk_bedding.txt")
beds = dirstat.read(path, strike=0, dip=1)

ax = beds.sph.plot.planes(projection="equal-area", net="equatorial", color="0.6", label="bedding")
beds.sph.plot(kind="girdle", confidence=0.95, ax=ax, label="poles", title="Big Elk anticline")
plt.show()
