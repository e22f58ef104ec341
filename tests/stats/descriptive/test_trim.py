"""`inside` and `trim`."""

import pytest


@pytest.mark.parametrize("kind", ["elliptical", "circular"])
def test_new_directions_against_a_reference_sample(wind, kind):
    in_sample = wind.sph.inside(0.3, "time", kind=kind)
    new = wind.sph.inside(0.3, "time", kind=kind, points=wind.rename(time="day"))
    assert (in_sample.values == new.values.T).all()
    near_and_far = wind.sph.inside(0.05, points=[[0, 0, 1], [1, 0, 1]], kind=kind)
    assert near_and_far.values.tolist() == [True, False]
