"""The test of symmetry against skewness, on a published example."""

import pytest

import dirstat


def test_mcmurdos_normal_sites_are_skewed_as_in_rotasym():
    sites = dirstat.datasets.mcmurdo()
    normal = sites[sites.polarity == "normal"]
    pvalue = normal.sph.symmetry_test(against="skewness", rounding=0, calibrate=False).pvalue
    assert pvalue == pytest.approx(0.0096, abs=5e-5)


def test_the_simulated_pvalue_repeats_with_no_seed_and_in_any_order():
    sites = dirstat.datasets.mcmurdo()
    normal = sites[sites.polarity == "normal"]
    forward, backward = (
        data.sph.symmetry_test(against="skewness", rounding=0).pvalue.item()
        for data in (normal, normal[::-1])
    )
    assert forward == backward < 0.05
