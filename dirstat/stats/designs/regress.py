"""Trends along a numeric label or a time."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import xarray as xr

from ...core.designs.contrast import contrast, interval
from ...core.designs.trend import Trend, TrendFitter, TrendTooLong
from ...core.record import record
from ...core.resampling.replicates import MIN_UNITS
from ...core.sample_warnings import SampleWarning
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
from ...messages import check_choice, counted, warn
from ..method import statistic
from .units import QUANTITIES, UNTESTABLE, Of, Units

# Evenly spaced units stay under this share of the variation in x. A lone far one nears 1.
_HIGH_LEVERAGE = 0.6
_SLOPES = {
    "median": "turn of the median",
    "spread": "slope of the log of the mean angle",
    "alignment": "slope of the logit of the orientation number",
}


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def regress(
    selection: Selection,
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
    level, coord = check_level(level), find_coordinate(selection.data, on, "regress")
    coord = with_dates_parsed(coord)
    selection = with_known(selection, coord)
    check_choice("of", of, list(QUANTITIES))
    record(f"A straight trend of the {QUANTITIES[of]} along {coord.name} was fitted.")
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
    units.layout.names().warn({UNTESTABLE: np.flatnonzero(np.isnan(pvalue) & (counts > 0))})
    own_unit = "day" if is_time(coord) else coord.attrs.get("units", "1")
    unit = f"{'degrees' if of == 'median' else '1'} / {own_unit}".removesuffix(" / 1")
    across = ("axis",) if of == "median" else ()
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
        fields["intercept"] = Field(RADIAN * intercept, "mean angle at the origin", (), "degrees")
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
    is_group_label = any(
        grouping.name == coord.name and not (grouping.block or grouping.keeps_others)
        for grouping in layout.groupings
    )
    if is_group_label or not set(coord.dims) & set(layout.dims_within_samples):
        raise ValueError(
            f"{coord.name!r} has one value in each sample, so there is no trend along it. Leave it "
            "out of groupby, and keep its dimensions in dim."
        )
    numbers = layout.arrange(xr.Variable(coord.dims, to_numbers(coord)))
    rows = units.rows(None, flatten(numbers, layout.shape))
    marks, are_blocks = layout.marks, all(each.block for each in selection.nesting)
    rise = default_convention(marks.frame, marks.axial).rise if units.of == "median" else 1
    fit, trends = TrendFitter(units.of, units.link, marks.axial, rise, are_blocks), []
    for sample, share in enumerate(units.variance_fractions):
        try:
            trend = fit(rows.of(sample), partial(units.replicates_in, sample))
        except TrendTooLong as error:
            raise ValueError(
                f"Some directions of {names.one(sample)} lie {error.args[0] * RADIAN:.0f}° from "
                "the centre of the trend, which is too far for one straight line on the sphere. "
                "Fit shorter stretches, or use of='alignment' with a reference."
            ) from None
        trends.append(trend and trend._replace(slope=trend.slope.for_blocks(share)))
    too_few = (
        f"In {{}}, there is no trend to fit: it needs {MIN_UNITS} or more {units.noun} and "
        f"several values of {coord.name!r}. The results are NaN."
    )
    dependent = (
        f"Neighbouring {units.noun} lie on the same side of the trend far more often than chance "
        "in {}. Either the trend is not straight, or they are not independent and the result is "
        "overconfident. Name larger units that are independent with .sph.nested(label)."
    )
    lonely = (
        f"One of the {units.noun} in {{}} lies so far from the others in {coord.name!r} that it "
        "decides the slope, and its own scatter cannot be estimated. If it varies more than they "
        "do, the p-value is too small. Fit the trend without it too, or measure more near it."
    )
    fitted = {at: trend for at, trend in enumerate(trends) if trend is not None}
    names.warn(
        {
            SampleWarning(too_few): set(range(len(trends))) - set(fitted),
            SampleWarning(dependent, "assumed"): [
                at for at, trend in fitted.items() if trend.has_alike_residuals
            ],
            SampleWarning(lonely, "assumed"): [
                at for at, trend in fitted.items() if trend.leverage > _HIGH_LEVERAGE
            ],
        }
    )
    if fit.unvarying:
        more = f" and {len(fit.unvarying) - 8:,} more" if len(fit.unvarying) > 8 else ""
        warn(
            f"{coord.name!r} varies within some units, so each unit gets its own slope. These have "
            "too few values of it, and are left out: "
            f"{'; '.join(map(units.name, fit.unvarying[:8]))}{more}."
        )
    return trends
