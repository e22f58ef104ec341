"""The difference of a measure between two mixes, and axis ratios of specimens of unequal sizes."""

import warnings
from functools import cache, partial

import numpy as np
import xarray as xr
from scipy import special

import dirstat
from dirstat.messages.warnings import notes_of, recorded_warnings

from .laws import from_tangents

SAMPLES = 1000
# The standard deviations of a typical specimen of the first mix, in degrees.
DEVIATIONS = np.array([12, 6])
# The specimens' widths are lognormal, with this standard deviation of their logarithm.
BETWEEN_SPECIMENS = 0.2
# The second mix is this many times as wide, so that a logit is far from straight between the two.
WIDER = 2


def mixes(tangents):
    vectors = xr.DataArray(
        from_tangents(tangents), dims=("run", "mix", "unit", "fibre", "component")
    )
    return vectors.assign_coords(axial=True).sph.nested("unit")


@cache
def true_values(width):
    """Return each measure of a mix: its mean over all possible specimens, on its own scale."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    widths = width * np.exp(BETWEEN_SPECIMENS * nodes)
    tangents = np.random.default_rng(0).normal(size=(400_000, 2)) * DEVIATIONS
    cosines = np.array([from_tangents(each * tangents)[:, 2] for each in widths])
    mean = partial(np.average, weights=weights)
    return {
        "alignment": special.expit(mean(special.logit(np.abs(cosines).mean(axis=1)))),
        "zz": mean((cosines**2).mean(axis=1)),
        "spread": width * np.linalg.norm(tangents, axis=1).mean(),
        "major_angle": width * np.sqrt(2 * np.log(2)) * DEVIATIONS[0],
    }


def differences(rng, count, size, n_units, paired=False):
    """Paired specimens have two thirds of the variance of their width in common."""
    effects = rng.normal(size=(count, 2, n_units, 1, 1))
    if paired:
        effects = (effects + np.sqrt(2) * rng.normal(size=(count, 1, n_units, 1, 1))) / np.sqrt(3)
    widths = np.exp(BETWEEN_SPECIMENS * effects) * np.reshape([1, WIDER], (2, 1, 1, 1))
    view = mixes(rng.normal(size=(count, 2, n_units, size, 2)) * DEVIATIONS * widths)
    covered = {}
    for of, first in true_values(1).items():
        reference = [0, 0, 1] if of == "alignment" else None
        pair = view.compare(
            ["unit", "fibre"], along="mix", of=of, reference=reference, paired=paired
        )
        truth = true_values(WIDER)[of] - first
        covered[of] = (pair.difference_low <= truth) & (truth <= pair.difference_high)
    return covered


def unequal_sizes(rng, count, size, ratio):
    """Two mixes of six alike specimens, with `size` fibres in the first and 200 in the second."""
    tangents = rng.normal(size=(count, 2, 6, 200, 2)) * [8 * ratio, 8]
    tangents[:, 0, :, size:] = np.nan
    with warnings.catch_warnings(), recorded_warnings() as recorded:
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        pair = mixes(tangents).compare(["unit", "fibre"], along="mix", of="axis_ratio")
    is_unwarned_rejection = pair.overall_pvalue.values <= 0.05
    for note in notes_of(recorded):
        if "too nearly circular" in note.text:
            is_unwarned_rejection[[row[0] for row in note.rows]] = False
    return {"": is_unwarned_rejection}


TABLES = {
    "Measures: true difference covered at 95%": [
        ("4 specimens of each mix", partial(differences, n_units=4), 100, (93, 97.5)),
        ("8 paired specimens", partial(differences, n_units=8, paired=True), 100, (93, 97.5)),
    ],
    "Measures: equal axis ratios found to differ, with no warning": [
        (f"Ratio {ratio}, against 200 fibres", partial(unequal_sizes, ratio=ratio), size, (0, 8))
        for ratio in (1, 1.3, 2)
        for size in (20, 100)
    ],
}
