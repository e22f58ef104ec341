"""Contours that predict, and the test against skewness. Angles are degrees."""

from functools import partial

import numpy as np
import xarray as xr

from .laws import KnownMiss, from_tangents

LAWS = ("normal", "heavy tails", "skewed")


def draw(rng, shape, law, spread):
    tangent = rng.normal(size=(*shape, 2))
    if law == "heavy tails":
        tangent *= 0.6 / np.sqrt(rng.chisquare(3, (*shape, 1)) / 3)
    if law == "skewed":
        tangent[..., 0] = (rng.gamma(2, size=shape) - 2) / np.sqrt(2)
    return from_tangents(tangent * spread)


def held(rng, count, size, law, kind="elliptical"):
    data = xr.DataArray(draw(rng, (count, size), law, (14, 7)), dims=("run", "sample", "component"))
    new = xr.DataArray(draw(rng, (count, 200), law, (14, 7)), dims=("run", "new", "component"))
    return {"": data.sph.inside(0.1, "sample", kind=kind, points=new, predict=True)}


def lopsided(rng, count, size, law, axial=False):
    vectors = draw(rng, (count, size), law, (14, 14))
    data = xr.DataArray(vectors, {"axial": axial}, ("run", "sample", "component"))
    return {"": data.sph.symmetry_test("sample", against="skewness", rounding=0).pvalue <= 0.05}


TABLES = {
    "New data: held by the contour at tau = 0.1": [
        (f"{law}, {kind}", partial(held, law=law, kind=kind), size, (89, 95))
        for kind in ("elliptical", "circular")
        for law in LAWS
        for size in (10, 30, 100)
    ],
    "New data: rejected by the test against skewness at 5%": [
        ("normal", partial(lopsided, law="normal"), 15, KnownMiss(2, 4)),
        ("normal", partial(lopsided, law="normal"), 100, (3, 7)),
        *[(LAWS[1], partial(lopsided, law=LAWS[1]), size, (3, 7)) for size in (15, 100)],
        ("heavy tails, axes", partial(lopsided, law=LAWS[1], axial=True), 100, KnownMiss(6, 8)),
        ("skewed", partial(lopsided, law="skewed"), 100, (30, 100)),
    ],
}
