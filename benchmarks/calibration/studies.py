"""Studies of many specimens: many levels, unequal counts, and large samples' formulas."""

from functools import partial

import numpy as np
import xarray as xr

from .designs import OF, SPREAD, about, tangents
from .laws import UP, KnownMiss, from_tangents

SAMPLES = 1000
LEVEL = (3, 8)
# Very few specimens beside many reject too often, and get a warning.
WARNED = KnownMiss(6, 12)


def many_mixes(rng, count, size, of, levels, effect=0):
    """Mixes of three specimens. The first mix is off by `effect` standard deviations of one."""
    variation = rng.normal(size=(count, levels, 3, 1, 3))
    variation[:, 0, ..., 0 if of == "median" else 2] += effect
    tangent = tangents(rng, (count, levels, 3, size), False) * np.exp(0.2 * variation[..., 2:])
    data = xr.DataArray(
        from_tangents(tangent + 3 * variation[..., :2]),
        {"axial": True},
        ("run", "mix", "unit", "fibre", "component"),
    )
    view = data.sph.groupby("mix").nested("unit")
    return {"": view.anova(["mix", "unit", "fibre"], of=of, **about(of)).pvalue <= 0.05}


def unequal_counts(rng, count, size, of, wider=1):
    """Two mixes of six specimens, with `size` fibres in each of the first and 100 in the second."""
    unit = np.repeat(np.arange(12), [size] * 6 + [100] * 6)
    width = np.exp(0.1 * rng.normal(size=(count, 12)))[:, unit] * np.where(unit < 6, 1, wider)
    vectors = from_tangents(tangents(rng, (count, len(unit)), False) * width[..., None])
    data = xr.DataArray(vectors, dims=("run", "fibre", "component"))
    data = data.assign_coords(axial=True, unit=("fibre", unit), mix=("fibre", unit // 6))
    view = data.sph.groupby("mix").nested("unit")
    return {"": view.compare("fibre", along="mix", of=of, **about(of)).overall_pvalue <= 0.05}


def one_small_group(rng, count, size, test):
    """Five groups of 200 fibres, of which one is 1.2 times as wide, and a sixth of `size`."""
    group = np.repeat(np.arange(6), [200] * 5 + [size])
    width = np.where(group == 0, 1.2, 1)
    vectors = from_tangents(tangents(rng, (count, len(group)), False) * width[:, None])
    data = xr.DataArray(vectors, dims=("run", "fibre", "component"))
    view = data.assign_coords(axial=True, group=("fibre", group)).sph.groupby("group")
    if test == "overall":
        return {"": view.anova("fibre", of="alignment", reference=UP).pvalue <= 0.05}
    pairs = view.compare("fibre", along="group", of="alignment", reference=UP)
    return {"": (pairs.pvalue_adjusted <= 0.05).any("pair")}


def few_beside_many(rng, count, size, n_units):
    """The medians of three mixes of 40 specimens, and of a fourth with only `n_units`."""
    unit = np.repeat(np.arange(120 + n_units), size)
    vectors = from_tangents(tangents(rng, (count, len(unit)), False))
    data = xr.DataArray(vectors, dims=("run", "fibre", "component"))
    data = data.assign_coords(axial=True, unit=("fibre", unit), mix=("fibre", unit // 40))
    return {"": data.sph.groupby("mix").nested("unit").anova("fibre").pvalue <= 0.05}


def large_samples(rng, shape, heavy=False, weighted=False, shift=0):
    tangent = tangents(rng, shape, heavy)
    tangent[:, -1, ..., 0] += shift
    dims = ("run", "specimen", "fibre")
    data = xr.DataArray(from_tangents(tangent), {"axial": heavy}, (*dims, "component"))
    lengths = xr.DataArray(rng.lognormal(0, 0.5, shape), dims=dims)
    return data.sph.weighted(lengths) if weighted else data.sph


def two_medians(rng, count, size, **law):
    view = large_samples(rng, (count, 2, size), **law)
    return {"": view.compare("fibre", along="specimen").overall_pvalue <= 0.05}


def intervals(rng, count, size, scatter="covariance", **law):
    """A normal law's contour at tau has semi-axes of √(−2 ln tau) standard deviations."""
    view = large_samples(rng, (count, 1, size), **law)
    region = view.confidence_region(0.95, "fibre", tau=0.5, scatter=scatter)
    major, minor = np.sqrt(2 * np.log(2)) * np.array(SPREAD)
    if law.get("heavy"):
        # The squared radius of Student's law is twice an F(2, 3), whose median is known.
        major, minor = 0.6 * np.sqrt(3 * (2 ** (2 / 3) - 1)) * np.array(SPREAD)
    truth = {"minor_angle": minor, "major_angle": major, "axis_ratio": major / minor}
    return {
        name: (region[f"{name}_low"] <= value) & (value <= region[f"{name}_high"])
        for name, value in truth.items()
    }


TABLES = {
    "Studies: true null rejected at 5%": [
        *[
            (f"{levels} mixes of 3, {of}", partial(many_mixes, of=of, levels=levels), 50, LEVEL)
            for of in OF
            for levels in (3, 6, 10, 20)
        ],
        *[
            (f"Against 100 fibres, {of}", partial(unequal_counts, of=of), size, LEVEL)
            for of in OF[1:]
            for size in (5, 10, 30)
        ],
        *[
            (f"Three mixes of 40 and one of {few}", partial(few_beside_many, n_units=few), 5, aim)
            for few, aim in [(4, WARNED), (5, WARNED), (6, WARNED), (10, LEVEL)]
        ],
        ("Two large samples", two_medians, 200, LEVEL),
        ("Two large samples, heavy tails", partial(two_medians, heavy=True), 200, LEVEL),
        ("Two large samples, weights", partial(two_medians, weighted=True), 300, LEVEL),
    ],
    "Studies: power": [
        *[
            (
                f"{levels} mixes of 3, {of}, one off by 4 standard deviations",
                partial(many_mixes, of=of, levels=levels, effect=4),
                50,
                (50, 100),
            )
            for of in OF
            for levels in (3, 6, 10, 20)
        ],
        *[
            (
                f"Against 100 fibres, {of}, 1.5 times as wide",
                partial(unequal_counts, of=of, wider=1.5),
                10,
                (50, 100),
            )
            for of in OF[1:]
        ],
        ("Two large samples, 5° apart", partial(two_medians, shift=5), 200, (50, 100)),
    ],
    # The overall test is known to lose its power to a small group, and the pairs must not.
    "Studies: power beside a small group": [
        (f"A sixth group, {test}", partial(one_small_group, test=test), size, aim)
        for test, size, aim in [
            ("overall", 200, (85, 100)),
            ("overall", 50, KnownMiss(40, 85)),
            ("overall", 10, KnownMiss(3, 20)),
            ("any pair", 10, (85, 100)),
        ]
    ],
    "Studies: truth covered at 95%": [
        ("Large sample", intervals, 200, (92, 97)),
        ("Large sample, weights", partial(intervals, weighted=True), 600, (92, 97)),
        (
            "Large sample, heavy tails, robust",
            partial(intervals, heavy=True, scatter="robust"),
            600,
            (92, 97),
        ),
    ],
}
