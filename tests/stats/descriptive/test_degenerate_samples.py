"""Samples that are empty, or too flat for an ellipse, give what is defined and a warning."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import dirstat
from dirstat import DirstatWarning
from tests import plain
from tests.engine.test_layout import each_method


def by_hand(vectors):
    return xr.DataArray(vectors, dims=("sample", "component"))


@pytest.fixture(params=[np.float64, np.float32])
def degenerate(rng, request):
    turn = rng.uniform(0, 1, 9)
    groups = {
        "good": plain.cloud(rng, 20),
        "one": [[1, 2, 3]],
        "same": [[1, 1, 2], [2, 2, 4], [3, 3, 6]],
        "arc": np.stack([np.cos(turn), np.sin(turn)], axis=-1) @ plain.rotation(rng)[:2],
        "void": [[np.nan] * 3] * 2,
    }
    labels = np.repeat(list(groups), [len(vectors) for vectors in groups.values()])
    data = dirstat.from_vectors(np.vstack(list(groups.values())).astype(request.param))
    return data.assign_coords(site=("sample", labels))


@pytest.mark.parametrize("scatter", ["covariance", "robust"])
def test_degenerate_groups_give_what_is_defined_with_a_warning_for_each_cause(degenerate, scatter):
    with pytest.warns(DirstatWarning) as caught:
        table = degenerate.sph.groupby("site").summary(scatter=scatter)
    empty, no_ellipse = (str(warning.message) for warning in caught)
    assert "No directions in site='void':" in empty
    assert "No ellipse fits site='arc'; site='one'; site='same' (" in no_ellipse
    flat = table.sel(site=["one", "same", "arc"])
    assert flat[["median_azimuth", "circular_angle"]].to_dataarray().notnull().all()
    assert flat[["axis_ratio", "minor_angle", "major_angle"]].to_dataarray().isnull().all()
    assert table.sel(site="void").drop_vars("count").to_dataarray().isnull().all()
    alone = degenerate[:20].sph.summary(scatter=scatter)
    xr.testing.assert_allclose(table.sel(site="good", drop=True), alone)


def test_trimming_keeps_degenerate_groups_whole(degenerate):
    view = degenerate.sph.groupby("site")
    with pytest.warns(DirstatWarning, match="trimming removes nothing|No directions") as caught:
        trimmed = view.trim(0.9)
        depth = view.depth()
    assert "trimming removes nothing" in str(caught[1].message)
    assert_array_equal(trimmed[20:], degenerate[20:])
    assert trimmed[:20, 0].count() == 3
    assert_array_equal(depth.notnull(), degenerate.site == "good")


@each_method
@pytest.mark.parametrize("vectors", [np.empty((0, 3)), np.full((4, 3), np.nan)])
def test_nothing_at_all(method, vectors):
    with pytest.warns(DirstatWarning, match="No directions"):
        result = method(by_hand(vectors).sph)
    assert not result.any() if result.dtype == bool else result.isnull().all()
