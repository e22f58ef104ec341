"""Warnings about samples: one for all that are undefined, one for all of a doubtful shape."""

import numpy as np

from ..core.analysis import Analysis
from ..core.geometry import Array
from ..core.inference.replicates import LEAST_SIZE
from ..directions.components import warn_unusable
from ..messages import warn
from .layout import SampleNames

_UNDEFINED = {
    "empty": "No directions in {}: the results are NaN.",
    "no_center": "The given center is missing for {}: the results are NaN.",
    "no_bandwidth": (
        "No bandwidth can be chosen for {}, where all directions are the same: the density is "
        "NaN. Give one, as in density(bandwidth=5)."
    ),
    "too_few": (
        f"Fewer than {LEAST_SIZE} directions in {{}}, too few to test or resample: those results "
        "are NaN."
    ),
    "no_variation": "The directions vary too little in {} for this: the results are NaN.",
    "no_spread": "All directions are the same in {}: kappa is infinite.",
    "no_maximum": "The likelihood has no clear maximum for {}: the estimates there are rough.",
    "weighted_fisher": (
        "Fisher's k and alpha95 count directions, so with weights they are NaN for {}. Call "
        "fit_vmf without .weighted for them."
    ),
    "no_fit": "The given fit has no ellipse for {}: the results are NaN.",
    "no_mean": "The directions balance out in {}: there is no mean, so it is NaN.",
    "no_shape": (
        "No ellipse fits {} (too few directions, identical ones, or all on one great circle): "
        "elliptical results are NaN and elliptical trimming removes nothing there."
    ),
    "no_robust_shape": (
        "No robust ellipse fits {} (half of the directions lie on one great circle through "
        "the centre): elliptical results are NaN and trimming removes nothing there. "
        "scatter='covariance' has one."
    ),
    "no_pole": "No one great circle fits {}: the results are NaN, and trimming removes nothing.",
    "no_sets": (
        "No set stands out in {}, so every label there is NaN. For a girdle, use .girdle(); "
        ".fabric() describes any sample."
    ),
    "fewer_sets": "The density has fewer than n_sets peaks in {}, so there are fewer sets.",
    "not_converged": "The median did not converge for {}: it is poorly determined there.",
}
_MISLEADING = {
    "looks_axial": (
        "The directions form two opposite clusters in {}, so one centre describes them badly. If "
        "x and -x are the same, as for fibres, build them with axial=True (or use "
        "data.assign_coords(axial=True)). If they are two polarities, make them one with "
        ".sph.flip(), or separate them with .sph.flip().sph.groupby('flipped')."
    ),
    "several_sets": (
        "The directions form several sets in {}, so one centre describes them badly. Give each "
        "set its own with view.groupby(view.find_sets()), where view is data.sph or your grouped "
        "view. If they are the limbs of a fold, .girdle() gives its axis."
    ),
    "girdle": (
        "The directions form a girdle in {}, so one centre describes them badly. Use .girdle() "
        "and .fabric(), and kind='girdle' for contours, depth, trimming and plots."
    ),
    "uniform": (
        "The directions prefer no one direction in {}, so one centre describes them badly. Use "
        ".fabric() and .uniformity_test(), or .find_sets() if several sets may balance out."
    ),
    "no_girdle": (
        "The directions form no girdle in {}, so its pole is poorly determined. .fabric() gives "
        "their shape, and .summary() describes a cluster."
    ),
}


def report(analysis: Analysis, names: SampleNames, numbers: Array) -> None:
    """Warn of what an analysis found. `numbers` are its samples' places among all samples."""
    warn_unusable(analysis.samples.count_unusable())
    named = {
        finding: names.several(numbers[flags])
        for finding, flags in analysis.findings.items()
        if np.any(flags)
    }
    for texts in (_UNDEFINED, _MISLEADING):
        if found := [text.format(named[key]) for key, text in texts.items() if key in named]:
            warn(" ".join(found))
