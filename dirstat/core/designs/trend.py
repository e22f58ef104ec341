"""One sample's straight trend along a numeric label x, for `regress` and `plot.profile`.

If x varies within the independent units, each unit gets its own slope, and their mean is tested.
Otherwise each unit is one observation, and a line is fitted between them. `regression.py` fits the
lines. A trend of the direction is a line in a tangent plane.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..dependence.neighbours import neighbours_are_alike
from ..geometry import (
    Array,
    angle_between,
    canonical_axes,
    exp_map,
    log_map,
    norm,
    normalise,
    widest_angle,
)
from ..moments import moments
from ..record import record_choice
from ..resampling.replicates import MIN_SAMPLE_SIZE, MIN_UNITS
from ..samples.in_memory import ArraySamples
from .contrast import Cell, cell_of_means
from .links import Link, linked, unlinked
from .regression import Line, fit_line, fitted_cells, median_line, slope_cell
from .summaries import Summaries
from .tangent_plane import central_direction

# Axes wrap round at 90° from the centre, and directions at 180°. A trend may go this fraction of
# the way, which leaves room for the scatter about it.
_MAX_TREND_FRACTION = 5 / 6
# That is checked on the centres of runs along x. A run has about this many directions, so that one
# outlier does not decide.
_RUN_LENGTH = 10
# The fewest runs, so that both ends are seen.
_MIN_RUNS = 3
# The most runs. Chosen.
_MAX_RUNS = 8
# Values of x that differ by less than this fraction of their range differ by rounding alone.
_X_TOLERANCE = 1e-9
# This many directions show well enough how a line's height depends on the plane. Chosen.
_ENOUGH_ROWS = 20_000
# The start of the recorded sentence on how the slope was found.
_SLOPE = "The slope"
# The start of the recorded sentence on what a spread is measured from.
MEAN_ANGLE_IS_TO = "The mean angle is the mean of each direction's angle to"


class TrendTooLong(Exception):
    """Some directions lie too far from the centre for one tangent plane: by `angle`, in radians."""

    def __init__(self, angle: float) -> None:
        super().__init__(angle)
        self.angle = angle


class TrendModel(NamedTuple):
    """What is fitted, which is the same for all samples of a call.

    Attributes
    ----------
    of : {"median", "spread", "alignment"}
        What changes along x.
    link : {"identity", "log", "logit"}
        The scale on which it changes linearly.
    axial : bool
        Whether the directions are axes.
    tilt_sign : float
        1 if the frame's second angle grows toward +z, and -1 if it falls.
    units_are_blocks : bool
        Whether the units are blocks of a field. Each is one observation, even if x varies in it.
    """

    of: str
    link: Link
    axial: bool
    tilt_sign: float
    units_are_blocks: bool


class Observations(NamedTuple):
    """The directions of one sample, or of one of its units.

    Attributes
    ----------
    x, weight, unit : array of direction
        The label along which the trend runs, the weight, and the number of the independent unit.
    vectors : array of direction × component
        Unit vectors. For an alignment, the pairs (sine, |cosine|) of the angles to the reference.
    """

    x: Array
    vectors: Array
    weight: Array
    unit: Array

    def take(self, rows: Array) -> "Observations":
        """Return some rows."""
        return Observations(*(column[rows] for column in self))


class Trend(NamedTuple):
    """One sample's fitted trend.

    Attributes
    ----------
    line : Line
        The line, on the scale of the link. For the median it is in radians along `axes`.
    slope : Cell
        Its slope, with the covariance by which that is tested.
    n_units : int
        The number of independent units behind it.
    center : array of 3
        For the median, the direction at the line's origin. Otherwise NaN.
    axes : array of 2 × 3
        For the median, the unit tangents there in which the frame's angles grow. Otherwise NaN.
    x_range : (float, float)
        The least and the greatest x of the directions behind it.
    uncorrected_cells : callable
        Takes some x and a gain, and gives a cell of the line's value at each. See `cells_at`.
    height_in_plane : callable
        For the median, takes any centre and its two tangents, and gives the mean height that a line
        would have in that plane, in radians along the tangents.
    variance_fraction : float
        The fraction of the true variance that the units show: under 1 for blocks of a field.
    has_alike_residuals : bool
        Whether neighbouring units lie on the same side of the line far more often than by chance.
    leverage : float
        The largest fraction that one unit has of the variation in x.
    """

    line: Line
    slope: Cell
    n_units: int
    center: Array
    axes: Array
    x_range: tuple[float, float]
    uncorrected_cells: Callable[[Array, Array], list[Cell]]
    height_in_plane: Callable[[Array, Array], Array]
    variance_fraction: float = 1.0
    has_alike_residuals: bool = False
    leverage: float = 0.0

    def for_blocks(self, variance_fraction: float) -> "Trend":
        """Return the trend, corrected for units that show only a fraction of the true variance."""
        slope = self.slope.for_blocks(variance_fraction)
        return self._replace(slope=slope, variance_fraction=variance_fraction)

    def cells_at(self, x: Array, gain: Array) -> list[Cell]:
        """Return for each x the value of `line`, with its covariance and degrees of freedom.

        The error of the line's mean height is multiplied by `gain`, which is entry × entry.
        """
        # The plane of a median has moved since the fit, which changes the values alone.
        return [
            cell._replace(estimate=value).for_blocks(self.variance_fraction)
            for value, cell in zip(self.line.at(x), self.uncorrected_cells(x, gain), strict=True)
        ]

    def directions_at(self, x: Array) -> Array:
        """Return the unit vectors of a trend of the median, as x × 3."""
        return exp_map(self.center, self.line.at(x) @ self.axes)


def fit_trend(
    model: TrendModel, rows: Observations, get_summaries: Callable[[], Summaries | None]
) -> tuple[Trend | None, list[int]]:
    """Return a sample's trend, or None if it can have none, and the units that were left out.

    A unit is left out if the others get a slope of their own, and it has too few values of x.
    `get_summaries` returns the units' summaries, or None if they are too small to count once each.
    It is costly, and is called only for a fit between the units.
    """
    _, first_rows, unit_of_row = np.unique(rows.unit, return_index=True, return_inverse=True)
    x_range = np.ptp(rows.x) if len(first_rows) >= MIN_UNITS else 0
    if not x_range:
        return None, []
    # Measured from a unit's own first value, a constant stays exactly constant. A mean of dates or
    # map coordinates would differ from them by its rounding.
    first_x = rows.x[first_rows]
    offsets = rows.x - first_x[unit_of_row]
    x_varies = np.bincount(unit_of_row, np.abs(offsets) > _X_TOLERANCE * x_range) > 0
    if x_varies.any() and not model.units_are_blocks:
        return _fit_within_units(model, rows, unit_of_row, x_varies)
    unit_weights = np.bincount(unit_of_row, rows.weight)
    unit_x = first_x + np.bincount(unit_of_row, rows.weight * offsets) / unit_weights
    return _fit_between_units(model, rows, unit_of_row, unit_x, get_summaries()), []


def _fit_between_units(
    model: TrendModel,
    rows: Observations,
    unit_of_row: Array,
    x: Array,
    summaries: Summaries | None,
) -> Trend | None:
    """Fit a line on which each unit is one observation, or return None if all have the same x.

    `unit_of_row` numbers the units from 0, and `x` has each unit's mean. With `summaries` the units
    count once each. Without, they count by their weights.
    """
    if summaries is None:
        link = model.link
        weights: Array = np.bincount(unit_of_row, rows.weight)
        columns = _responses(model, rows).T
        sums = [np.bincount(unit_of_row, rows.weight * column) for column in columns]
        values = np.column_stack(sums) / weights[:, None]
    else:
        # Each summary takes the link by itself, so the line needs none.
        link = "identity"
        weights = np.ones(len(x))
        values = summaries.unbiased[np.isin(summaries.unit, rows.unit)]
        if model.of != "median":
            values, _ = linked(values[:, :1], model.link)
    center, axes = _tangent_plane(model, values, weights)
    height = partial(_mean_height, values, weights, model.axial)
    if model.of == "median":
        values = _checked_tangents(x, values, center, model.axial) @ axes.T
    if np.ptp(x) <= _X_TOLERANCE * np.ptp(rows.x):
        return None

    record_choice(
        _SLOPE,
        "was fitted between the observations, and tested with the HC2 covariance and "
        "the degrees of freedom of Bell and McCaffrey (2002)",
    )
    if model.of == "spread":
        record_choice(MEAN_ANGLE_IS_TO, "the trend" if summaries is None else "its unit's median")
    line = fit_line(x, values, weights, link)
    squares = weights * (x - line.origin) ** 2
    trend = Trend(
        line,
        slope_cell(line, x, values, weights, link),
        len(x),
        center,
        axes,
        (rows.x.min(), rows.x.max()),
        partial(fitted_cells, line, x, values, weights, link),
        height,
        has_alike_residuals=_residuals_are_alike(values - unlinked(line.at(x), link)),
        leverage=squares.max() / squares.sum(),
    )
    return _centred_on_line(trend) if model.of == "median" else trend


def _fit_within_units(
    model: TrendModel, rows: Observations, unit_of_row: Array, x_varies: Array
) -> tuple[Trend | None, list[int]]:
    """Return the mean of the units' own lines, and the units that can have none.

    `unit_of_row` numbers the units from 0, and `x_varies` says for each whether x varies in it. The
    trend is None if too few units have a line.
    """
    center, axes = _tangent_plane(model, rows.vectors, rows.weight)
    rows_by_unit = np.split(np.argsort(unit_of_row), np.cumsum(np.bincount(unit_of_row))[:-1])
    lines = []
    left_out = []
    n_too_long = 0
    for unit, has_slope in zip(map(rows.take, rows_by_unit), x_varies, strict=True):
        is_small = len(unit.x) < MIN_SAMPLE_SIZE
        if not has_slope or (model.of == "spread" and is_small):
            left_out.append(unit.unit[0])
        elif model.of == "median":
            angle = _furthest_run(unit.x, unit.vectors, center, model.axial)
            if _is_too_far(angle, model.axial):
                n_too_long += 1
                # In a small unit one stray would pass for a long trend, so most must show it.
                if not is_small or 2 * n_too_long > x_varies.sum():
                    raise TrendTooLong(angle)
            tangents = log_map(center, unit.vectors, model.axial) @ axes.T
            lines.append(median_line(unit.x, tangents, unit.weight))
        else:
            lines.append(fit_line(unit.x, _responses(model, unit), unit.weight, model.link))
    if len(lines) < MIN_UNITS:
        return None, left_out

    record_choice(_SLOPE, "was the mean of the units' own slopes, and had a one-sample test")
    if model.of == "spread":
        record_choice(MEAN_ANGLE_IS_TO, "its unit's trend")
    origins, intercepts, slopes = map(np.array, zip(*lines, strict=True))
    slope = cell_of_means(slopes, np.ones(slopes.shape))
    line = Line(origins.mean(), intercepts.mean(axis=0), slope.estimate)
    used_x = rows.x[~np.isin(rows.unit, left_out)]
    x_range = (used_x.min(), used_x.max())
    cells = partial(_mean_line_cells, origins, intercepts, slopes)
    height = partial(_median_height, rows, model.axial)
    trend = Trend(line, slope, len(lines), center, axes, x_range, cells, height)
    if model.of == "median":
        trend = _centred_on_line(trend)
    return trend, left_out


def _mean_line_cells(
    origins: Array, intercepts: Array, slopes: Array, x: Array, gain: Array
) -> list[Cell]:
    """Return for each x the value of the mean of the units' lines, with its covariance.

    Each unit has an origin, and there an intercept and a slope, which are unit × entry. The mean
    line passes through the mean intercept at the mean origin. So a unit's part in its value is the
    unit's intercept, taken to the mean origin by the mean slope, and from there to x by its own.
    If all units have one origin, that is just the value of the unit's own line. The units'
    differences at the mean origin are multiplied by `gain`, which is entry × entry.
    """
    mean_origin = origins.mean()
    at_mean_origin = intercepts + np.outer(mean_origin - origins, slopes.mean(axis=0))
    mean_height = at_mean_origin.mean(axis=0)
    heights = mean_height + (at_mean_origin - mean_height) @ gain.T
    weights = np.ones(slopes.shape)
    return [cell_of_means(heights + (place - mean_origin) * slopes, weights) for place in x]


def _mean_height(vectors: Array, weights: Array, axial: bool, center: Array, axes: Array) -> Array:
    """Return the mean height of a least-squares line through row × 3, in the plane at `center`."""
    return np.average(log_map(center, vectors, axial) @ axes.T, axis=0, weights=weights)


def _median_height(rows: Observations, axial: bool, center: Array, axes: Array) -> Array:
    """Return the mean height of one median line through all units, in the plane at `center`."""
    if len(rows.x) > _ENOUGH_ROWS:
        rows = rows.take(np.random.default_rng(0).choice(len(rows.x), _ENOUGH_ROWS, replace=False))
    tangents = log_map(center, rows.vectors, axial) @ axes.T
    return median_line(rows.x, tangents, rows.weight).intercept


def _responses(model: TrendModel, rows: Observations) -> Array:
    """Return direction × entry: what the trend is of, as each direction shows it.

    That is its unit vector, its |cos| to the reference, or for the spread its angle in radians to
    the trend of the directions.
    """
    if model.of == "median":
        return rows.vectors
    if model.of == "alignment":
        return rows.vectors[:, 1:]
    center = central_direction(rows.vectors, rows.weight, model.axial)
    tangents = _checked_tangents(rows.x, rows.vectors, center, model.axial)
    on_trend = exp_map(center, median_line(rows.x, tangents, rows.weight).at(rows.x))
    return angle_between(rows.vectors, on_trend, model.axial)[:, None]


def _tangent_plane(model: TrendModel, vectors: Array, weights: Array) -> tuple[Array, Array]:
    """Return the centre of row × 3, and the unit tangents there in which the frame's angles grow.

    Only a trend of the median has such a plane. For the others both are NaN.
    """
    if model.of != "median":
        return np.full(3, np.nan), np.full((2, 3), np.nan)
    center = central_direction(vectors, weights, model.axial)
    if model.axial:
        center = canonical_axes(center)
    along_bearing = np.cross([0, 0, 1], center)
    is_vertical = not norm(along_bearing) > 1e-12
    # A vertical centre has no bearing, and is taken to have the bearing 0.
    along_bearing = np.array([0.0, 1, 0]) if is_vertical else normalise(along_bearing)
    along_tilt = model.tilt_sign * np.cross(center, along_bearing)
    return center, np.stack([along_bearing, along_tilt])


def _centred_on_line(trend: Trend) -> Trend:
    """Return a trend of the median with its plane moved to the line's intercept.

    The line passes just beside the plane's first centre, so the axes hardly change.
    """
    center = exp_map(trend.center, trend.line.intercept @ trend.axes)
    axes = normalise(trend.axes - np.outer(trend.axes @ center, center))
    line = trend.line._replace(intercept=np.zeros(2))
    return trend._replace(line=line, center=center, axes=axes)


def _checked_tangents(x: Array, vectors: Array, center: Array, axial: bool) -> Array:
    """Return the tangent vectors of row × component at `center`, or raise `TrendTooLong`."""
    angle = _furthest_run(x, vectors, center, axial)
    if _is_too_far(angle, axial):
        raise TrendTooLong(angle)
    return log_map(center, vectors, axial)


def _furthest_run(x: Array, vectors: Array, center: Array, axial: bool) -> float:
    """Return the largest angle in radians from `center` to the centre of a run of rows along x."""
    n_runs = min(len(x), np.clip(len(x) // _RUN_LENGTH, _MIN_RUNS, _MAX_RUNS))
    runs = np.array_split(np.argsort(x, kind="stable"), n_runs)
    run_centers = [central_direction(vectors[run], np.ones(len(run)), axial) for run in runs]
    return float(angle_between(np.array(run_centers), center, axial).max())


def _is_too_far(angle: float, axial: bool) -> bool:
    """Return whether a trend that goes this many radians from its centre could wrap round."""
    return angle > _MAX_TREND_FRACTION * widest_angle(axial)


def _residuals_are_alike(residuals: Array) -> bool:
    """Return whether neighbouring rows of observation × entry are more alike than by chance.

    The check takes directions, so a last component puts the residuals within 6° of a pole.
    """
    height = 10 * norm(residuals).max() or 1
    vectors = np.column_stack([residuals, np.full(len(residuals), height)])
    samples = ArraySamples(vectors, axial=False)
    return bool(neighbours_are_alike(samples, moments(samples))[0])
