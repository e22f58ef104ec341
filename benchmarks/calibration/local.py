"""The view `local`: the errors of its centres and contours, and what they hold of new directions.

Each law is a cluster of axes with 16° by 8°, or 6° by 3° in plies, and 5% strays. It is turned
about z by an angle that depends on position. An error is given as a percentage of its aim.
`python -m benchmarks.local_bins` gives the errors of bins on the same laws.
"""

import os
from functools import cache, partial
from pathlib import Path

import numpy as np
import xarray as xr

import dirstat
from dirstat.core.geometry import angle_between

from .laws import KnownMiss, from_tangents, with_outliers

SPREAD = np.array([16, 8])
SPREAD_IN_PLIES = np.array([6, 3])
STRAYS = 0.05
TAU = 0.25
SAMPLES = 100
# A row draws no more directions than this in all.
MAX_DIRECTIONS = 60_000
# The errors are taken at about this many places of each replicate, with 20 new directions at each.
N_PLACES = 50


def wall(positions):
    """An even turn of 120° through a wall."""
    return 120 * positions[..., 0]


def skin_and_core(positions):
    """Two skins along x and a core across them, with smooth borders."""
    return 45 - 45 * np.tanh((np.abs(positions[..., 0] - 0.5) - 0.22) / 0.12)


def flow_map(positions):
    """A flow that bends in two dimensions."""
    x, y = np.moveaxis(positions, -1, 0)
    return 60 * x + 35 * np.cos(np.pi * y)


def no_trend(positions):
    return 0 * positions[..., 0]


def plies(positions):
    """Four sharp plies, at 0° and 45° in turn."""
    return 45 * (np.floor(4 * positions[..., 0]) % 2)


def spread_of(law):
    return SPREAD_IN_PLIES if law is plies else SPREAD


def about_z(vectors, degrees):
    x, y, z = np.moveaxis(vectors, -1, 0)
    turned = (x + 1j * y) * np.exp(1j * np.radians(degrees))
    return np.stack([turned.real, turned.imag, z + 0 * turned.real], axis=-1)


def draw(rng, law, positions, strays=STRAYS):
    """Unit vectors at positions in the unit square. Their ellipse is longest in the x-y plane."""
    about_x = from_tangents(rng.normal(size=(*positions.shape[:-1], 2)) * spread_of(law))[
        ..., [2, 0, 1]
    ]
    vectors = with_outliers(rng, about_z(about_x, law(positions)), strays)
    signs = rng.choice([-1, 1], (*vectors.shape[:-1], 1))
    return signs * vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def labelled(vectors, positions):
    coords = {name: ("sample", values) for name, values in zip("xy", positions.T, strict=False)}
    return dirstat.from_vectors(vectors, axial=True).assign_coords(coords), list(coords)


def specimen(rng, law, size, strays=STRAYS):
    positions = rng.random((size, 2 if law is flow_map else 1))
    return labelled(draw(rng, law, positions, strays), positions)


def replicates(count, size):
    return range(max(min(count, MAX_DIRECTIONS // size), 1))


@cache
def true_semi_axes(law):
    """The semi-axes of the law's robust contour, in degrees, from a large sample, turned back."""
    rng = np.random.default_rng(0)
    positions = rng.random((200_000, 2))
    unturned = about_z(draw(rng, law, positions), -law(positions))
    sizes = dirstat.from_vectors(unturned, axial=True).sph.robust().quantile(TAU, center=[1, 0, 0])
    return np.array([sizes.minor_angle, sizes.major_angle])


def squared_errors(law, positions, centres, sizes):
    """The mean squared errors of centres, in degrees, and of the logs of the semi-axes."""
    true_centres = about_z(np.eye(3)[0], law(positions))
    angles = np.degrees(angle_between(centres, true_centres, axial=True))
    semi_axes = np.stack([sizes.minor_angle, sizes.major_angle], axis=-1)
    return np.nanmean(angles**2), np.nanmean(np.log(semi_axes / true_semi_axes(law)) ** 2)


def local_errors(rng, count, size, law):
    """The RMS errors of the local centre, of its semi-axes, and of the pooled median."""
    squares = []
    for _ in replicates(count, size):
        data, names = specimen(rng, law, size)
        view, positions = on_a_grid(rng, data, names)
        sizes = view.quantile(TAU)
        pooled = squared_errors(law, positions, data.sph.median().values, sizes)[0]
        squares.append([*squared_errors(law, positions, view.median().values, sizes), pooled])
    return np.sqrt(np.mean(squares, axis=0))


def on_a_grid(rng, data, names):
    """The robust view on an even grid with a random offset, and the grid's positions."""
    side = round(N_PLACES ** (1 / len(names)))
    grid = {name: (np.arange(side) + rng.random()) / side for name in names}
    positions = np.stack(np.meshgrid(*grid.values(), indexing="ij"), axis=-1)
    return data.sph.robust().local(**grid), positions


def against_aims(rng, count, size, law, aims):
    centre, semi_axes, _ = local_errors(rng, count, size, law)
    return {
        f"centre, {aims[0]}°": np.array([centre / aims[0]]),
        f"log of the semi-axes, {aims[1]}": np.array([semi_axes / aims[1]]),
    }


def against_pooled(rng, count, size):
    centre, _, pooled = local_errors(rng, count, size, no_trend)
    return {"": np.array([centre / pooled])}


def new_inside(rng, count, size, law):
    """Whether new directions lie inside the contour of their place."""
    hits = []
    for _ in replicates(count, size):
        view, positions = on_a_grid(rng, *specimen(rng, law, size))
        places = view.median()
        new = draw(rng, law, np.broadcast_to(positions, (20, *positions.shape)))
        is_inside = view.inside(TAU, points=xr.DataArray(new, dims=["new", *places.dims]))
        hits.append(is_inside.where(places.reach.notnull()).mean().item())
    return {"": np.array(hits)}


def trimmed_near_faces(rng, count, size, is_local):
    """Whether `trim(0.15)` removes each direction in the outer fifth of a wall, but for strays."""
    hits = []
    for _ in replicates(count, size):
        positions = rng.random((size, 1))
        is_stray = rng.random((size, 1)) < STRAYS
        vectors = np.where(is_stray, rng.normal(size=(size, 3)), draw(rng, wall, positions, 0))
        data, names = labelled(vectors, positions)
        view = data.sph.robust().local(names) if is_local else data.sph.robust()
        is_counted = (np.abs(positions - 0.5) > 0.4) & ~is_stray
        hits.extend(~view.inside(0.15).values[is_counted[:, 0]])
    return {"": np.array(hits)}


def any_outlier(rng, count, size):
    """Whether a wall without strays has any flag at the level 0.95."""
    walls = (specimen(rng, wall, size, strays=0) for _ in replicates(count, size))
    return {"": np.array([data.sph.local(names).outliers().any() for data, names in walls])}


def any_warning(rng, count, size, law):
    """Whether a robust summary at every direction's place gives any warning."""
    specimens = (specimen(rng, law, size) for _ in replicates(count, size))
    results = (data.sph.robust().local(names).summary() for data, names in specimens)
    return {"": np.array(["warnings" in result.attrs for result in results])}


def avizo_error(*_):
    """The cross-validated error on 91 real muscle fibres, over the aim of 9°."""
    fibres = dirstat.read(Path(os.environ["DIRSTAT_REFERENCE_DATA"], "avizo_xfiber.xml"))
    return {"": fibres.sph.local(["mid_x", "mid_y", "mid_z"]).median().cv_error.values / 9}


def target_of(law):
    """Within a tenth of the aim. Sharp plies, which are for `groupby`, miss that narrowly."""
    return KnownMiss(85, 120) if law is plies else (20, 110)


# Each law with its size, and the aims for the errors of its centre and its semi-axes.
LAWS = {
    "Local, a turn of 120°": (wall, 300, (2.3, 0.09)),
    "Local, skin and core": (skin_and_core, 300, (3.9, 0.13)),
    "Local, a map": (flow_map, 600, (3.3, 0.10)),
    "Local, no trend": (no_trend, 300, (1.5, 0.07)),
    "Local, sharp plies": (plies, 300, (4.7, 0.15)),
}
TABLES = {
    "RMS error over its aim": [
        *(
            (name, partial(against_aims, law=law, aims=aims), size, target_of(law))
            for name, (law, size, aims) in LAWS.items()
        ),
        *(
            ("Local, no trend, over the pooled median's", against_pooled, size, (90, 150))
            for size in (300, 2000)
        ),
    ],
    "New directions inside the contour at tau = 0.25": [
        (name, partial(new_inside, law=law), size, (72, 78))
        for name, (law, size, _) in LAWS.items()
    ],
    "Good directions near a wall's faces that trim(0.15) removes": [
        ("Local", partial(trimmed_near_faces, is_local=True), 300, (8, 15)),
        ("Local against pooled", partial(trimmed_near_faces, is_local=False), 300, (20, 40)),
    ],
    "Ordinary samples with a flag or a warning": [
        *(("Local outliers, a clean wall", any_outlier, size, (1, 10)) for size in (300, 1000)),
        *(
            (f"{name}, any warning", partial(any_warning, law=law), size, (0, 2))
            for name, (law, size, _) in list(LAWS.items())[:3]
        ),
    ],
}
if "DIRSTAT_REFERENCE_DATA" in os.environ:
    TABLES["Mean cross-validated error over 9°"] = [("Local, Avizo", avizo_error, 91, (50, 100))]
