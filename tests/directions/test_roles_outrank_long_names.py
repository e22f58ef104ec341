"""No number depends on the words of a long name."""

import pandas as pd

import dirstat


def test_other_words_change_no_number():
    flat = dirstat.from_angles(azimuth=[10, 20, 40]).sph.to_angles()
    renamed = flat.assign(azimuth=flat.azimuth.assign_attrs(long_name="heading"))
    pd.testing.assert_frame_equal(
        *(dirstat.to_table(angles, toward=[-1, -0.1]) for angles in (flat, renamed))
    )
    field = dirstat.datasets.laminate()[::3, :26, ::3]
    sets = field.sph.find_sets().assign_attrs(long_name="ply")
    assert field.sph.groupby(sets).mean()["set"].dtype.kind == "i"
