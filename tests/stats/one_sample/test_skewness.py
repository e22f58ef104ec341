"""The test of symmetry against skewness, on a published example."""

import pytest

import dirstat


def test_mcmurdos_normal_sites_are_skewed_as_in_rotasym():
    sites = dirstat.datasets.mcmurdo()
    normal = sites[sites.polarity == "normal"]
    pvalue = normal.sph.symmetry_test(against="skewness", rounding=0).pvalue
    assert pvalue == pytest.approx(0.0096, abs=5e-5)
