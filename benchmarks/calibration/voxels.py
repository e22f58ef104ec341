"""Fields whose voxels are correlated, with blocks as the units. n is the number of voxels."""

from functools import partial

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

import dirstat
from dirstat.engine.spatial.blocks import block_variance_fractions
from dirstat.stats.method import selection_of

from .laws import DRAWS, KnownMiss, from_tangents, turned


def smooth_noise(rng, count, shape, widths):
    """Fields of unit variance, smoothed with these standard deviations, and not periodic."""
    margins = [int(3 * each + 1) for each in widths]
    noise = rng.normal(size=(count, *np.add(shape, np.multiply(2, margins))))
    noise = gaussian_filter(noise, (0, *widths), truncate=3)
    noise = noise[(slice(None), *(slice(each, -each) for each in margins))]
    return noise / noise.std()


def fields(rng, count, size, widths, mask=None, noise=0.0, uniform=False):
    """Axes about z that vary by 8° and 5°, on a square or a cube, as run × ... × component."""
    shape, dims = (round(size ** (1 / len(widths))),) * len(widths), list("zyx"[-len(widths) :])
    parts = np.stack([smooth_noise(rng, count, shape, widths) for _ in range(2 + uniform)], -1)
    parts += noise * rng.normal(size=parts.shape)
    vectors = parts if uniform else from_tangents(parts * (8, 5))
    places = np.indices(shape) / (shape[0] - 1) - 0.5
    if mask == "disc":
        vectors[:, np.hypot(*places[-2:]) > 0.5] = np.nan
    elif mask == "patches":
        vectors[smooth_noise(rng, count, shape, [1] * len(shape)) < 0.84] = np.nan
    elif mask == "ply":
        vectors[:, np.abs(places[-2] + 0.2 * places[-1]) > 0.15] = np.nan
    vectors *= rng.choice([-1, 1], (*vectors.shape[:-1], 1))
    return dirstat.from_vectors(xr.DataArray(vectors, dims=["run", *dims, "component"]), axial=True)


def fibres(rng, count, size, length=14, number=120):
    """Separate straight fibres along a diagonal, in a cube that is otherwise masked."""
    side = round(size ** (1 / 3))
    axes = turned(from_tangents(rng.normal(0, 8, (count, number, 1, 2))), 45)
    steps = np.arange(-length / 2, length / 2, 0.5)[:, None]
    places = rng.uniform(-length / 2, side + length / 2, (count, number, 1, 3)) + steps * axes
    vectors = np.full((count, side, side, side, 3), np.nan)
    for corner in np.ndindex(2, 2, 2):
        voxels = np.floor(places + corner).astype(int)
        run, fibre, step = np.nonzero(((voxels >= 0) & (voxels < side)).all(axis=-1))
        vectors[(run, *voxels[run, fibre, step].T[::-1])] = axes[run, fibre, 0]
    field = xr.DataArray(turned(vectors, -45), dims=["run", *"zyx", "component"])
    return dirstat.from_vectors(field, axial=True)


def in_batches(measure, rng, count, size, law=fields, block="auto", **how):
    """Measure a hundred fields at a time, which bounds the memory."""
    parts = []
    for start in range(0, count, 100):
        field = law(rng, min(100, count - start), size, **how)
        dims = list(field.dims[1:-1])
        parts.append(measure(field.sph.nested(**dict.fromkeys(dims, block)), dims, rng))
    return {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}


def region(view, dims, rng):
    found = view.confidence_region(0.95, dims, tau=0.5, points=[0, 0, 1], rng=rng)
    return {"": found.contains}


def cone(view, dims, rng):
    found = view.fit_vmf(dims)
    return {"": found.center.sph.angle_to([0, 0, 1]) <= found.alpha95}


def uniformity(view, dims, rng):
    return {"": view.uniformity_test(dims).pvalue <= 0.05}


def shares(view, dims):
    return block_variance_fractions(selection_of(view).layout(dims, nested=True))


def warned(view, dims, rng):
    return {"": shares(view, dims) < 0.5}


def silently_missed(view, dims, rng):
    return {"": ~region(view, dims, rng)[""] & (shares(view, dims) >= 0.5)}


def silently_rejected(view, dims, rng):
    found = view.symmetry_test(dims, null="elliptical", n_resamples=DRAWS, rng=rng)
    return {"": (found.pvalue <= 0.05) & (shares(view, dims) >= 0.8)}


SQUARE, CUBE = 48**2, 24**3
FIELDS = {
    "no correlation": ({"widths": (0, 0)}, SQUARE),
    "smoothed by 2": ({"widths": (2, 2)}, SQUARE),
    "smoothed by 2, blocks of 12": ({"widths": (2, 2), "block": 12}, SQUARE),
    "smoothed by 1 and 6": ({"widths": (1, 6)}, SQUARE),
    "smoothed by 2, with as much noise": ({"widths": (2, 2), "noise": 1}, SQUARE),
    "smoothed by 2, a disc": ({"widths": (2, 2), "mask": "disc"}, SQUARE),
    "smoothed by 2, 80% masked in patches": ({"widths": (2, 2), "mask": "patches"}, SQUARE),
    "cube smoothed by 1.5, a slanted ply": ({"widths": (1.5,) * 3, "mask": "ply"}, CUBE),
    "cube of separate fibres": ({"law": fibres}, CUBE),
}
COVER = (93, 97.5)
# A known shortfall, which the manual states: this sparse field is covered too rarely.
SPARSE = {"cube of separate fibres": KnownMiss(89, 93)}
TABLES = {
    "Voxels: truth covered at 95%": [
        *(
            (f"Median, {name}", partial(in_batches, region, **how), size, SPARSE.get(name, COVER))
            for name, (how, size) in FIELDS.items()
        ),
        ("`alpha95`, smoothed by 2", partial(in_batches, cone, widths=(2, 2)), SQUARE, COVER),
    ],
    "Voxels: wrong at 5%, with no warning": [
        (
            "Uniformity, smoothed by 2",
            partial(in_batches, uniformity, widths=(2, 2), uniform=True),
            SQUARE,
            (1, 7),
        ),
        (
            "Elliptical symmetry, smoothed by 1",
            partial(in_batches, silently_rejected, widths=(1, 1)),
            32**2,
            (1, 7),
        ),
        *(
            (
                f"Median, smoothed by {width}",
                partial(in_batches, silently_missed, widths=(width, width)),
                SQUARE,
                (0, 7),
            )
            for width in (4, 6, 12)
        ),
    ],
    "Voxels: warned of a small scan": [
        (f"Smoothed by {width}", partial(in_batches, warned, widths=(width, width)), SQUARE, target)
        for width, target in ((2, (0, 2)), (12, (85, 100)))
    ],
}
