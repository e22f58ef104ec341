"""The measures of a sample's shape that follow from its orientation tensor."""

import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

import dirstat


def test_fabric_of_a_known_tensor():
    weights = xr.DataArray([6, 3, 1], dims="sample")
    fabric = dirstat.from_vectors(np.eye(3)).sph.weighted(weights).fabric(reference=[0, 1, 0])
    expected = {
        "eigenvalues": [0.6, 0.3, 0.1],
        "woodcock_k": np.log(2) / np.log(3),
        "woodcock_c": np.log(6),
        "vollmer_p": 0.3,
        "vollmer_g": 0.4,
        "vollmer_r": 0.3,
        "elongation": 3,
        "hermans": -0.05,
        "orientation_number": 0.3,
        "eigenvectors": np.eye(3),
    }
    for name, value in expected.items():
        assert_allclose(fabric[name], value, atol=1e-14)
