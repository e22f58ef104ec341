"""Contours that predict, and the test against skewness. Angles are degrees."""

from functools import partial

import numpy as np
import xarray as xr

from .laws import KnownMiss, from_tangents, mat

LAWS = ("normal", "heavy tails", "skewed")
SHAPES = ("cluster", "banana", "two sets", "girdle")
FITS = {
    "elliptical": {},
    "circular": {"kind": "circular"},
    "weights": {"weighted": True},
    "robust": {"scatter": "robust"},
    "given centre": {"center": [0, 0, 1]},
}


def draw(rng, shape, law, spread):
    tangent = rng.normal(size=(*shape, 2))
    if law == "heavy tails":
        tangent *= 0.6 / np.sqrt(rng.chisquare(3, (*shape, 1)) / 3)
    if law == "skewed":
        tangent[..., 0] = (rng.gamma(2, size=shape) - 2) / np.sqrt(2)
    return from_tangents(tangent * spread)


def held(rng, count, size, law, kind="elliptical", weighted=False, **fit):
    # These weights leave an effective size of about nine tenths.
    size = round(1.2 * size) if weighted else size
    data = xr.DataArray(draw(rng, (count, size), law, (14, 7)), dims=("run", "sample", "component"))
    new = xr.DataArray(draw(rng, (count, 200), law, (14, 7)), dims=("run", "new", "component"))
    view = data.sph
    if weighted:
        view = view.weighted(xr.DataArray(rng.uniform(0.3, 1, (count, size)), dims=data.dims[:2]))
    inside = view.inside(0.1, "sample", kind=kind, points=new, predict=True, **fit)
    return {"": inside[inside.any("new")]}


def shaped(rng, count, size, shape):
    tangent = rng.normal(size=(count, size, 2))
    if shape == "girdle":
        return mat(rng, count, size)
    if shape == "banana":
        return from_tangents(tangent * (20, 3) + tangent[..., :1] ** 2 * (0, 10))
    if shape == "two sets":
        return from_tangents(6 * tangent + rng.choice([-25, 25], (count, size, 1)) * (1, 0))
    return from_tangents(tangent * (14, 7))


def held_by_density(rng, count, size, shape, weighted=False):
    count = max(count // (4 if size <= 200 else 100), 1)
    data, new = (
        xr.DataArray(shaped(rng, count, n, shape), {"axial": shape == "girdle"}, dims)
        for n, dims in ((size, ("run", "sample", "component")), (500, ("run", "new", "component")))
    )
    view = data.sph
    if weighted:
        view = view.weighted(xr.DataArray(rng.uniform(0.3, 1, (count, size)), dims=data.dims[:2]))
    return {"": view.inside(0.1, "sample", kind="density", points=new)}


def held_of_new_sites(rng, count, size):
    """Sites of five specimens, which are twice as alike as the sites are."""
    count = max(count // 4, 1)
    sites = 10 * rng.normal(size=(count, size, 1, 2)) + 5 * rng.normal(size=(count, size, 5, 2))
    data = xr.DataArray(from_tangents(sites), dims=("run", "site", "specimen", "component"))
    new = from_tangents(np.hypot(10, 5) * rng.normal(size=(count, 500, 2)))
    new = xr.DataArray(new, dims=("run", "new", "component"))
    view = data.sph.nested("site")
    return {"": view.inside(0.1, ["site", "specimen"], kind="density", points=new)}


def lopsided(rng, count, size, law, axial=False):
    vectors = draw(rng, (count, size), law, (14, 14))
    data = xr.DataArray(vectors, {"axial": axial}, ("run", "sample", "component"))
    return {"": data.sph.symmetry_test("sample", against="skewness", rounding=0).pvalue <= 0.05}


TABLES = {
    "New data: held by the contour at tau = 0.1": [
        (f"{law}, {name}", partial(held, law=law, **fit), size, (89, 95))
        for name, fit in FITS.items()
        for law in LAWS
        for size in (10, 30, 100)
    ],
    "New data: held by the region of highest density at tau = 0.1": [
        *(
            (shape, partial(held_by_density, shape=shape), size, (88, 93))
            for shape in SHAPES
            for size in (30, 200, 10_000)
        ),
        ("banana, weights", partial(held_by_density, shape="banana", weighted=True), 40, (88, 93)),
        ("sites of five, nested", held_of_new_sites, 30, (88, 93)),
    ],
    "New data: rejected by the test against skewness at 5%": [
        ("normal", partial(lopsided, law="normal"), 15, KnownMiss(2, 4)),
        ("normal", partial(lopsided, law="normal"), 100, (3, 7)),
        *[(LAWS[1], partial(lopsided, law=LAWS[1]), size, (3, 7)) for size in (15, 100)],
        ("heavy tails, axes", partial(lopsided, law=LAWS[1], axial=True), 100, (3, 7)),
        ("skewed", partial(lopsided, law="skewed"), 100, (30, 100)),
    ],
}
