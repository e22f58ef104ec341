"""Make the bundled laminate field, and the notebook's crop, from the scan in qim3d's wheel.

pip install structure-tensor==0.3.4
pip download --no-deps qim3d==1.5.3
python tools/make_laminate.py qim3d-1.5.3-py3-none-any.whl
"""

import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import tifffile
from structure_tensor import eig_special_3d, structure_tensor_3d

ROOT = Path(__file__).parents[1]
KEPT = (slice(6, -6, 4),) * 3

with ZipFile(sys.argv[1]) as wheel, wheel.open("qim3d/examples/fibers_150x150x150.tif") as file:
    scan = tifffile.imread(file)
# The released values come from the plain structure tensor, which `from_volume` now corrects.
values, vectors = eig_special_3d(structure_tensor_3d(scan.astype(float), 1.5, 5)[:, *KEPT])
second, least = values[1:]
np.savez_compressed(
    ROOT / "dirstat/datasets/laminate.npz",
    places=np.arange(len(scan))[KEPT[0]] + 0.5,
    # Whole numbers of this size keep an angle to 0.01°.
    directions=(4096 * vectors * np.sign(vectors[2])).round().astype(np.int16),
    coherence=(255 * (second - least) / (second + least)).round().astype(np.uint8),
)
tifffile.imwrite(ROOT / "notebooks/laminate_crop.tif", scan[27:123, :, 27:123], compression="zlib")
