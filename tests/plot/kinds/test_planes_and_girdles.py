"""Planes and girdles as great circles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import laws
from tests.plot.artists import curves, on_page


def circle(ax, gid):
    (drawn,) = (artist for artist in ax.collections if artist.get_gid() == gid)
    at = on_page(ax, drawn.get_paths()[0].vertices)
    return at[~np.isnan(at[:, 0])]


def test_a_plane_bulges_toward_its_dip():
    at = circle(
        dirstat.from_angles(strike=[0], dip=30).sph.plot.planes(projection="stereographic"),
        "planes",
    )
    assert_allclose(
        [at[:, 0].max(), at[:, 0].min(), *np.abs(at).max(axis=0)[1:]],
        [np.tan(np.pi / 6), 0, 1],
        atol=1e-6,
    )


@pytest.mark.parametrize("axial", [False, True])
def test_a_girdle_has_its_circle_band_and_pole(rng, axial):
    data = dirstat.from_vectors(laws.turned(laws.mat(rng, 1, 400)[0], 90), axial=axial)
    ax = data.sph.plot(0.5, kind="girdle", center=[1, 0, 0], view="upper")
    width = np.sin(np.radians(data.sph.girdle(center=[1, 0, 0]).half_width.item()))
    edges = np.concatenate(curves(ax))[:, 0]
    assert_allclose(np.abs(edges[~np.isnan(edges)]), width)
    assert_allclose(circle(ax, "girdle")[:, 0], 0, atol=1e-9)
    assert_allclose(np.abs(curves(ax, "center")[0]), [[1, 0]], atol=1e-7)


@pytest.mark.parametrize(
    ("keywords", "shaded"),
    [
        ({}, {"fill"}),
        ({"confidence": 0.95}, {"region"}),
        ({"confidence": 0.95, "fill": True}, {"fill", "region"}),
    ],
)
def test_a_band_is_not_shaded_like_the_confidence_region_beside_it(rng, keywords, shaded):
    data = dirstat.from_vectors(laws.mat(rng, 1, 60)[0], axial=True)
    ax = data.sph.plot(kind="girdle", view="upper", **keywords)
    assert {patch.get_gid() for patch in ax.patches} & {"fill", "region"} == shaded
