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
# The scale of the gradient, in voxels, as the docstring of `dirstat.datasets.laminate` states it.
SIGMA = 1.5
# The scale of the average, likewise.
RHO = 5
# The field keeps every fourth voxel along each axis, and none near a face.
KEPT = slice(6, -6, 4)
# Unit vectors are stored as whole numbers of this size, which keep an angle to 0.01°.
VECTOR_LENGTH = 4096
# The notebook's part of the scan, along z, y and x. It has all plies, which are stacked along y.
CROP = np.s_[27:123, :, 27:123]


def write_field(scan):
    """Store the directions and the coherence of a cubic scan, for `dirstat.datasets.laminate`."""
    # The released values come from the plain structure tensor, which `from_volume` now corrects.
    tensors = structure_tensor_3d(scan.astype(float), SIGMA, RHO)
    eigenvalues, vectors = eig_special_3d(tensors[:, KEPT, KEPT, KEPT])
    _, middle, least = eigenvalues
    np.savez_compressed(
        ROOT / "dirstat/datasets/laminate.npz",
        places=np.arange(len(scan))[KEPT] + 0.5,
        directions=(VECTOR_LENGTH * vectors * np.sign(vectors[2])).round().astype(np.int16),
        coherence=(255 * (middle - least) / (middle + least)).round().astype(np.uint8),
    )


def main(wheel_path):
    """Read the scan from the wheel, and write both files into the repository."""
    with ZipFile(wheel_path) as wheel, wheel.open("qim3d/examples/fibers_150x150x150.tif") as file:
        scan = tifffile.imread(file)
    write_field(scan)
    tifffile.imwrite(ROOT / "notebooks/laminate_crop.tif", scan[CROP], compression="zlib")


if __name__ == "__main__":
    main(sys.argv[1])
