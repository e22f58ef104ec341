"""Designs of single directions beyond those of benchmarks/every_law, whose groups are all alike."""

from functools import partial

import numpy as np
import xarray as xr

from ..every_law import laws
from .laws import UP, KnownMiss, turned

SAMPLES = 1000
LEVEL = (2.5, 7.5)


def _anova(groups, of, labels):
    """Test groups of run × direction × 3 axes. `labels` has each label's value for each group."""
    sizes = [group.shape[1] for group in groups]
    coords = {name: ("fibre", np.repeat(values, sizes)) for name, values in labels.items()}
    data = xr.DataArray(np.hstack(groups), coords | {"axial": True}, ("run", "fibre", "component"))
    reference = UP if of == "alignment" else None
    return data.sph.groupby(list(labels)).anova("fibre", of=of, reference=reference).pvalue <= 0.05


def one_way(rng, count, size, of, draws, multiples):
    """Each group has its own law, and its own multiple of the size."""
    groups = [
        draw(rng, (count, size * times)) for draw, times in zip(draws, multiples, strict=True)
    ]
    return {"": _anova(groups, of, {"group": np.arange(len(groups))})}


def two_way(rng, count, size, of, terms=("place", "ply:place")):
    """Two plies differ much, in direction or in spread, and three places in each do not."""
    tight = laws.tight_with_rare_strays(rng, (3, count, size))
    other = turned(laws.strays(rng, (3, count, size)), 60 * (of == "median"))
    ply, place = np.divmod(np.arange(6), 3)
    is_rejected = _anova([*tight, *other], of, {"ply": ply, "place": place})
    return {term: is_rejected.sel(term=term) for term in terms}


def as_aligned_without_strays(rng, shape):
    """A normal law with the orientation number of `tight_with_rare_strays`, which is 0.982."""
    return laws.from_tangents(laws.gaussian(rng, shape, [9.75, 4.87]))


def crosswise(rng, shape):
    return turned(laws.normal(rng, shape), 90, about=2)


def design(of, draws, multiples):
    return partial(one_way, of=of, draws=draws, multiples=multiples)


TIGHT = laws.tight_with_rare_strays
ONLY_MEANS_AGREE = design("alignment", [TIGHT, as_aligned_without_strays], [1, 1])
TABLES = {
    "Single directions: true null rejected at 5%": [
        *[
            (f"Tight against ten times as many, {of}", design(of, [TIGHT] * 2, [1, 10]), 20, LEVEL)
            for of in ("median", "spread", "alignment")
        ],
        *[
            (f"Two unlike plies by three places, {of}", partial(two_way, of=of), 50, LEVEL)
            for of in ("median", "spread")
        ],
        ("The same, alignment", partial(two_way, of="alignment", terms=["place"]), 50, LEVEL),
        (
            "The same, alignment, warns",
            partial(two_way, of="alignment", terms=["ply:place"]),
            50,
            KnownMiss(16, 28),
        ),
        ("Medians of 24 groups", design("median", [laws.strays] * 24, [1] * 24), 200, LEVEL),
        ("Medians of three groups", design("median", [laws.strays] * 3, [1] * 3), 5, LEVEL),
        (
            "Medians, crossed ellipses",
            design("median", [laws.normal, crosswise], [1, 4]),
            20,
            LEVEL,
        ),
        ("Medians, wide and more tight", design("median", [laws.strays, TIGHT], [1, 4]), 20, LEVEL),
        ("Medians, tight and more wide", design("median", [TIGHT, laws.strays], [1, 4]), 20, LEVEL),
        ("One alignment, with strays and without", ONLY_MEANS_AGREE, 20, KnownMiss(45, 62)),
        ("One alignment, with strays and without", ONLY_MEANS_AGREE, 100, KnownMiss(8, 18)),
        ("One alignment, with strays and without", ONLY_MEANS_AGREE, 600, LEVEL),
    ]
}
