"""The fold test, on sites of both polarities in the limbs of a fold. Angles are degrees."""

from functools import partial

import numpy as np
import xarray as xr

from .laws import DRAWS, KnownMiss, from_tangents, turned


def folded(
    rng,
    count,
    size,
    fraction=1,
    dips=(20, 50),
    heavy=False,
    west=None,
    strike_sd=10,
    specimens=1,
    weighted=False,
    bedding_error=0,
):
    """Sites with an sd of 8° (k about 50), magnetised when `fraction` of the tilt was to come.

    Half of them, or `west`, lie on the western limb.
    """
    shape = (count, size)
    tangent = rng.normal(0, 8, (*shape, 1, 2))
    if heavy:
        tangent *= 0.6 / np.sqrt(rng.chisquare(3, (*shape, 1, 1)) / 3)
    tangent = tangent + rng.normal(0, (5 if specimens > 1 else 0), (*shape, specimens, 2))
    vectors = turned(from_tangents(tangent), 40) * rng.choice([-1, 1], (*shape, 1, 1))
    dims = ("run", "site")
    facing = np.where(np.arange(size) < (west or size // 2), 270, 90) + rng.normal(
        0, strike_sd, shape
    )
    dip = rng.uniform(*dips, shape)
    level = xr.DataArray(vectors, {"frame": "ned"}, (*dims, "specimen", "component"))
    data = level.assign_coords(site=np.arange(size), facing=(dims, facing), dip=(dims, dip))
    data = data.sph.untilt("facing", "dip", fraction=-fraction)
    view = data.assign_coords(dip=(dims, np.abs(dip + rng.normal(0, bedding_error, shape)))).sph
    if weighted:
        view = view.weighted(xr.DataArray(rng.lognormal(0, 0.7, shape), dims=dims))
    return view.nested("site") if specimens > 1 else view


def holds(rng, count, size, value=None, **law):
    """Whether the interval holds `value`, by default the truth."""
    value = law.get("fraction", 1) if value is None else value
    found = folded(rng, count, size, **law).fold_test(
        "facing", "dip", ["site", "specimen"], n_resamples=DRAWS, rng=rng
    )
    return {"": (found.fraction_low <= value) & (value <= found.fraction_high)}


def excludes(rng, count, size, value, **law):
    return {"": ~holds(rng, count, size, value, **law)[""]}


COVER, GENTLE = (93, 97), (5, 15)
TAILS = {"normal": False, "heavy tails": True}
TABLES = {
    "Fold test: true fraction covered at 95%": [
        *(
            (f"Older than the fold, {name}", partial(holds, heavy=heavy), n, target)
            for name, heavy in TAILS.items()
            for n, target in ((8, KnownMiss(97, 99) if heavy else COVER), (15, COVER), (30, COVER))
        ),
        ("Younger than the fold", partial(holds, fraction=0), 15, COVER),
        ("Acquired halfway", partial(holds, fraction=0.5), 15, COVER),
        ("Dips of 5° to 15°", partial(holds, dips=GENTLE), 15, COVER),
        ("Weighted sites", partial(holds, weighted=True), 30, COVER),
        ("5 specimens a site, `nested`", partial(holds, specimens=5), 15, COVER),
        *((f"Only {k} sites on one limb", partial(holds, west=k), 30, COVER) for k in (2, 4, 7)),
        (
            "Dips of 5° to 20°, wrong by 5°",
            partial(holds, dips=(5, 20), bedding_error=5),
            30,
            KnownMiss(86, 93),
        ),
        *(
            (
                f"Only {k} sites on one limb, each limb of one bedding",
                partial(holds, west=k, dips=(35, 35), strike_sd=0),
                30,
                target,
            )
            for k, target in ((2, KnownMiss(63, 74)), (4, KnownMiss(86, 93)), (7, COVER))
        ),
    ],
    "Fold test: false fraction excluded at 95%": [
        *(
            (
                f"0 for directions older than the fold, dips of 5° to 15°, {name}",
                partial(excludes, value=0, dips=GENTLE, heavy=heavy),
                n,
                (least, 100),
            )
            for name, heavy in TAILS.items()
            for n, least in ((8, 35), (15, 85), (30, 95))
        ),
        ("1 for a true 0.8", partial(excludes, value=1, fraction=0.8), 15, (58, 100)),
    ],
}
