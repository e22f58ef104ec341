"""A quantity for each sample: its estimate, a band or an interval, and its units' own values."""

from typing import NamedTuple

import numpy as np

from ...core.designs.profiles import means_over_units, step_quantiles, without_jumps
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
from ..facets import Facets
from ..hemisphere.view import middle
from ..options import Options

OF_MOMENTS = ("tensor", "xx", "yy", "zz", "xy", "xz", "yz", "eigenvalues", "hermans")


class Series(NamedTuple):
    """A value for each step of each sample. A band or an interval is (low, high)."""

    name: str
    values: Array
    # The middle of the directions.
    band: Array | None = None
    # The estimate's confidence interval.
    interval: Array | None = None
    # Step × unit; NaN where a unit is absent.
    units: Array | None = None


def angle_names(marks: Marks) -> dict[str, AngleConvention]:
    """Return the frame's angles, each with its convention."""
    own = [each for each in CONVENTIONS if each.frame == marks.frame]
    return {name: each for each in own[::-1] for name in each.names}


def convention_of(of: str, marks: Marks) -> AngleConvention:
    """Return the convention of one angle, or else the usual one."""
    return angle_names(marks).get(of) or default_convention(marks.frame, marks.axial)


def described(
    selection: Selection,
    dim: Dims,
    n_steps: int,
    of: str,
    reference: Directions | None,
    share: float,
) -> tuple[list[Series], str, Facets]:
    """Return the series of samples that come in runs of `n_steps`, and their axis label."""
    has_center = of not in OF_MOMENTS and reference is None
    steps = Facets(selection, dim, Options(), kind="circular" if has_center else None)
    if of in OF_MOMENTS:
        return *_moments(steps, of, reference), steps
    if of == "spread" or reference is not None:
        angles = steps.by_point(
            steps.statistics.angle_to(
                steps.fit_keywords["center"] if reference is None else reference
            )
        )
        low, line, high = _quantiles(steps, angles, [share / 2, 0.5, 1 - share / 2])
        words = f"angle to the {'median' if has_center else 'reference'} (°)"
        return [Series("", line, np.stack([low, high]))], words, steps
    both = _angles(steps, n_steps, convention_of(of, steps.marks), share)
    series = [each for each in both if of in ("angles", each.name)]
    return series, "angle (°)" if of == "angles" else f"{of.replace('_', ' ')} (°)", steps


def over_units(
    selection: Selection,
    dim: Dims,
    n_steps: int,
    of: str,
    reference: Directions | None,
    level: float,
) -> tuple[list[Series], str]:
    """Describe each unit, and return their means with Student's intervals."""
    n_samples, split = selection.layout(dim).n_samples, by_unit(selection, dim)
    n_units = split.layout(dim).n_samples // n_samples
    own, words, _ = described(split, dim, n_steps * n_units, of, reference, 0.5)
    shares, series = variance_fractions(selection, dim), []
    for each in own:
        units = each.values.reshape(n_samples, n_units)
        found = means_over_units(units, shares, level)
        series.append(Series(each.name, found[0], None, found[1:], units))
    return series, words


def as_tested(
    selection: Selection, dim: Dims, of: str, reference: Directions | None, level: float
) -> tuple[list[Series], str]:
    """Return the spread or the alignment as `compare` and `anova` estimate it."""
    warn_if_altered(selection.data, "the interval")
    units, scale = (
        Units(selection, dim, of, reference, check=True),
        DEGREES_PER_RADIAN if of == "spread" else 1,
    )
    found, points = scale * units.intervals(level), None
    if units.is_nested:
        own = (
            units.summaries if units.are_replicates(np.flatnonzero(units.counts)) else units.pooled
        )
        codes, column = np.unique(own.unit, return_inverse=True)
        points = np.full((found.shape[1], len(codes)), np.nan)
        points[own.sample, column] = scale * own.values[:, 0]
        found[0, units.counts < MIN_UNITS] = np.nan
    words = "mean angle to the median (°)" if of == "spread" else "orientation number"
    return [Series("", found[0], None, found[1:], points)], words


def _moments(steps: Facets, of: str, reference: Directions | None) -> tuple[list[Series], str]:
    if of == "hermans":
        found = steps.statistics.fabric(steps.dim, reference=reference)["hermans"]
        about = ", own axis of each step" if reference is None else ""
        return [Series("", steps.by_sample(found))], f"Hermans' factor{about}"
    if of == "eigenvalues":
        values = steps.by_sample(steps.statistics.fabric(steps.dim)["eigenvalues"])
        return [
            Series(name, each) for name, each in zip(("e₁", "e₂", "e₃"), values.T, strict=True)
        ], "eigenvalue"
    tensor = steps.by_sample(steps.statistics.orientation_tensor(steps.dim))
    if of != "tensor":
        return [
            Series("", tensor[:, "xyz".index(of[0]), "xyz".index(of[1])])
        ], f"orientation tensor, {of}"
    names = ("north", "east", "down") if steps.marks.frame == "ned" else ("xx", "yy", "zz")
    return [Series(name, tensor[:, at, at]) for at, name in enumerate(names)], "orientation tensor"


def _quantiles(steps: Facets, values: Array, shares: list[float]) -> Array:
    """Return share × step, from a value for each point."""
    return step_quantiles(values, steps.weights, steps.sample_of_point, steps.n_samples, shares)


def _angles(steps: Facets, n_steps: int, convention: AngleConvention, share: float) -> list[Series]:
    """Return the medians' angles, each sample's on one side, with the bands of the directions'."""
    samples = np.arange(steps.n_samples).reshape(-1, n_steps)
    toward = np.repeat([middle(steps, each.tolist()) for each in samples], n_steps, axis=0)
    axial, centers = steps.marks.axial, steps.centers
    if axial:
        toward = toward * np.sign(
            np.take_along_axis(toward, np.abs(toward).argmax(axis=1)[:, None], 1)
        )
        centers = np.concatenate([without_jumps(centers[own], toward[own[0]]) for own in samples])
    bearing, tilt = convention.to_angles(centers, False, toward)
    bearing = np.where(convention.to_angles(toward, False, None)[0] > 270, bearing - 360, bearing)
    bearings, tilts = convention.to_angles(steps.points, axial, centers[steps.sample_of_point])
    own = bearing[steps.sample_of_point]
    bearings = own + (bearings - own + 180) % 360 - 180
    return [
        Series(name, line, _quantiles(steps, values, [share / 2, 1 - share / 2]))
        for name, line, values in zip(
            convention.names, (bearing, tilt), (bearings, tilts), strict=True
        )
    ]
