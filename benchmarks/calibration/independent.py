"""One cluster of independent, unrounded directions: what the paper assumes."""

from functools import partial

import numpy as np
import xarray as xr

from .laws import DRAWS, fisher, normal


def symmetry(rng, count, size, null, how=None, **law):
    test = normal(rng, count, size, **law).sph.symmetry_test
    return {"": test("sample", null=null, n_resamples=DRAWS, rng=rng, **how or {}).pvalue <= 0.05}


def goodness(rng, count, size, given, **law):
    test = fisher(rng, count, size, **law).sph.goodness_of_fit
    return {"": test("sample", kappa=given, n_resamples=DRAWS, rng=rng).pvalue <= 0.05}


def compare(rng, count, size, scales, shares, test="median", axial=False):
    groups = [
        normal(rng, count, int(size * share), np.multiply(scale, (0.15, 0.1)), axial=axial)
        for scale, share in zip(scales, shares, strict=True)
    ]
    labels = np.repeat(np.arange(len(groups)), [each.sizes["sample"] for each in groups])
    pooled = xr.concat(groups, "sample", coords="minimal", compat="equals")
    view = pooled.assign_coords(group=("sample", labels)).sph.groupby("group")
    found = view.compare("sample", along="group", test=test, n_resamples=DRAWS, rng=rng)
    if len(groups) == 2:
        return {"": found.overall_pvalue <= 0.05}
    any_pair = (found.pvalue_adjusted <= 0.05).any("pair")
    return {"overall": found.overall_pvalue <= 0.05, "any pair, Holm": any_pair}


def coverage(rng, count, size, spread, scatter="covariance", axial=False):
    region = normal(rng, count, size, spread, axial=axial).sph.confidence_region(
        0.95, "sample", tau=0.5, scatter=scatter, degrees=False, n_resamples=399, rng=rng
    )
    # The true values follow from the normal law, without the package.
    radii = np.linalg.norm(rng.normal(size=(4_000_000, 2)) * spread, axis=1)
    rayleigh = np.sqrt(2 * np.log(2))
    truth = {
        "axis_ratio": spread[0] / spread[1],
        "circular_angle": np.median(radii),
        "minor_angle": rayleigh * spread[1],
        "major_angle": rayleigh * spread[0],
    }
    offset = region["axes"].sel(component="z") / region.semi_axes
    return {"median": (offset**2).sum("axis", skipna=False) <= 1} | {
        name: (region[f"{name}_low"] <= value) & (value <= region[f"{name}_high"])
        for name, value in truth.items()
    }


OVAL = (0.4, 0.2)
LEVELS = {
    "Rotational symmetry": partial(symmetry, null="rotational"),
    "Rotational symmetry, axes": partial(symmetry, null="rotational", axial=True),
    "Rotational symmetry, d = 5": partial(symmetry, null="rotational", spread=(0.3,) * 4),
    "Elliptical symmetry": partial(symmetry, null="elliptical", spread=OVAL),
    "Elliptical symmetry, axes": partial(symmetry, null="elliptical", spread=OVAL, axial=True),
    "Elliptical symmetry, robust": partial(
        symmetry, null="elliptical", spread=OVAL, how={"scatter": "robust"}
    ),
    "Elliptical symmetry, d = 4": partial(symmetry, null="elliptical", spread=(0.4, 0.3, 0.2)),
    "Goodness of fit, κ given": partial(goodness, given=10),
    "Goodness of fit, κ estimated": partial(goodness, given=None),
    "Goodness of fit, κ estimated, axes": partial(goodness, given=None, kappa=6, axial=True),
    "Common median, like samples": partial(compare, scales=(1, 1), shares=(1, 1)),
    "Common median, axes": partial(compare, scales=(1, 3), shares=(1, 1), axial=True),
    "Common median, four spreads": partial(compare, scales=(1, 2, 3, 1), shares=(1,) * 4),
    "Common distribution": partial(compare, scales=(1, 1), shares=(1, 1), test="distribution"),
}
LEVEL, SMALL, COVER = (3.5, 6.5), (3, 7), (93, 97)
# A row is a name, a simulation, n, and the target in per cent.
TABLES = {
    "True null rejected at 5%": [
        *(
            (name, run, *case)
            for name, run in LEVELS.items()
            for case in ((200, LEVEL), (30, SMALL))
        ),
        ("Goodness of fit, κ given, χ² law", partial(goodness, given=10), 400, LEVEL),
        (
            "Common median, sizes 50 and 200, the smaller 3 times as wide",
            partial(compare, scales=(3, 1), shares=(0.25, 1)),
            200,
            LEVEL,
        ),
        (
            "Common median, sizes 50 and 200, the larger 3 times as wide",
            partial(compare, scales=(1, 3), shares=(0.25, 1)),
            200,
            LEVEL,
        ),
    ],
    "False null rejected at 5%": [
        (
            "Rotational symmetry, axis ratio 1.3",
            partial(symmetry, null="rotational", spread=(0.39, 0.3)),
            200,
            (55, 100),
        ),
        (
            "Elliptical symmetry, three lobes",
            partial(symmetry, null="elliptical", lobes=1.0),
            200,
            (95, 100),
        ),
    ],
    "Textbook p-value (`calibrate=False`) below 5%": [
        (
            f"Symmetry, axis ratio {ratio}",
            partial(
                symmetry, null="rotational", spread=(0.3 * ratio, 0.3), how={"calibrate": False}
            ),
            200,
            (0, 2),
        )
        for ratio in (1, 1.3)
    ],
    "Truth covered at 95%": [
        ("Axis ratio 2", partial(coverage, spread=OVAL), 200, COVER),
        (
            "Axis ratio 2, axes, robust",
            partial(coverage, spread=OVAL, scatter="robust", axial=True),
            200,
            COVER,
        ),
        ("Axis ratio 1", partial(coverage, spread=(0.3, 0.3)), 200, COVER),
        ("Axis ratio 2", partial(coverage, spread=OVAL), 30, (92, 98)),
    ],
}
