"""The warning that far directions decide the default ellipse."""

from functools import partial

import numpy as np
import xarray as xr

import dirstat
from dirstat.core.ellipse.kurtosis import FAR_DIRECTIONS
from dirstat.engine.fields import Field
from dirstat.stats.method import selection_of

from ..every_law.laws import cast_concrete, heavy_tails, strays, tight_with_rare_strays
from .laws import UP, from_tangents, with_outliers

# A row draws no more directions than this in all.
MAX_DIRECTIONS = 10**6


def normal(rng, shape, spread=(16, 8), proportion=0.0):
    """Normal tangent vectors with this spread in degrees, and a proportion of uniform strays."""
    return with_outliers(rng, from_tangents(rng.normal(size=(*shape, 2)) * spread), proportion)


def kent(rng, shape, kappa, beta):
    return dirstat.Kent(UP, kappa, beta).sample(np.prod(shape), rng=rng).values.reshape(*shape, 3)


def warned(rng, count, size, law, axial=True, weight_spread=0.0):
    """Whether each sample gets the warning. Weights are log-normal with this spread of the log."""
    shape = (min(count, MAX_DIRECTIONS // size), size)
    data = dirstat.from_vectors(law(rng, shape), axial=axial)
    view = data.sph
    if weight_spread:
        weights = rng.lognormal(0, weight_spread, shape)
        view = view.weighted(xr.DataArray(weights, dims=data.dims[:2]))

    def task(analysis):
        analysis.check_shape()
        return {"warned": Field(analysis.flags[FAR_DIRECTIONS], "")}

    return {"": selection_of(view).computation("sample").per_sample(task)["warned"].values}


RARELY = (0, 1)
MOSTLY = (90, 100)
CLEAN = {
    "Normal, 16° by 8°": partial(warned, law=normal),
    "Normal, weights of log spread 1": partial(warned, law=normal, weight_spread=1),
    "Kent(5, 2)": partial(warned, law=partial(kent, kappa=5, beta=2), axial=False),
    "Kent(50, 20), weights of log spread 0.5": partial(
        warned, law=partial(kent, kappa=50, beta=20), axial=False, weight_spread=0.5
    ),
}
FAR = {
    "16° by 6°, 5% strays": partial(normal, spread=(16, 6), proportion=0.05),
    "15° by 6°, 10% strays": strays,
    "4° by 2°, 3% strays": tight_with_rare_strays,
    "Student's t with 2 degrees of freedom": heavy_tails,
}
TABLES = {
    "Warned that far directions decide the ellipse": [
        *((name, run, n, RARELY) for name, run in CLEAN.items() for n in (10, 30, 200, 10**4)),
        ("Cast concrete", partial(warned, law=cast_concrete), 200, RARELY),
        *(
            (name, partial(warned, law=law), n, MOSTLY)
            for name, law in FAR.items()
            for n in (200, 600)
        ),
    ]
}
