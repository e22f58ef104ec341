"""The example data, against their publications and their designs."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat import datasets


@pytest.mark.parametrize(
    ("load", "polarity", "count", "mean", "decimals"),
    [
        (datasets.osler, "reversed", 25, (114.967, -57.573), 3),
        (datasets.osler, "normal", 5, (296.462, 39.464), 3),
        (datasets.mcmurdo, "normal", 75, (16.3, -80.8), 1),
        (datasets.mcmurdo, "reversed", 46, (186.8, 77.7), 1),
    ],
)
def test_published_means(load, polarity, count, mean, decimals):
    sites = load()
    sites = sites[(sites.polarity == polarity).values]
    angles = sites.sph.mean().sph.to_angles().round(decimals)
    assert (len(sites), angles.dec.item(), angles.inc.item()) == (count, *mean)


def test_simulated_fibres_are_seeded_and_follow_their_design():
    fibres = datasets.fibre_specimens()
    xr.testing.assert_identical(fibres, dirstat.datasets.fibre_specimens())
    assert "simulated" in fibres.attrs["long_name"]
    table = fibres[~fibres.outlier.values].sph.groupby("specimen").summary()
    assert_allclose(table.axis_ratio, [1, 2.2, 1.5, 3], rtol=0.12)
    assert np.abs(table.median_colatitude - [3, 3, 22, 38]).max() < 3
