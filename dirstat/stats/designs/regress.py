"""The method `regress`: straight trends along a numeric label or a time.

`core/designs/trend.py` fits one sample's trend. This module hands it the samples, warns of what it
finds, and labels the results. `plot.profile` draws the same trends.
"""

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from ...core.analysis import Scatter
from ...core.designs.contrast import student_interval
from ...core.designs.links import unlinked
from ...core.designs.trend import Observations, Trend, TrendModel, fit_trend
from ...core.designs.trend_length import TrendTooLong
from ...core.record import record
from ...core.resampling.replicates import MIN_UNITS, Draws
from ...core.sample_warnings import SampleWarning
from ...directions.attributes import DEGREES_PER_RADIAN, text_array
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...directions.conventions import default_convention
from ...engine.arguments.checks import check_level
from ...engine.fields import Field
from ...engine.labels.lookup import find_coordinate
from ...engine.labels.times import from_numbers, is_time, to_numbers, with_dates_parsed
from ...engine.layout import Dims, Layout
from ...engine.selection import Selection
from ...messages import counted, warn
from ..method import statistic
from ..resampling import resample_count
from .measures import Quantity, choose_quantity
from .trend_rows import trend_rows
from .unit_checks import MAX_UNITS_NAMED, UNTESTABLE, flag_biased_slope
from .units import Units

# Evenly spaced units stay under this fraction of the variation in x. A lone far one nears 1.
_HIGH_LEVERAGE = 0.6
_FLATTENED = SampleWarning(
    "The directions or units in {} are too few or differ too widely, which flattens the trend of "
    "the median: its slope is too small, and its interval may miss the true one. Use more "
    "directions, or of='alignment' with a reference.",
    "misleading",
)
_MAY_WRAP = SampleWarning(
    "The directions in {} may turn too far for one straight line on the sphere, and then the slope "
    "is wrong. Look at them with .sph.plot.profile(), and fit shorter stretches if they do.",
    "misleading",
)
_POORLY_DETERMINED = SampleWarning(
    "The directions in {} are too widely spread for their number to show how the median turns, so "
    "the slope may be too small, and its interval is unreliable or NaN. The p-value holds, but "
    "the slope needs more directions.",
    "misleading",
)
_OVERFITTED = SampleWarning(
    "The directions in {} are too widely spread for their number, so the trend from which their "
    "spread is measured follows them too closely. The mean angle is too small and the p-value too "
    "large, so use more directions, or of='alignment' with a reference.",
    "misleading",
)


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def regress(
    selection: Selection,
    on: Hashable | xr.DataArray,
    dim: Dims = None,
    *,
    of: str = "median",
    reference: Directions | str | None = None,
    level: float = 0.95,
    tau: float = 0.5,
    scatter: Scatter | None = None,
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
    of : str, default "median"
        What changes: the direction (d = 3), or any measure that `summary` lists, such as "spread",
        "alignment", "xx" or "axis_ratio". The axis ratio and the contours' angles need `nested`,
        and 10 or more directions of a unit at each of its values of `on`.
    reference : array_like, DataArray or str, optional
        The axis of "alignment" or "hermans": one for all, for each group, or for each direction.
    level : float, default 0.95
        The confidence level of the slope's interval.
    tau : float, default 0.5
        The proportion of the directions outside the contour whose angle is fitted.
    scatter : {"covariance", "robust"}, optional
        How the ellipse of an axis ratio or a semi-axis is estimated. The default is "covariance",
        or "robust" after `robust()`.

    Returns
    -------
    Dataset
        The `slope` for each unit of `on`, with `slope_low`, `slope_high` and the `pvalue`;
        the `intercept`, which is the fitted direction or measure at
        `origin`, the mean of `on`; and `n_units`. The slope is on the scale that `summary` gives
        for the measure: a log for a spread, so that 0.01 is a growth of 1%, and a logit for an
        alignment.
        The slope of the median is in degrees of arc along two `axes` at the intercept, in
        which the frame's two angles grow. Away from the horizontal, one degree of arc is more
        than one degree of azimuth.

    See Also
    --------
    anova : Effects of labels that have no order.
    plot.profile : With ``trend=True``, draws the line and its confidence band.

    Notes
    -----
    A unit's summary y is its median in a tangent plane, or its measure on that scale.
    Between units, the line is fitted by least squares. For the
    values x of `on`, with the mean m, the residuals e, the hat matrix H and its diagonal h::

        a = (x - m) / Σ (x - m)²    slope = Σ a y    w = a² / (1 - h)
        V = Σ w e eᵀ    Q = (I - H) diag(w) (I - H)    ν = (tr Q)² / tr Q²

    V is the slope's HC2 covariance, and ν the degrees of freedom published by Bell and
    McCaffrey (2002); see Imbens and Kolesár (2016). The interval is Student's, and the p-value
    Student's or, for a direction, Hotelling's. Their use for directions is dirstat's own.

    Single directions turn along the great circle, at the steady rate, that has the least weighted
    sum of angles to them. So strays do not flatten the turn, and each unit's own turn is found in
    the same way. The p-value is that of a score test: Hotelling's test that the terms (x - m) u
    have the mean 0, for the unit tangents u at the sample's median. The
    interval is Student's with a sandwich covariance, whose Hessian is
    measured by moving the fit until its score is two standard errors. The two can disagree near
    the level, since the test is of both axes at once. A warning says where the directions are too
    widely spread for their number to fix the turn. If it has no bound, the interval is NaN. Fewer
    than ten directions, or ones of which over a fifth are the same, are fitted by least squares.

    The spread of single directions and small units is their angle to that turn. It is fitted by
    quasi-likelihood, and so are their other means. Where twelve or more values are too skewed for
    Student's distribution, as with rare strays, x is permuted. The permutations give the p-value
    and the critical value of the interval. Their seed follows from the data, so a call repeats.

    Medians of units that lie far apart still flatten a turn between the units, and so do small
    units of widely spread axes within them. A warning says when the estimated bias exceeds both 5%
    of the slope and half of its standard error. A turn that plainly goes over 75° from its centre
    for axes, or 150° for directions, is refused, and one that may do so gets a warning.

    References
    ----------
    Bell and McCaffrey (2002), Bias reduction in standard errors for linear regression with
    multi-stage samples, Survey Methodology 28, 169-181.

    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Imbens and Kolesár (2016), Robust standard errors in small samples: some practical advice,
    The Review of Economics and Statistics 98, 701-712.

    Examples
    --------
    >>> by_mix = dirstat.datasets.fibre_study().sph.groupby("mix").nested("specimen")
    >>> trends = by_mix.regress("flow_distance", of="alignment", reference=[1, 0, 0])
    >>> (trends.pvalue < 0.05).values
    array([ True, False])
    """
    level = check_level(level)
    coord = with_dates_parsed(find_coordinate(selection.data, on, "regress"))
    selection = with_known(selection, coord)
    quantity = choose_quantity(selection, of, reference, tau, scatter)
    record(f"A straight trend of {quantity.scale_name} along {coord.name} was fitted.")
    units = Units(selection, dim, quantity, check=False)
    trends = fit_trends(selection, units, coord)

    pvalues = np.full(len(trends), np.nan)
    origins = np.full(len(trends), np.nan)
    n_units = np.zeros(len(trends), dtype=int)
    for sample, trend in _fitted(trends).items():
        pvalues[sample] = trend.pvalue()
        origins[sample] = trend.line.origin
        n_units[sample] = trend.n_units
    units.layout.names().warn({UNTESTABLE: np.flatnonzero(np.isnan(pvalues) & (n_units > 0))})

    physical_unit = "day" if is_time(coord) else coord.attrs.get("units", "1")
    fields = {
        **_slope_fields(trends, quantity, level, physical_unit),
        "pvalue": Field(pvalues, "p-value"),
        **_intercept_fields(trends, units),
        "origin": Field(from_numbers(origins, coord), f"mean of {coord.name}", (), physical_unit),
        "n_units": Field(n_units, "number of independent units"),
    }
    coords = {}
    if quantity.measure.is_direction:
        marks = units.layout.marks
        coords["axis"] = text_array(default_convention(marks.frame, marks.axial).names)
    result = selection.computation(dim).dataset(fields, coords)
    if is_time(coord):
        # A time gets its units when it is stored.
        del result["origin"].attrs["units"]
    return result.assign_attrs(quantity.attrs, of=of, on=str(coord.name), level=level)


def _fitted(trends: list[Trend | None]) -> dict[int, Trend]:
    """Return the trends that exist, by the numbers of their samples."""
    return {sample: trend for sample, trend in enumerate(trends) if trend is not None}


def _slope_fields(
    trends: list[Trend | None], quantity: Quantity, level: float, physical_unit: str
) -> dict[str, Field]:
    """Return each sample's slope and its limits, per `physical_unit` of the label."""
    n_entries = 2 if quantity.measure.is_direction else 1
    # This is (estimate, low, high) × sample × entry.
    slopes = np.full((3, len(trends), n_entries), np.nan)
    for sample, trend in _fitted(trends).items():
        slopes[0, sample] = trend.slope.estimate
        slopes[1:, sample] = student_interval(trend.slope, trend.nominal_level(level))

    dims: tuple[str, ...]
    if quantity.measure.is_direction:
        name = "turn of the median"
        estimate, low, high = DEGREES_PER_RADIAN * slopes
        dims = ("axis",)
        slope_unit = f"degrees / {physical_unit}"
    else:
        name = f"slope of {quantity.scale_name}"
        estimate, low, high = slopes[..., 0]
        dims = ()
        slope_unit = f"1 / {physical_unit}"
    slope_unit = slope_unit.removesuffix(" / 1")
    return {
        "slope": Field(estimate, name, dims, slope_unit),
        "slope_low": Field(low, f"low limit of the {name}", dims, slope_unit),
        "slope_high": Field(high, f"high limit of the {name}", dims, slope_unit),
    }


def _intercept_fields(trends: list[Trend | None], units: Units) -> dict[str, Field]:
    """Return each sample's fitted value at the origin, and for the median the slopes' axes."""
    if units.measure.is_direction:
        centers = np.full((len(trends), 3), np.nan)
        axes = np.full((len(trends), 2, 3), np.nan)
        for sample, trend in _fitted(trends).items():
            centers[sample] = trend.center
            axes[sample] = trend.axes
        return {
            "intercept": Field(centers, "direction at the origin", (COMPONENT,)),
            "axes": Field(axes, "directions of the slopes", ("axis", COMPONENT)),
        }
    intercepts = np.full(len(trends), np.nan)
    for sample, trend in _fitted(trends).items():
        intercepts[sample] = unlinked(trend.line.intercept, units.measure.link)[0]
    physical_unit = "degrees" if units.measure.is_angle else "1"
    long_name = f"{units.quantity.title} at the origin"
    return {"intercept": Field(units.quantity.reported(intercepts), long_name, (), physical_unit)}


def with_known(selection: Selection, coord: xr.DataArray) -> Selection:
    """Leave out the directions that have no value of a coordinate, before units are summarised."""
    if coord.dtype.kind not in "fiu" and not is_time(coord):
        raise TypeError(
            f"A trend needs numbers or dates, but {coord.name!r} holds {coord.dtype}. For labels, "
            f"use .sph.groupby({coord.name!r}).anova()."
        )
    is_known = xr.Variable(coord.dims, np.isfinite(to_numbers(coord)))
    if is_known.all():
        return selection
    data = selection.data
    n_lost = int((data.variable.notnull().all(COMPONENT) & ~is_known).sum())
    if not n_lost:
        return selection
    warn(f"{coord.name!r} is missing for {counted(n_lost, 'direction')}, which are left out.")
    kept = data.variable.where(is_known).transpose(*data.dims)
    return selection._replace(data=data.copy(data=kept.data))


def fit_trends(selection: Selection, units: Units, coord: xr.DataArray) -> list[Trend | None]:
    """Return each sample's trend along a coordinate, or None if it can have none; and warn."""
    layout = units.layout
    marks = layout.marks
    tilt_sign = 1.0
    if units.measure.is_direction:
        marks.require_3d("A trend of the median")
        tilt_sign = default_convention(marks.frame, marks.axial).tilt_sign
    _check_varies_within_samples(coord, layout)
    units_are_blocks = all(label.block_length for label in selection.nesting)
    source = trend_rows(selection, units, coord)
    model = TrendModel(
        source.of, source.link, marks.axial, tilt_sign, units.is_nested, units_are_blocks
    )
    # The permutations take their seeds from the data, and not from this generator.
    draws = Draws(resample_count(None), np.random.default_rng(0), is_automatic=True)

    trends = []
    all_left_out = []
    for sample, variance_fraction in enumerate(units.variance_fractions):
        rows = source.rows.of(sample)
        observed = Observations(rows.values[:, -1], rows.values[:, :-1], rows.weight, rows.unit)
        get_summaries = partial(source.summaries_of, sample)
        try:
            trend, left_out = fit_trend(model, observed, get_summaries, draws)
        except TrendTooLong as error:
            angle = np.degrees(error.angle)
            raise ValueError(
                f"Some directions of {layout.names().one(sample)} lie {angle:.0f}° "
                "from the centre of the trend, which is too far for one straight line on the "
                "sphere. Fit shorter stretches, or use of='alignment' with a reference."
            ) from None
        if trend is not None:
            trend = trend.for_blocks(variance_fraction)
            flag_biased_slope(units, sample, rows, trend.slope)
        trends.append(trend)
        all_left_out += left_out
    units.warn()
    _warn_of_samples(trends, units, coord.name, units_are_blocks)
    if all_left_out:
        _warn_of_left_out_units(all_left_out, units, coord.name)
    return trends


def _check_varies_within_samples(coord: xr.DataArray, layout: Layout) -> None:
    """Refuse a coordinate that can have only one value in each sample."""
    # Blocks and spans of time take their coordinate's name, yet it varies within each.
    is_group_label = any(
        grouping.name == coord.name and not (grouping.block_length or grouping.keeps_others)
        for grouping in layout.groupings
    )
    if is_group_label or not set(coord.dims) & set(layout.dims_within_samples):
        raise ValueError(
            f"{coord.name!r} has one value in each sample, so there is no trend along it. Leave it "
            "out of groupby, and keep its dimensions in dim."
        )


def _warn_of_samples(
    trends: list[Trend | None], units: Units, label: Hashable, units_are_blocks: bool
) -> None:
    """Warn of the samples that have no trend along a label, or one whose p-value is doubtful."""
    needs = f"{MIN_UNITS} or more {units.noun} and several values of {label!r}"
    if units.is_nested and units_are_blocks:
        needs = (
            f"{MIN_UNITS} or more blocks whose centres differ in {label!r}, so nested must also "
            f"divide the field in the direction of {label!r}"
        )
    no_trend = SampleWarning(
        f"In {{}}, there is no trend to fit: it needs {needs}. The results are NaN."
    )
    alike_residuals = SampleWarning(
        f"Neighbouring {units.noun} lie on the same side of the trend far more often than chance "
        "in {}, so the trend is not straight or the result is overconfident. If they are not "
        "independent, name larger units with .sph.nested(label).",
        "assumed",
    )
    high_leverage = SampleWarning(
        f"One of the {units.noun} in {{}} lies so far from the others in {label!r} that it "
        "decides the slope, and the p-value is too small if it varies more than they do. "
        "Fit the trend without it too, or measure more near it.",
        "assumed",
    )
    poorly_determined = _POORLY_DETERMINED if units.measure.is_direction else _OVERFITTED
    causes = (no_trend, alike_residuals, high_leverage, _FLATTENED, _MAY_WRAP, poorly_determined)
    flagged: dict[SampleWarning, list[int]] = {cause: [] for cause in causes}
    for sample, trend in enumerate(trends):
        if trend is None:
            flagged[no_trend].append(sample)
            continue
        if trend.has_alike_residuals:
            flagged[alike_residuals].append(sample)
        if trend.leverage > _HIGH_LEVERAGE:
            flagged[high_leverage].append(sample)
        if trend.is_flattened:
            flagged[_FLATTENED].append(sample)
        if trend.may_wrap:
            flagged[_MAY_WRAP].append(sample)
        elif trend.is_poorly_determined:
            flagged[poorly_determined].append(sample)
    units.layout.names().warn(flagged)


def _warn_of_left_out_units(left_out: list[int], units: Units, label: Hashable) -> None:
    """Name the units with these numbers, which could not have a slope of their own."""
    named = "; ".join(units.name(unit) for unit in left_out[:MAX_UNITS_NAMED])
    if len(left_out) > MAX_UNITS_NAMED:
        named += f" and {len(left_out) - MAX_UNITS_NAMED:,} more"
    warn(
        f"{label!r} varies within some units, so each unit gets its own slope. These have "
        f"too few values of it, and are left out: {named}."
    )
