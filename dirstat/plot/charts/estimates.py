"""What a chart of steps shows: each step's estimate, with a band, or an interval and its units.

There are three ways to them. `described` summarises the directions of each step. `over_units`
averages such summaries over the units of `nested`. `as_tested` takes the spread or the alignment
from the code behind `compare` and `anova`, so that a figure agrees with their tables.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.designs.profiles import means_over_units, step_quantiles
from ...core.geometry import Array
from ...core.resampling.replicates import MIN_UNITS
from ...directions.attributes import DEGREES_PER_RADIAN
from ...directions.constructors import Directions
from ...directions.conventions import CONVENTIONS, AngleConvention, default_convention
from ...directions.marks import Marks
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.correlated_blocks import variance_fractions
from ...stats.designs.units import Units, by_unit
from ...stats.method import warn_if_altered
from ..counts import Omission
from ..facets import Facets
from ..options import Options
from .continuous_angles import ContinuousAngles, center_of
from .series import Series

# The values of `of` that follow from the orientation tensor, and so need no centre.
OF_MOMENTS = ("tensor", "xx", "yy", "zz", "xy", "xz", "yz", "eigenvalues", "hermans")


class Steps(NamedTuple):
    """Directions that are split into samples, and each of those into the same steps.

    Attributes
    ----------
    selection : Selection
        The directions. The label of the steps is the last by which they are split.
    dim : str or list of str
        The dimensions that are pooled.
    order : array of step
        The numbers of the steps, from left to right.
    """

    selection: Selection
    dim: Dims
    order: Array

    def by_step(self, values: Array) -> Array:
        """Return an array whose last axis runs over all steps in turn as ... × sample × step."""
        return values.reshape(*values.shape[:-1], -1, len(self.order))


class Estimates(NamedTuple):
    """The series of one chart.

    Attributes
    ----------
    series : list of Series
        The quantities, such as an azimuth and an elevation.
    label : str
        The label of the y axis.
    angles : ContinuousAngles, optional
        If the series are angles of the median, the form in which those are written.
    omissions : list of Omission
        The directions that took no part in the bands.
    """

    series: list[Series]
    label: str
    angles: ContinuousAngles | None = None
    omissions: Sequence[Omission] = ()


def angle_conventions(marks: Marks) -> dict[str, AngleConvention]:
    """Return the names of the frame's angles, each with the first convention that has it."""
    in_frame = [convention for convention in CONVENTIONS if convention.frame == marks.frame]
    return {name: convention for convention in reversed(in_frame) for name in convention.names}


def is_angle_of_median(of: str, reference: Directions | None) -> bool:
    """Return whether a profile's `of` and `reference` ask for one or both angles of the median."""
    return reference is None and of not in ("spread", "alignment", *OF_MOMENTS)


def described(steps: Steps, of: str, reference: Directions | None, tau: float) -> Estimates:
    """Summarise each step's directions. A band leaves out the proportion `tau` of them."""
    facets = _facets(steps.selection, steps.dim, of, reference)
    omissions = facets.thinning_omissions("make the bands")
    if of in OF_MOMENTS:
        moments, label = _moments(facets, of, reference)
        series = [Series(name, steps.by_step(values)) for name, values in moments.items()]
        return Estimates(series, label, omissions=omissions)
    if not is_angle_of_median(of, reference):
        degrees, label = _angles_to_origin(facets, reference)
        quantiles = steps.by_step(_quantiles(facets, degrees, [0.5, tau / 2, 1 - tau / 2]))
        return Estimates([Series("", quantiles[0], band=quantiles[1:])], label, omissions=omissions)

    centers = facets.centers.reshape(-1, len(steps.order), 3)
    angles = _continuous_angles(centers, steps.order, of, facets.marks)
    of_points = angles.angles_near(facets.points, facets.sample_of_point)
    series = []
    for name, values, degrees in zip(
        angles.convention.names, (angles.bearings, angles.tilts), of_points, strict=True
    ):
        band = steps.by_step(_quantiles(facets, degrees, [tau / 2, 1 - tau / 2]))
        series.append(Series(name, values, band=band))
    return _angle_estimates(series, of, angles)._replace(omissions=omissions)


def over_units(steps: Steps, of: str, reference: Directions | None, level: float) -> Estimates:
    """Summarise each unit at each step, and return their means with Student's intervals."""
    n_samples = steps.selection.layout(steps.dim).n_samples // len(steps.order)
    # Here each unit of each step is a sample, and the units vary fastest.
    facets = _facets(by_unit(steps.selection, steps.dim), steps.dim, of, reference)
    shape = (n_samples, len(steps.order), -1)
    fractions = variance_fractions(steps.selection, steps.dim)

    def mean_of(name: str, unit_values: Array) -> Series:
        units = unit_values.reshape(shape)
        means = steps.by_step(means_over_units(np.concatenate(units), fractions, level))
        return Series(name, means[0], interval=means[1:], units=units)

    if of in OF_MOMENTS:
        moments, label = _moments(facets, of, reference)
        return Estimates([mean_of(name, values) for name, values in moments.items()], label)
    if not is_angle_of_median(of, reference):
        degrees, label = _angles_to_origin(facets, reference)
        return Estimates([mean_of("", _quantiles(facets, degrees, [0.5]))], label)

    medians = facets.centers.reshape(*shape, 3)
    centers = np.array(
        [[center_of(units, facets.marks.axial) for units in sample] for sample in medians]
    )
    angles = _continuous_angles(centers, steps.order, of, facets.marks)
    step_of_unit = np.arange(facets.n_samples) // medians.shape[2]
    of_units = angles.angles_near(facets.centers, step_of_unit)
    series = [
        mean_of(name, degrees)
        for name, degrees in zip(angles.convention.names, of_units, strict=True)
    ]
    return _angle_estimates(series, of, angles)


def as_tested(steps: Steps, of: str, reference: Directions | None, level: float) -> Estimates:
    """Return the spread or the alignment as `compare` and `anova` estimate it."""
    warn_if_altered(steps.selection.data, "the interval")
    units = Units(steps.selection, steps.dim, of, reference, check=True)
    scale = DEGREES_PER_RADIAN if of == "spread" else 1
    intervals = scale * units.intervals(level)
    unit_values = None
    if units.is_nested:
        unit_values = scale * _unit_values(units)
        unit_values = unit_values.reshape(
            len(unit_values) // len(steps.order), len(steps.order), -1
        )
        intervals[0, units.counts < MIN_UNITS] = np.nan
    intervals = steps.by_step(intervals)
    series = Series("", intervals[0], interval=intervals[1:], units=unit_values)
    label = "mean angle to the median (°)" if of == "spread" else "orientation number"
    return Estimates([series], label)


def _unit_values(units: Units) -> Array:
    """Return sample × unit of the spreads in radians, or of the alignments; NaN where absent."""
    count_once = units.are_replicates(np.flatnonzero(units.counts))
    summaries = units.summaries if count_once else units.pooled
    numbers, column = np.unique(summaries.unit, return_inverse=True)
    values = np.full((units.layout.n_samples, len(numbers)), np.nan)
    values[summaries.sample, column] = summaries.values[:, 0]
    return values


def _facets(selection: Selection, dim: Dims, of: str, reference: Directions | None) -> Facets:
    """Return facets of the steps, with their medians only if the quantity needs those."""
    needs_medians = of not in OF_MOMENTS and reference is None
    return Facets(selection, dim, Options(), kind="circular" if needs_medians else None)


def _moments(facets: Facets, of: str, reference: Directions | None) -> tuple[dict[str, Array], str]:
    """Return by name each series of one of `OF_MOMENTS`, with a value per sample, and the label."""
    statistics = facets.statistics
    if of == "hermans":
        hermans = facets.by_sample(statistics.fabric(facets.dim, reference=reference)["hermans"])
        about = ", own axis of each step" if reference is None else ""
        return {"": hermans}, f"Hermans' factor{about}"
    if of == "eigenvalues":
        eigenvalues = facets.by_sample(statistics.fabric(facets.dim)["eigenvalues"])
        return dict(zip(("e₁", "e₂", "e₃"), eigenvalues.T, strict=True)), "eigenvalue"
    tensors = facets.by_sample(statistics.orientation_tensor(facets.dim))
    if of == "tensor":
        names = ("north", "east", "down") if facets.marks.frame == "ned" else ("xx", "yy", "zz")
        return {
            name: tensors[:, axis, axis] for axis, name in enumerate(names)
        }, "orientation tensor"
    row, column = map("xyz".index, of)
    return {"": tensors[:, row, column]}, f"orientation tensor, {of}"


def _angles_to_origin(facets: Facets, reference: Directions | None) -> tuple[Array, str]:
    """Return each point's angle in degrees to the reference or else its median, and the label."""
    origin = facets.fit_keywords["center"] if reference is None else reference
    degrees = facets.by_point(facets.statistics.angle_to(origin))
    return degrees, f"angle to the {'median' if reference is None else 'reference'} (°)"


def _quantiles(facets: Facets, values: Array, proportions: list[float]) -> Array:
    """Return proportion × sample: the weighted quantiles of a value for each point."""
    return step_quantiles(
        values, facets.weights, facets.sample_of_point, facets.n_samples, proportions
    )


def _continuous_angles(centers: Array, order: Array, of: str, marks: Marks) -> ContinuousAngles:
    """Return the angles of sample × step × 3 in the convention of `of`, or else the usual one."""
    convention = angle_conventions(marks).get(of) or default_convention(marks.frame, marks.axial)
    return ContinuousAngles.through(centers, order, convention, marks.axial)


def _angle_estimates(series: list[Series], of: str, angles: ContinuousAngles) -> Estimates:
    """Return the series of a bearing and a tilt, or only the one that `of` names."""
    bearing, tilt = series
    both = [bearing._replace(is_bearing=True), tilt]
    if of == "angles":
        return Estimates(both, "angle (°)", angles)
    named = [angle for angle in both if angle.name == of]
    return Estimates(named, f"{of.replace('_', ' ')} (°)", angles)
