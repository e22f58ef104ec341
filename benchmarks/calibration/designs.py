"""Designed studies: alignment, pairs, two labels and trends. Angles are degrees."""

from functools import partial

import numpy as np
import xarray as xr

from .laws import DRAWS, UP, KnownMiss, from_tangents, mat, turned

SPREAD = (18, 12)


def tangents(rng, shape, heavy):
    found = rng.normal(size=(*shape, 2)) * SPREAD
    return found * 0.6 / np.sqrt(rng.chisquare(3, (*shape, 1)) / 3) if heavy else found


def study(
    rng, count, size, units, positions=1, heavy=False, unequal=(1, 1), repeated=False, **effect
):
    """Two mixes of specimens at some positions, with `size` length-weighted fibres in each scan.

    Centres vary by 3° between specimens and spreads by a tenth; each `unequal` times as much in
    the second mix. The scans of a `repeated` specimen share that, and vary by half as much besides.
    `shift` and `wider` are effects in the cells where `where(mix, position)` is 1.
    """
    mix, unit, position = np.array(
        [(m, u, p) for m, k in enumerate(units) for u in range(k) for p in range(positions)]
    ).T
    variation = rng.normal(size=(count, len(mix), 3))
    if repeated:
        variation = variation / 2 + rng.normal(size=(count, 2, max(units), 3))[:, mix, unit]
    variation *= np.where(mix[:, None], np.repeat(unequal, [2, 1]), 1)
    amount = effect.get("where", lambda mix, position: mix)(mix, position)
    width = np.exp(0.1 * variation[..., 2]) * effect.get("wider", 1) ** amount
    center = 3 * variation[..., :2] + np.outer(amount * effect.get("shift", 0), [1, 0])
    tangent = tangents(rng, (count, len(mix), size), heavy) * width[..., None, None]
    data = xr.DataArray(
        from_tangents(tangent + center[:, :, None]), dims=("run", "scan", "fibre", "component")
    ).assign_coords(axial=True, mix=("scan", mix), unit=("scan", unit), position=("scan", position))
    lengths = xr.DataArray(rng.lognormal(0, 0.5, data.shape[:-1]), dims=data.dims[:-1])
    return data.sph.weighted(lengths)


WITHIN = ["scan", "fibre"]


def about(of):
    return {"reference": UP} if of == "alignment" else {}


def two_mixes(rng, count, size, of, **law):
    view = study(rng, count, size, **law).groupby("mix").nested("unit")
    return {"": view.compare(WITHIN, along="mix", test=of, **about(of)).overall_pvalue <= 0.05}


def pairs(rng, count, size, of, units, **law):
    view = study(rng, count, size, (units,), 2, repeated=True, **law).groupby("position")
    found = view.nested("unit").compare(WITHIN, along="position", test=of, paired=True, **about(of))
    return {"": found.overall_pvalue <= 0.05}


def two_labels(rng, count, size, of, repeated=False, terms=slice(None), **law):
    view = study(rng, count, size, positions=2 + repeated, repeated=repeated, **law)
    found = (
        view.groupby(["mix", "position"])
        .nested("unit")
        .anova(WITHIN, of=of, repeated="position" if repeated else None, **about(of))
    )
    return {term: found.pvalue.sel(term=term) <= 0.05 for term in found.term.values[terms]}


def slope_within(rng, count, size, of, units, **law):
    view = study(rng, count, size, (units,), 3, repeated=True, **law).nested("unit")
    return {"": view.regress("position", WITHIN, of=of, **about(of)).pvalue <= 0.05}


def slope_between(rng, count, size, of, units, **law):
    view = study(rng, count, size, units, 3, **law).nested(["mix", "unit", "position"])
    return {"": view.regress("position", WITHIN, of=of, **about(of)).pvalue <= 0.05}


def single(rng, count, size, of, method, heavy=False):
    """Each direction is a unit, in six cells."""
    view = study(rng, count, 1, (1,), size, heavy)
    place = xr.DataArray(np.arange(size), dims="scan", name="place")
    if method == "regress":
        return {"": view.regress(place, WITHIN, of=of, **about(of)).pvalue <= 0.05}
    cells = view.groupby([(place % 2).rename("a"), (place % 3).rename("b")])
    return {"": cells.anova(WITHIN, of=of, **about(of)).pvalue.sel(term="a:b") <= 0.05}


def poles(rng, count, size, units=None, shift=0, heavy=False):
    shape = (count, 2, units or 1, size)
    vectors = mat(rng, np.prod(shape[:3]), size, 12).reshape(*shape, 3)
    if heavy:
        vectors[..., 2] *= 0.6 / np.sqrt(rng.chisquare(3, shape) / 3)
    if units:
        vectors[..., 2:] += vectors[..., :2] @ rng.normal(0, 0.05, (*shape[:3], 2, 1))
    vectors[:, 1] = turned(vectors[:, 1], shift)
    data = xr.DataArray(vectors, dims=("run", "side", "unit", "bed", "component"))
    view = data.assign_coords(axial=True).sph
    view = view.nested("unit") if units else view
    found = view.compare(["unit", "bed"], along="side", test="pole", n_resamples=DRAWS, rng=rng)
    return {"": found.overall_pvalue <= 0.05}


def alignment_interval(rng, count, size, units=None, heavy=False):
    """The truth is the centre of 20,000 further specimens, or the mean of their fibres."""

    def drawn(count, specimens):
        width = np.exp(rng.normal(0, (0.1 if units else 0), (count, specimens, 1, 1)))
        return from_tangents(width * tangents(rng, (count, specimens, size), heavy))

    cosines = np.abs(drawn(1, 20_000)[..., 2])
    data = xr.DataArray(drawn(count, units or 1), dims=("run", "scan", "fibre", "component"))
    view = data.assign_coords(axial=True).sph
    found = (view.nested("scan") if units else view).fabric(WITHIN, reference=UP, level=0.95)
    hits = {}
    for name, power, scale in (("orientation_number", 1, (0, 1)), ("hermans", 2, (-0.5, 1.5))):
        each = (cosines**power).mean(axis=-1)
        truth = 1 / (1 + np.exp(-np.log(each / (1 - each)).mean())) if units else each.mean()
        truth = scale[0] + scale[1] * truth
        hits[f"`{name}`"] = (found[f"{name}_low"] <= truth) & (truth <= found[f"{name}_high"])
    return hits


OF = ("median", "spread", "alignment")
LEVEL, COVER = (3, 7), (93, 97)
# With three units in a cell, a test may be conservative.
FEW = (0.1, 9)
HEAVY = {"heavy": True}
# Known misses of those aims, which the manual gives. The first gets a warning.
MISSES = {
    ("median", "6 tight and 3 loose"): KnownMiss(7, 11),
    ("median", "12, unequal, heavy tails"): KnownMiss(1, 3),
    ("spread", "interaction"): KnownMiss(2, 4),
}


def at_second(mix, position):
    return position == 1


def in_one_cell(mix, position):
    return np.where(position == 1, mix, 0)


def along(mix, position):
    return position


def effect(of, shift, wider):
    return {"shift": shift} if of == "median" else {"wider": wider}


def tested_alone(of, law):
    """Centres that vary more are less aligned too, so only the tested quantity varies more."""
    times = law.get("unequal")
    return law | {"unequal": (times, 1) if of == "median" else (1, times)} if times else law


def rows(name, run, size, cases):
    return [
        (
            f"{name}, {of}, {words}",
            partial(run, of=of, **tested_alone(of, law)),
            size,
            MISSES.get((of, words), target),
        )
        for of in OF
        for words, law, target in cases
    ]


def powers(name, run, size, shift, wider, least, **law):
    return [
        (
            f"{name}, {of}, {f'{shift}°' if of == 'median' else f'{wider} times as wide'}",
            partial(run, of=of, **law, **effect(of, shift, wider)),
            size,
            (least, 100),
        )
        for of in OF
    ]


TABLES = {
    "Designs: true null rejected at 5%": [
        *rows(
            "Two mixes",
            two_mixes,
            50,
            [
                ("3 and 3 specimens", {"units": (3, 3)}, FEW),
                ("5 and 5, heavy tails", {"units": (5, 5), **HEAVY}, LEVEL),
            ],
        ),
        *rows(
            "Two mixes",
            two_mixes,
            200,
            [("6 tight and 3 loose", {"units": (6, 3), "unequal": 3}, FEW)],
        ),
        *rows(
            "Pairs",
            pairs,
            50,
            [
                ("4 specimens", {"units": 4}, LEVEL),
                ("6, heavy tails", {"units": 6, **HEAVY}, LEVEL),
            ],
        ),
        *rows(
            "2 × 2",
            partial(two_labels, terms=slice(2, 3)),
            30,
            [
                ("3 a cell", {"units": (3, 3)}, FEW),
                ("6 a cell, unequal variation", {"units": (6, 6), "unequal": 3}, LEVEL),
            ],
        ),
        *rows(
            "2 × 3 repeated",
            partial(two_labels, repeated=True),
            30,
            [("6 a mix, heavy tails", {"units": (6, 6), **HEAVY}, LEVEL)],
        ),
        *rows(
            "Slope within",
            slope_within,
            30,
            [
                ("4 specimens", {"units": 4}, LEVEL),
                ("6, heavy tails", {"units": 6, **HEAVY}, LEVEL),
            ],
        ),
        *rows(
            "Slope between",
            slope_between,
            30,
            [
                ("6 specimens", {"units": (2,)}, FEW),
                ("12, unequal, heavy tails", {"units": (2, 2), "unequal": 3, **HEAVY}, LEVEL),
            ],
        ),
        *rows(
            "No units",
            single,
            120,
            [
                ("interaction", {"method": "anova"}, LEVEL),
                ("slope", {"method": "regress"}, LEVEL),
                ("slope, heavy tails", {"method": "regress", **HEAVY}, LEVEL),
            ],
        ),
        ("Poles", poles, 30, LEVEL),
        ("Poles, heavy tails", partial(poles, heavy=True), 30, LEVEL),
        ("Poles, 3 and 3 units", partial(poles, units=3), 30, FEW),
        ("Poles, 6 and 6 units", partial(poles, units=6), 30, LEVEL),
    ],
    "Designs: false null rejected at 5%": [
        *powers("Two mixes of 5", two_mixes, 50, 10, 1.25, 40, units=(5, 5)),
        *powers("6 pairs", pairs, 50, 10, 1.25, 60, units=6, where=at_second),
        *powers(
            "Interaction, 6 a cell",
            partial(two_labels, terms=slice(2, 3)),
            30,
            15,
            1.5,
            40,
            units=(6, 6),
            where=in_one_cell,
        ),
        *powers("Slope within 6, each step", slope_within, 30, 6, 1.15, 40, units=6, where=along),
        *powers(
            "Slope between 12, each step", slope_between, 30, 6, 1.15, 20, units=(4,), where=along
        ),
        ("Poles 12° apart", partial(poles, shift=12), 30, (40, 100)),
    ],
    "Designs: truth covered at 95%": [
        ("Independent fibres", alignment_interval, 30, COVER),
        ("Independent fibres, heavy tails", partial(alignment_interval, **HEAVY), 200, COVER),
        ("3 specimens", partial(alignment_interval, units=3), 50, COVER),
        ("6 specimens, heavy tails", partial(alignment_interval, units=6, **HEAVY), 50, COVER),
    ],
}
