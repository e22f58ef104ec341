"""The moving windows of rolling."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.engine.labels.test_times import DAYS, assert_like_xarray, over

pytestmark = pytest.mark.filterwarnings("ignore:(A test of|Neighbouring|The directions form)")


@pytest.mark.parametrize("center", [False, True])
def test_center_may_be_a_dict(center):
    data = over(DAYS)
    how = {"time": 5, "center": {"time": center}}
    assert_like_xarray(data.sph.rolling(**how).mean(), data.rolling(**how).mean())
    with pytest.raises(ValueError, match="lies along 'time'"):
        data.sph.rolling(time=5, center={"depth": True})


def test_a_window_needs_enough_directions_that_have_weight():
    data = over(DAYS[:5]).assign_coords(w=("time", [1, 0, 0, 1, 1]))
    means = data.sph.weighted("w").rolling(time=3, min_periods=2).mean()
    assert means.notnull().all("component").values.tolist() == [False] * 4 + [True]


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_a_fold_test_in_moving_windows_uses_each_windows_own_beds(rng):
    beds = {"facing": ("time", np.tile([90, 270], 15)), "dip": ("time", rng.uniform(10, 50, 30))}
    level = dirstat.from_angles(dec=rng.normal(0, 5, 30), inc=rng.normal(40, 5, 30))
    data = level.rename(sample="time").assign_coords(beds).sph.untilt("facing", "dip", fraction=-1)
    moving = data.sph.rolling(time=12).fold_test("facing", "dip", n_resamples=19)
    for end in (12, 30):
        alone = data[end - 12 : end].sph.fold_test("facing", "dip", n_resamples=19)
        assert moving.fraction[end - 1] == pytest.approx(alone.fraction.item())


def test_a_transform_with_the_fits_of_windows(rng):
    core = dirstat.from_vectors(plain.cloud(rng, 30))
    windows = core.sph.rolling(sample=21, center=True, min_periods=5)
    assert_allclose(windows.transform(fit=windows.fit()), windows.transform())


def test_windows_in_several_batches_agree_with_a_loop(rng, monkeypatch):
    monkeypatch.setattr("dirstat.engine.windows._DIRECTIONS_AT_ONCE", 50)
    data = dirstat.from_vectors(plain.cloud(rng, 30))
    windows = data.sph.rolling(sample=15)
    means = windows.mean()
    depths = windows.depth(kind="circular")
    for end in range(15, 31):
        alone = data[end - 15 : end]
        assert_allclose(means[end - 1], plain.unit(alone.values.sum(axis=0)))
        assert_allclose(depths[end - 1], alone.sph.depth(kind="circular")[-1])
