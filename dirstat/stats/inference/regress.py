"""Trends along a numeric label or a time."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...core.geometry import (
    Array,
    angle_between,
    canonical_axes,
    exp_map,
    log_map,
    norm,
    normalise,
    widest_angle,
)
from ...core.inference.contrast import Cell, cell, contrast, interval, linked, unlinked
from ...core.inference.neighbours import neighbours_are_alike
from ...core.inference.regression import Line, fit_line, median_line, slope_cell
from ...core.inference.replicates import LEAST_SIZE, LEAST_UNITS
from ...core.moments import moments
from ...core.samples.in_memory import ArraySamples
from ...directions.attributes import RADIAN, text
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...directions.conventions import default_convention
from ...engine.arguments import check_level
from ...engine.fields import Field
from ...engine.groups import find_coordinate
from ...engine.layout import Dims, flatten
from ...engine.selection import Selection
from ...engine.times import from_numbers, is_time, to_numbers, with_dates_parsed
from ...messages import counted, warn
from ..declaration import statistic
from ..topic import Topic
from .units import QUANTITIES, Of, Summaries, Units, central_direction, warn_of_untestable

# Axes wrap round at 90° from the centre, and directions at 180°. A trend may go this share of
# the way, which leaves room for the scatter about it.
_LONGEST_TREND = 5 / 6
# That is checked on the centres of runs along x: of about this many directions, so that one
# outlier does not decide, and in a number within these limits, so that both ends are seen.
_RUN_LENGTH, _N_RUNS = 10, (3, 8)
_SLOPES = {
    "median": "turn of the median",
    "spread": "slope of the log of the mean angle",
    "alignment": "slope of the logit of the orientation number",
}


class Trend(NamedTuple):
    """One sample's line, in the tangent plane at `center` if it is of the median."""

    line: Line
    slope: Cell
    n_units: int
    center: Array
    axes: Array


def _method(given: Mapping[str, Any]) -> str:
    on = getattr(given["on"], "name", given["on"])
    return (
        f"A straight trend of the {QUANTITIES[given['of']]} along {on} was fitted. Between units, "
        "its slope was tested with the HC2 covariance and the degrees of freedom of Bell and "
        f"McCaffrey (2002). Where {on} varied within units, the mean of their own slopes was "
        "tested."
    )


class Regress(Topic):
    """How the direction, the spread or the alignment changes along a label."""

    @statistic(units="counted", weights="used", axes="unsigned", altered="warned", method=_method)
    def regress(
        self,
        on: Hashable | xr.DataArray,
        dim: Dims = None,
        *,
        of: Of = "median",
        reference: Directions | str | None = None,
        level: float = 0.95,
    ) -> xr.Dataset:
        """Fit a straight trend along a numeric label or a time, and test whether it is flat.

        Name the specimens or sites with `nested`. Without it, each direction is a unit. If `on`
        varies within the units, each gets its own slope, and the mean of those is tested.

        Parameters
        ----------
        on : str or DataArray
            The coordinate, such as a depth. A time is counted in days. If it has a zone,
            `origin` is in UTC.
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        of : {"median", "spread", "alignment"}, default "median"
            What changes: the direction (d = 3), the mean angle to it, or the orientation number
            about `reference`.
        reference : array_like, DataArray or str, optional
            The axis of "alignment": one for all, one for each group, or one for each direction.
        level : float, default 0.95
            The confidence level of the slope's interval.

        Returns
        -------
        Dataset
            The `slope` for each unit of `on`, with `slope_low`, `slope_high` and the `pvalue`;
            the `intercept`, which is the fitted direction, mean angle or orientation number at
            `origin`, the mean of `on`; and `n_units`. The slope of a spread is that of its
            logarithm, so 0.01 is a growth of 1%. The slope of an alignment is that of its logit.
            The slope of the median is in degrees of arc along two `axes` at the intercept, in
            which the frame's two angles grow. Away from the horizontal, one degree of arc is more
            than one degree of azimuth.

        See Also
        --------
        anova : Effects of labels that have no order.
        plot.profile : With ``trend=True``, draws the line.

        Notes
        -----
        A unit's summary y is its median in a tangent plane, the log of its mean angle, or the logit
        of its orientation number. Between units, the line is fitted by least squares. For the
        values x of `on`, with the mean m, the residuals e, the hat matrix H and its diagonal h::

            a = (x - m) / Σ (x - m)²    slope = Σ a y    w = a² / (1 - h)
            V = Σ w e eᵀ    Q = (I - H) diag(w) (I - H)    ν = (tr Q)² / tr Q²

        V is the slope's HC2 covariance, and ν the degrees of freedom published by Bell and
        McCaffrey (2002); see Imbens and Kolesár (2016). The interval is Student's, and the p-value
        Student's or, for a direction, Hotelling's. Their use for directions is dirstat's own.

        Single directions and small units are fitted by quasi-likelihood, and their spread is their
        angle to the trend of the direction. Within a unit, the direction's trend has the least sum
        of distances in the tangent plane, so that outliers do not flatten it.

        References
        ----------
        Bell and McCaffrey (2002), in Survey Methodology.

        Imbens and Kolesár (2016), Robust standard errors in small samples: some practical advice,
        The Review of Economics and Statistics 98, 701-712.

        Examples
        --------
        >>> by_mix = dirstat.datasets.fibre_study().sph.groupby("mix").nested("specimen")
        >>> found = by_mix.regress("flow_distance", of="alignment", reference=[1, 0, 0])
        >>> (found.pvalue < 0.05).values
        array([ True, False])
        """
        level, coord = check_level(level), find_coordinate(self._selection.data, on, "regress")
        coord = with_dates_parsed(coord)
        selection = with_known(self._selection, coord)
        units = Units(selection, dim, of, reference, check=False)
        trends = fit_trends(selection, units, coord)
        size, scale = (2, RADIAN) if of == "median" else (1, 1)
        slopes = np.full((3, len(trends), size), np.nan)
        pvalue, origin, counts = np.full((3, len(trends)), np.nan)
        intercept = np.full((len(trends), 3) if of == "median" else len(trends), np.nan)
        axes = np.full((len(trends), 2, 3), np.nan)
        for at, trend in enumerate(trends):
            if trend is not None:
                slopes[:, at] = np.vstack([trend.slope.estimate, interval(trend.slope, level)])
                pvalue[at] = contrast([trend.slope], np.eye(1)).pvalue
                origin[at], counts[at], axes[at] = trend.line.origin, trend.n_units, trend.axes
                value = units.unlinked(trend.line.intercept)[0]
                intercept[at] = trend.center if of == "median" else value
        warn_of_untestable(units.layout, set(np.flatnonzero(np.isnan(pvalue) & (counts > 0))))
        own_unit = "day" if is_time(coord) else coord.attrs.get("units", "1")
        unit = f"{'degrees' if of == 'median' else '1'} / {own_unit}".removesuffix(" / 1")
        across = ("axis",) * (of == "median")
        fields = {
            f"slope{end}": Field(
                scale * (values if across else values[:, 0]), words + _SLOPES[of], across, unit
            )
            for end, words, values in zip(
                ("", "_low", "_high"),
                ("", "low limit of the ", "high limit of the "),
                slopes,
                strict=True,
            )
        }
        fields["pvalue"], coords = Field(pvalue, "p-value"), {}
        if of == "median":
            marks = units.layout.marks
            coords["axis"] = text(default_convention(marks.frame, marks.axial).names)
            fields["intercept"] = Field(intercept, "direction at the origin", (COMPONENT,))
            fields["axes"] = Field(axes, "directions of the slopes", ("axis", COMPONENT))
        elif of == "spread":
            fields["intercept"] = Field(
                RADIAN * intercept, "mean angle at the origin", (), "degrees"
            )
        else:
            fields["intercept"] = Field(intercept, "orientation number at the origin")
        fields["origin"] = Field(from_numbers(origin, coord), f"mean of {coord.name}", (), own_unit)
        fields["n_units"] = Field(np.nan_to_num(counts).astype(int), "number of independent units")
        result = selection.computation(dim).dataset(fields, coords)
        if is_time(coord):
            # A time gets its units when it is stored.
            del result["origin"].attrs["units"]
        return result.assign_attrs(of=of, on=str(coord.name), level=level)


def with_known(selection: Selection, coord: xr.DataArray) -> Selection:
    """Leave out the directions that have no value of a coordinate, before units are summarised."""
    if coord.dtype.kind not in "fiu" and not is_time(coord):
        raise TypeError(
            f"A trend needs numbers or dates, but {coord.name!r} holds {coord.dtype}. For labels, "
            f"use .sph.groupby({coord.name!r}).anova()."
        )
    data, is_known = selection.data, xr.Variable(coord.dims, np.isfinite(to_numbers(coord)))
    lost = 0 if is_known.all() else int((data.variable.notnull().all(COMPONENT) & ~is_known).sum())
    if not lost:
        return selection
    warn(f"{coord.name!r} is missing for {counted(lost, 'direction')}, which are left out.")
    kept = data.variable.where(is_known).transpose(*data.dims)
    return selection._replace(data=data.copy(data=kept.data))


def fit_trends(selection: Selection, units: Units, coord: xr.DataArray) -> list[Trend | None]:
    """Fit each sample's trend, and name the samples that can have none."""
    layout, names = units.layout, units.layout.names()
    if units.of == "median":
        layout.marks.require_3d("A trend of the median")
    if set(coord.dims) <= set(layout.kept) or coord.name in layout.sizes:
        raise ValueError(
            f"{coord.name!r} has one value in each sample, so there is no trend along it. Leave it "
            "out of groupby, and keep its dimensions in dim."
        )
    numbers = layout.arrange(xr.Variable(coord.dims, to_numbers(coord)))
    rows = units.rows(None, flatten(numbers, layout.shape))
    fit = _Fit(units, are_blocks=all(each.block for each in selection.nesting))
    trends = [fit(sample, rows.of(sample)) for sample in range(layout.n_samples)]
    too_few = (
        f"In {{}}, there is no trend to fit: it needs {LEAST_UNITS} or more {units.noun} and "
        f"several values of {coord.name!r}. The results are NaN."
    )
    dependent = (
        f"Neighbouring {units.noun} lie on the same side of the trend far more often than chance "
        "in {}. Either the trend is not straight, or they are not independent and the result is "
        "overconfident. Name larger units that are independent with .sph.nested(label)."
    )
    none = [at for at, each in enumerate(trends) if each is None]
    names.warn((too_few, none), (dependent, fit.dependent))
    if fit.unvarying:
        warn(
            f"{coord.name!r} varies within some units, so each unit gets its own slope. These have "
            f"too few values of it, and are left out: {'; '.join(fit.unvarying[:8])}"
            + f" and {len(fit.unvarying) - 8:,} more" * (len(fit.unvarying) > 8)
            + "."
        )
    return trends


def _residuals_are_alike(residuals: Array) -> bool:
    """Check residuals for serial correlation, as directions within 6° of a pole."""
    scale = 10 * norm(residuals).max() or 1
    samples = ArraySamples(
        np.column_stack([residuals, np.full(len(residuals), scale)]), axial=False
    )
    return bool(neighbours_are_alike(samples, moments(samples))[0])


class _Fit:
    """Fits a sample's rows, whose values are a vector followed by x."""

    def __init__(self, units: Units, are_blocks: bool) -> None:
        self._units, self._are_blocks = units, are_blocks
        self.unvarying: list[str] = []
        self.dependent: list[int] = []

    def __call__(self, sample: int, rows: Summaries) -> Trend | None:
        units, x = self._units, rows.values[:, -1]
        codes, first, unit = np.unique(rows.unit, return_index=True, return_inverse=True)
        if len(codes) < LEAST_UNITS or not np.ptp(x):
            return None
        # Measured from a unit's own first value, a constant stays exactly constant. A mean of
        # dates or map coordinates would differ from them by its rounding.
        offsets = x - x[first][unit]
        means = x[first] + np.bincount(unit, rows.weight * offsets) / np.bincount(unit, rows.weight)
        varies = np.bincount(unit, np.abs(offsets) > 1e-9 * np.ptp(x)) > 0
        vectors = rows.values[:, :-1]
        center, axes = np.full(3, np.nan), np.full((2, 3), np.nan)
        if varies.any() and not self._are_blocks:
            if units.of == "median":
                center, axes = self._plane(vectors, rows.weight)
            found = self._within(
                sample,
                rows,
                np.split(np.argsort(unit), np.cumsum(np.bincount(unit))[:-1]),
                varies,
                center,
                axes,
            )
        else:
            link, weights = units.link, np.bincount(unit, rows.weight) * 1.0
            if units.are_replicates(np.array([sample])):
                own = units.own.of(sample)
                values = own.values[np.isin(own.unit, codes)]
                link, weights = "identity", np.ones(len(codes))
                values = values if units.of == "median" else linked(values[:, :1], units.link)[0]
            else:
                values = self._measure(sample, x, vectors, rows.weight)
                sums = [np.bincount(unit, rows.weight * each) for each in values.T]
                values = np.column_stack(sums) / weights[:, None]
            if units.of == "median":
                center, axes = self._plane(values, weights)
                values = self._tangents(sample, means, values, center) @ axes.T
            if np.ptp(means) <= 1e-9 * np.ptp(x):
                return None
            line = fit_line(means, values, weights, link)
            found = line, slope_cell(line, means, values, weights, link), len(codes)
            if _residuals_are_alike(values - unlinked(line.at(means), link)):
                self.dependent.append(sample)
        if found is None:
            return None
        line, slope, count = found
        if units.of == "median":
            # The line passes just beside the plane's centre, where the axes are nearly the same.
            center = exp_map(center, line.intercept @ axes)
            axes = normalise(axes - np.outer(axes @ center, center))
            line = line._replace(intercept=np.zeros(2))
        slope = slope._replace(covariance=slope.covariance / units.variance_shares[sample])
        return Trend(line, slope, count, center, axes)

    def _within(
        self,
        sample: int,
        rows: Summaries,
        members: list[Array],
        varies: Array,
        center: Array,
        axes: Array,
    ) -> tuple[Line, Cell, int] | None:
        units, lines = self._units, []
        for own, has_slope in zip(map(rows.take, members), varies, strict=True):
            x, vectors = own.values[:, -1], own.values[:, :-1]
            if not has_slope or (units.of == "spread" and len(x) < LEAST_SIZE):
                self.unvarying.append(units.name(own.unit[0]))
            elif units.of == "median":
                tangents = self._tangents(sample, x, vectors, center) @ axes.T
                lines.append(median_line(x, tangents, own.weight))
            else:
                values = self._measure(sample, x, vectors, own.weight)
                lines.append(fit_line(x, values, own.weight, units.link))
        if len(lines) < LEAST_UNITS:
            return None
        origins, intercepts, slopes = map(np.array, zip(*lines, strict=True))
        slope = cell(slopes, np.ones(slopes.shape))
        return Line(origins.mean(), intercepts.mean(axis=0), slope.estimate), slope, len(lines)

    def _measure(self, sample: int, x: Array, vectors: Array, weights: Array) -> Array:
        """Return each direction itself, its |cos|, or its angle to the directions' trend."""
        if self._units.of != "spread":
            return vectors if self._units.of == "median" else vectors[:, 1:]
        center = central_direction(vectors, weights, self._units.axial)
        line = median_line(x, self._tangents(sample, x, vectors, center), weights)
        return angle_between(vectors, exp_map(center, line.at(x)), self._units.axial)[:, None]

    def _plane(self, vectors: Array, weights: Array) -> tuple[Array, Array]:
        """Return the centre, and the directions there in which the frame's two angles grow."""
        marks = self._units.layout.marks
        center = central_direction(vectors, weights, marks.axial)
        center = canonical_axes(center) if marks.axial else center
        bearing = np.cross([0, 0, 1], center)
        bearing = normalise(bearing) if norm(bearing) > 1e-12 else np.array([0.0, 1, 0])
        rise = default_convention(marks.frame, marks.axial).rise
        return center, np.stack([bearing, rise * np.cross(center, bearing)])

    def _tangents(self, sample: int, x: Array, vectors: Array, center: Array) -> Array:
        """Return the tangent vectors, unless some stretch of x lies too far from the centre."""
        axial, order = self._units.axial, np.argsort(x, kind="stable")
        for run in np.array_split(order, min(len(x), np.clip(len(x) // _RUN_LENGTH, *_N_RUNS))):
            own = central_direction(vectors[run], np.ones(len(run)), axial)
            if (angle := angle_between(own, center, axial)) > _LONGEST_TREND * widest_angle(axial):
                where = self._units.layout.names().several(np.array([sample]))
                raise ValueError(
                    f"Some directions of {where} lie {angle * RADIAN:.0f}° from the centre of "
                    "the trend, which is too far for one straight line on the sphere. Fit shorter "
                    "stretches, or use of='alignment' with a reference."
                )
        return log_map(center, vectors, axial)
