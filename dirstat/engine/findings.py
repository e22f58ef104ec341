"""Warnings about samples: one each for what is undefined, misleading, or not as tests assume."""

import numpy as np

from ..core.analysis import Analysis
from ..core.geometry import Array
from ..core.inference.replicates import LEAST_SIZE, LEAST_UNITS
from ..directions.components import warn_unusable
from .layout import SampleNames

_UNDEFINED = {
    "empty": "No directions in {}: the results are NaN.",
    "no_center": "The given center is missing for {}: the results are NaN.",
    "no_bandwidth": (
        "No bandwidth can be chosen for {}, where all directions are the same or in one unit, so "
        "the density is NaN. Give a bandwidth, as in density(bandwidth=5)."
    ),
    f"under_{LEAST_SIZE}_directions": (
        f"Fewer than {LEAST_SIZE} directions in {{}} are too few to resample, so those results are "
        "NaN. With weights, it is the effective sample size that counts. fit_vmf() and "
        f"compare(test='mean') need only {LEAST_UNITS} directions."
    ),
    f"under_{LEAST_UNITS}_directions": (
        f"Fewer than {LEAST_UNITS} directions in {{}} are too few, so the results are NaN."
    ),
    **{
        f"under_{least}_units": (
            f"Fewer than {least} independent units in {{}} are too few, so the results are NaN."
        )
        for least in (2, LEAST_UNITS, LEAST_SIZE)
    },
    "coarse_grid": (
        "The grid is too coarse for the bandwidth in {}, and misses part of the density. Give "
        "the points at which you want it, or a wider bandwidth."
    ),
    "no_unit": (
        "Some directions in {} are in no unit, so they are left out of the results that are based "
        "on units."
    ),
    "too_few_for_outliers": (
        f"Fewer than {LEAST_SIZE} directions in {{}} are too few to detect outliers, so none is "
        "flagged."
    ),
    "no_scale": (
        "Half of the directions in {} lie exactly on the centre or girdle, so their median "
        "radius is 0 and no outlier can be detected."
    ),
    "no_axis": (
        "No one axis is determined in {}, so alpha95 is NaN. .fabric() gives the sample's shape, "
        "and confidence_region(of='pole') the region of a girdle's pole."
    ),
    "wide_region": (
        "The confidence region goes right round the sphere in {}: the centre is not determined."
    ),
    "few_outside": (
        "Fewer than 5 directions lie outside the contour of the smallest tau in {}, so the "
        "intervals for its angles are too narrow. Take a tau of 0.25 or more, or of at least 5 "
        "over the number of directions. The region of the centre is not affected."
    ),
    "no_variation": (
        "The directions vary too little in {} for this method, so the results are NaN."
    ),
    "no_spread": "All directions are the same, or there is only one, in {}: kappa is infinite.",
    "no_maximum": "The likelihood has no clear maximum for {}: the estimates there are rough.",
    "weighted_fisher": (
        "Fisher's k and alpha95 are defined only for unweighted directions, so they are NaN for "
        "{}. confidence_region(of='mean') takes weights."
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
        "x and -x mean the same, build them with axial=True (or use "
        "data.assign_coords(axial=True)). If they are two polarities, make them one with "
        ".sph.flip(), or separate them with .sph.flip().sph.groupby('flipped')."
    ),
    "several_sets": (
        "The directions form several sets in {}, so one centre describes them badly. Give each "
        "set its own centre with view.groupby(view.find_sets()), where view is data.sph or your "
        "grouped view. If they are the limbs of a fold, .girdle() gives its axis."
    ),
    "girdle": (
        "The directions form a girdle in {}, so one centre describes them badly. Use .girdle() "
        "and .fabric(), and kind='girdle' for contours, depth, trimming and plots."
    ),
    "uniform": (
        "The directions prefer no one direction in {}, so one centre describes them badly. Use "
        ".fabric() and .uniformity_test(), or .find_sets() if several sets may balance out."
    ),
    "elongated": (
        "The directions are nearer a girdle than a round cluster in {} by Woodcock's K, "
        "so the circle of alpha95 misstates how well their mean is known. Use "
        "confidence_region(of='mean') for an ellipse, or .girdle() for their great circle."
    ),
    "no_girdle": (
        "The directions form no girdle in {}, so its pole is poorly determined. .fabric() gives "
        "their shape, and .summary() describes a cluster."
    ),
}


_ASSUMED = {
    "alike_neighbours": (
        "Neighbouring directions are much more alike than chance in {}, so they do not seem to "
        "be independent, and the result understates the uncertainty. If they come in groups, "
        "name the groups' label with .sph.nested(label). If they lie along a dimension such as "
        "x, take blocks with .sph.nested(x='auto'). If they are only sorted by angle, the result "
        "is valid."
    ),
    "alike_units": (
        "Neighbouring units are much more alike than chance in {}, so the result understates the "
        "uncertainty. Give .sph.nested() larger blocks, or a label that names larger units."
    ),
    "many_ties": (
        "Many directions in {} are the same, but their angles do not seem to be rounded, so the "
        "result may understate the uncertainty. If they were rounded and then rotated, test them "
        "as they were before the rotation. If rows are repeats of one observation, name it with "
        ".sph.nested(label)."
    ),
}


def report(analysis: Analysis, names: SampleNames, numbers: Array) -> None:
    """Warn of what an analysis found. `numbers` are its samples' places among all samples."""
    warn_unusable(analysis.samples.count_unusable())
    found = {key: numbers[flags] for key, flags in analysis.findings.items() if np.any(flags)}
    for texts in (_UNDEFINED, _MISLEADING, _ASSUMED):
        names.warn(*((text, found[key]) for key, text in texts.items() if key in found))


def warn_empty(names: SampleNames, numbers: Array) -> None:
    """Name the combinations of labels that no direction has."""
    names.warn((_UNDEFINED["empty"], numbers))
