"""One sample's straight trend, between its units or within them."""

from collections.abc import Callable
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
from .contrast import Cell, Link, cell, linked, unlinked
from .regression import Line, fit_line, median_line, slope_cell
from .summaries import Summaries, central_direction

# Axes wrap round at 90° from the centre, and directions at 180°. A trend may go this share of
# the way, which leaves room for the scatter about it.
_LONGEST_TREND = 5 / 6
# That is checked on the centres of runs along x: of about this many directions, so that one
# outlier does not decide, and in a number within these limits, so that both ends are seen.
_RUN_LENGTH, _N_RUNS = 10, (3, 8)
_SLOPE = "The slope"
_MEAN_ANGLE = "The mean angle is the mean of each direction's angle to"


class TrendTooLong(Exception):
    """Some directions lie too far from the centre, by the angle that is its argument."""


class Trend(NamedTuple):
    """One sample's line, in the tangent plane at `center` if it is of the median."""

    line: Line
    slope: Cell
    n_units: int
    center: Array
    axes: Array
    # Whether neighbouring units lie on the same side of the line far more often than chance.
    has_alike_residuals: bool
    # The largest share that one unit has of the variation in x.
    leverage: float


def _residuals_are_alike(residuals: Array) -> bool:
    """Check residuals for serial correlation, as directions within 6° of a pole."""
    scale = 10 * norm(residuals).max() or 1
    samples = ArraySamples(
        np.column_stack([residuals, np.full(len(residuals), scale)]), axial=False
    )
    return bool(neighbours_are_alike(samples, moments(samples))[0])


class TrendFitter:
    """Fits a sample's rows, whose values are a vector followed by x."""

    def __init__(self, of: str, link: Link, axial: bool, rise: float, are_blocks: bool) -> None:
        """`rise` is the sign with which the frame's second angle grows toward +z."""
        self._of, self._link, self._axial = of, link, axial
        self._rise, self._are_blocks = rise, are_blocks
        # The units with too few values of x for a slope of their own.
        self.unvarying: list[int] = []

    def __call__(self, rows: Summaries, own: Callable[[], Summaries | None]) -> Trend | None:
        """Fit the rows. `own` gives their units' summaries, if those are large enough to use."""
        x, are_alike, leverage = rows.values[:, -1], False, 0.0
        codes, first, unit = np.unique(rows.unit, return_index=True, return_inverse=True)
        if len(codes) < MIN_UNITS or not np.ptp(x):
            return None
        # Measured from a unit's own first value, a constant stays exactly constant. A mean of
        # dates or map coordinates would differ from them by its rounding.
        offsets = x - x[first][unit]
        means = x[first] + np.bincount(unit, rows.weight * offsets) / np.bincount(unit, rows.weight)
        varies = np.bincount(unit, np.abs(offsets) > 1e-9 * np.ptp(x)) > 0
        vectors = rows.values[:, :-1]
        center, axes = np.full(3, np.nan), np.full((2, 3), np.nan)
        if varies.any() and not self._are_blocks:
            if self._of == "median":
                center, axes = self._plane(vectors, rows.weight)
            found = self._within(
                rows,
                np.split(np.argsort(unit), np.cumsum(np.bincount(unit))[:-1]),
                varies,
                center,
                axes,
            )
        else:
            link, weights = self._link, np.bincount(unit, rows.weight) * 1.0
            replicates = own()
            if replicates is not None:
                values = replicates.unbiased[np.isin(replicates.unit, codes)]
                link, weights = "identity", np.ones(len(codes))
                values = values if self._of == "median" else linked(values[:, :1], self._link)[0]
            else:
                values = self._measure(x, vectors, rows.weight)
                sums = [np.bincount(unit, rows.weight * each) for each in values.T]
                values = np.column_stack(sums) / weights[:, None]
            if self._of == "median":
                center, axes = self._plane(values, weights)
                values = self._tangents(means, values, center) @ axes.T
            if np.ptp(means) <= 1e-9 * np.ptp(x):
                return None
            record_choice(
                _SLOPE,
                "was fitted between the observations, and tested with the HC2 covariance and "
                "the degrees of freedom of Bell and McCaffrey (2002)",
            )
            if self._of == "spread":
                record_choice(
                    _MEAN_ANGLE, "the trend" if replicates is None else "its unit's median"
                )
            line = fit_line(means, values, weights, link)
            found = line, slope_cell(line, means, values, weights, link), len(codes)
            are_alike = _residuals_are_alike(values - unlinked(line.at(means), link))
            squares = weights * (means - line.origin) ** 2
            leverage = squares.max() / squares.sum()
        if found is None:
            return None
        line, slope, count = found
        if self._of == "median":
            # The line passes just beside the plane's centre, where the axes are nearly the same.
            center = exp_map(center, line.intercept @ axes)
            axes = normalise(axes - np.outer(axes @ center, center))
            line = line._replace(intercept=np.zeros(2))
        return Trend(line, slope, count, center, axes, are_alike, leverage)

    def _within(
        self,
        rows: Summaries,
        members: list[Array],
        varies: Array,
        center: Array,
        axes: Array,
    ) -> tuple[Line, Cell, int] | None:
        lines = []
        far_angles = []
        for own, has_slope in zip(map(rows.take, members), varies, strict=True):
            x, vectors = own.values[:, -1], own.values[:, :-1]
            if not has_slope or (self._of == "spread" and len(x) < MIN_SAMPLE_SIZE):
                self.unvarying.append(own.unit[0])
            elif self._of == "median":
                angle = self._furthest_stretch(x, vectors, center)
                far_angles += [angle] if self._is_too_far(angle) else []
                # In a small unit one stray would pass for a long trend, so most must show it.
                is_decisive = len(x) >= MIN_SAMPLE_SIZE or 2 * len(far_angles) > varies.sum()
                if self._is_too_far(angle) and is_decisive:
                    raise TrendTooLong(angle)
                tangents = log_map(center, vectors, self._axial) @ axes.T
                lines.append(median_line(x, tangents, own.weight))
            else:
                values = self._measure(x, vectors, own.weight)
                lines.append(fit_line(x, values, own.weight, self._link))
        if len(lines) < MIN_UNITS:
            return None
        record_choice(_SLOPE, "was the mean of the units' own slopes, and had a one-sample test")
        if self._of == "spread":
            record_choice(_MEAN_ANGLE, "its unit's trend")
        origins, intercepts, slopes = map(np.array, zip(*lines, strict=True))
        slope = cell(slopes, np.ones(slopes.shape))
        return Line(origins.mean(), intercepts.mean(axis=0), slope.estimate), slope, len(lines)

    def _measure(self, x: Array, vectors: Array, weights: Array) -> Array:
        """Return each direction itself, its |cos|, or its angle to the directions' trend."""
        if self._of != "spread":
            return vectors if self._of == "median" else vectors[:, 1:]
        center = central_direction(vectors, weights, self._axial)
        line = median_line(x, self._tangents(x, vectors, center), weights)
        return angle_between(vectors, exp_map(center, line.at(x)), self._axial)[:, None]

    def _plane(self, vectors: Array, weights: Array) -> tuple[Array, Array]:
        """Return the centre, and the directions there in which the frame's two angles grow."""
        center = central_direction(vectors, weights, self._axial)
        center = canonical_axes(center) if self._axial else center
        bearing = np.cross([0, 0, 1], center)
        bearing = normalise(bearing) if norm(bearing) > 1e-12 else np.array([0.0, 1, 0])
        return center, np.stack([bearing, self._rise * np.cross(center, bearing)])

    def _tangents(self, x: Array, vectors: Array, center: Array) -> Array:
        """Return the tangent vectors, unless some stretch of x lies too far from the centre."""
        angle = self._furthest_stretch(x, vectors, center)
        if self._is_too_far(angle):
            raise TrendTooLong(angle)
        return log_map(center, vectors, self._axial)

    def _furthest_stretch(self, x: Array, vectors: Array, center: Array) -> float:
        """Return the largest angle from `center` to the centre of a run of directions along x."""
        n_runs = min(len(x), np.clip(len(x) // _RUN_LENGTH, *_N_RUNS))
        runs = np.array_split(np.argsort(x, kind="stable"), n_runs)
        middles = [central_direction(vectors[run], np.ones(len(run)), self._axial) for run in runs]
        return float(angle_between(np.array(middles), center, self._axial).max())

    def _is_too_far(self, angle: float) -> bool:
        return angle > _LONGEST_TREND * widest_angle(self._axial)
