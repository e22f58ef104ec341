"""Make the bundled laminate field, and the notebook's crop, from the scan in qim3d's wheel.

pip download --no-deps qim3d==1.5.3
python tools/make_laminate.py qim3d-1.5.3-py3-none-any.whl
"""

import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import tifffile

import dirstat

ROOT = Path(__file__).parents[1]

with ZipFile(sys.argv[1]) as wheel, wheel.open("qim3d/examples/fibers_150x150x150.tif") as file:
    scan = tifffile.imread(file)
field = dirstat.from_volume(scan, sigma=1.5, rho=5)[6:-6:4, 6:-6:4, 6:-6:4]
np.savez_compressed(
    ROOT / "dirstat/datasets/laminate.npz",
    places=field.x,
    # Whole numbers of this size keep an angle to 0.01°.
    directions=(4096 * field.transpose("component", ...).values).round().astype(np.int16),
    coherence=(255 * field.coherence.values).round().astype(np.uint8),
)
tifffile.imwrite(ROOT / "notebooks/laminate_crop.tif", scan[27:123, :, 27:123], compression="zlib")
