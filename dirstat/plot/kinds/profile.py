"""Statistics along a coordinate, such as the depth in a specimen."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from xarray.groupers import BinGrouper

from ...core.geometry import Array, exp_map
from ...directions.attributes import DEGREES_PER_RADIAN, repeating_dims
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...directions.positions import position_names
from ...engine.arguments.checks import check_level, check_proportion
from ...engine.labels.lookup import find_coordinate
from ...engine.labels.times import from_numbers, has_zone, to_numbers, with_dates_parsed
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...engine.spatial.fibres import warn_of_binned_midpoints
from ...messages import check_choice
from ...stats.designs.regress import fit_trends, with_known
from ...stats.designs.units import Units, check_quantity
from ..charts.estimates import (
    OF_MOMENTS,
    Series,
    angle_names,
    as_tested,
    convention_of,
    described,
    over_units,
)
from ..charts.steps import FEW_STEPS, MIN_IN_STEP, StepFigure
from ..facets import Facets
from ..figure import Grid
from ..method import plot_method
from ..options import COLOURS, PANELS, Options
from ..text import axis_words


@plot_method(*PANELS, "hue", *COLOURS, "alpha", "marker", "size")
def profile(
    selection: Selection,
    along: Hashable,
    dim: Dims = None,
    *,
    of: str = "angles",
    reference: Directions | None = None,
    bins: int | ArrayLike | None = None,
    tau: float = 0.5,
    level: float = 0.95,
    paired: bool = False,
    trend: bool = False,
    **keywords: Any,
) -> Axes | Grid:
    """Draw angles, the spread, the alignment or the orientation tensor along a coordinate.

    The coordinate is divided into steps, and the statistic is computed for each step. A band shows
    where the middle half of the directions lie. If the view names units with `nested`, each unit is
    a point instead, and each step shows the mean of its units with a confidence interval.

    Parameters
    ----------
    along : str
        The coordinate or dimension on the x axis. It may hold numbers, dates or labels; labels come
        in their sorted or categorical order. For layers of fibres that have a length, call `cut`
        first and use its `layer_z`, because binning whole fibres by their midpoints misrepresents
        the layers near a surface.
    of : str, default "angles"
        The statistic to draw. "angles" draws the two angles of each step's median or, with
        `reference`, the median angle to that direction. The name of one angle, such as "elevation",
        draws only that angle. "spread" is the median angle to each step's median; with `nested` or
        `trend` it is the mean angle, which the tests use. "alignment" is the orientation number,
        and "hermans" is Hermans' factor. "tensor" draws the diagonal of the orientation tensor, a
        name such as "xy" draws one of its entries, and "eigenvalues" draws its eigenvalues.
    reference : array_like or DataArray, optional
        The direction from which "angles", "alignment" and "hermans" are measured.
    bins : int or list of float, optional
        The number of steps, or their edges. By default each value is a step if `along` is a
        dimension or has at most 30 values. Otherwise there are up to 10 steps, each with at least
        15 directions. A step in which a group has fewer than 15 directions is drawn as an open
        symbol, without a band.
    tau : float, default 0.5
        The share of the directions that lies outside the band, half on each side.
    level : float, default 0.95
        The confidence level of the intervals.
    paired : bool, default False
        Whether to draw a line through the points of each unit that was measured several times, such
        as a beam that was scanned at three positions. It needs `nested`.
    trend : bool, default False
        Whether to draw the line that `regress` fits to the median, the spread or the alignment.

    Examples
    --------
    >>> fibres = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
    >>> fibres.plot.profile("z", of="spread", bins=4).get_xlabel()
    'z position (mm)'
    """
    options = Options(**keywords)
    data, layout = selection.data, selection.layout(dim)
    along = along if along in data.coords else position_names(data).get(str(along), along)
    selection = _with_plain_dates(selection, along)
    data = selection.data
    dim = [*layout.reduced, along] if along in layout.kept else dim
    share, facets = check_proportion(tau), Facets(selection, dim, options, max_points=1, kind=None)
    check_choice(
        "of", of, ["angles", "spread", "alignment", *OF_MOMENTS, *angle_names(facets.marks)]
    )
    if of not in ("angles", "hermans"):
        check_quantity(of, reference)
    coord = find_coordinate(data, along, "along", is_method=False)
    is_ordered = isinstance(coord.dtype, np.dtype) and coord.dtype.kind in "fiumM"
    if not is_ordered and (bins is not None or trend):
        raise TypeError(f"bins and trend need numbers or dates, but {along!r} holds labels.")
    if is_ordered and bins is None and along not in data.dims:
        n_units = math.prod(len(each.labels) for each in selection.nesting if not each.block_length)
        bins = (
            _default_edges(facets, coord)
            if len(np.unique(coord)) > max(FEW_STEPS, n_units)
            else None
        )
    stepped, places = _steps(facets.selection, coord, bins)
    level, thinning = check_level(level), []
    if of == "alignment" or (of == "spread" and (selection.nesting or trend)):
        series, words = as_tested(stepped, facets.dim, of, reference, level)
    elif selection.nesting:
        series, words = over_units(stepped, facets.dim, len(places), of, reference, level)
    else:
        series, words, steps = described(stepped, facets.dim, len(places), of, reference, share)
        thinning = steps.thinning_omissions("make the bands")
    counts = Facets(stepped, facets.dim, Options(), max_points=1, kind=None).counts
    if set(coord.dims) & set(repeating_dims(data)):
        # Each step holds the same directions again.
        facets.counts = counts.reshape(facets.n_samples, -1).max(axis=1)
    figure = StepFigure(facets, options, places, is_ordered, paired)
    figure.omissions += thinning
    trends = _trends(facets, coord, of, reference, series) if trend else None
    figure.draw(axis_words(coord), words, series, level, share, counts, trends)
    return figure.finish(f"the {words} of {{data}}, along {axis_words(coord)}")


def _with_plain_dates(selection: Selection, along: Hashable) -> Selection:
    """Make matplotlib's dates of those that are text or have a zone, in their own local time."""
    if along not in selection.data.coords:
        return selection
    coord = with_dates_parsed(selection.data[along])
    if has_zone(coord):
        coord = coord.copy(data=coord.variable.to_index().tz_localize(None).to_numpy())
    if coord.dtype == selection.data[along].dtype:
        return selection
    return selection._replace(data=selection.data.assign_coords({along: coord.variable}))


def _steps(selection: Selection, coord: xr.DataArray, bins: Any) -> tuple[Selection, Array]:
    """Split the samples into steps, and return where those lie."""
    if bins is None:
        stepped = selection.groupby([coord.name])
        return stepped, stepped.groupings[-1].labels
    numbers = coord.copy(data=to_numbers(coord)) if coord.dtype.kind in "mM" else coord
    if coord.dtype.kind in "mM" and np.ndim(bins):
        bins = to_numbers(xr.DataArray(np.asarray(bins, dtype=coord.dtype)))
    binned = selection._replace(data=selection.data.assign_coords({coord.name: numbers.variable}))
    grouping = binned.groupby({coord.name: BinGrouper(bins, include_lowest=True)}).groupings[-1]
    warn_of_binned_midpoints(selection.data, coord.name, grouping)
    stepped = selection._replace(groupings=(*selection.groupings, grouping))
    return stepped, from_numbers(grouping.coords[f"{grouping.name}_mid"].values, coord)


def _default_edges(facets: Facets, coord: xr.DataArray) -> Array:
    """Return the edges of equal steps, of which the sparse ones are joined to their neighbours."""
    present = facets.selection.data.notnull().all(COMPONENT)
    values = to_numbers(coord.broadcast_like(present).where(present))
    values = values[np.isfinite(values)]
    counts, edges = np.histogram(values, np.clip(facets.counts.max() // MIN_IN_STEP, 2, 10))
    kept, in_step = [edges[0]], 0
    for count, rest, edge in zip(counts, len(values) - np.cumsum(counts), edges[1:], strict=True):
        in_step += count
        if min(in_step, rest) >= MIN_IN_STEP:
            kept, in_step = [*kept, edge], 0
    edges = np.r_[kept if len(kept) > 1 else [edges[0], np.median(values)], edges[-1]]
    if coord.dtype.kind in "mM":
        # Dates are rounded on their way back, which must not cut off the first or the last.
        edges[[0, -1]] += [-1e-9, 1e-9]
    return from_numbers(np.unique(edges), coord)


def _trends(
    facets: Facets, coord: xr.DataArray, of: str, reference: Directions | None, series: list[Series]
) -> tuple[Array, Array]:
    """Return places along the coordinate, and series × sample × place of the fitted lines."""
    if of in OF_MOMENTS or (of == "angles" and reference is not None):
        raise ValueError(
            "A trend is fitted to the median's angles, of='spread' or of='alignment'. For the "
            "nearness to an axis, use of='alignment' with that reference."
        )
    quantity = of if of in ("spread", "alignment") else "median"
    selection = with_known(facets.selection, coord)
    units = Units(selection, facets.dim, quantity, reference, check=False)
    numbers = to_numbers(coord)
    places = np.linspace(np.nanmin(numbers), np.nanmax(numbers), 101)
    lines = np.full((len(series), facets.n_samples, len(places)), np.nan)
    convention = convention_of(of, facets.marks)
    for sample, trend in enumerate(fit_trends(selection, units, coord)):
        if trend is not None and quantity != "median":
            values = units.unlinked(trend.line.at(places))[:, 0]
            lines[0, sample] = values * (DEGREES_PER_RADIAN if of == "spread" else 1)
        elif trend is not None:
            drawn = [each.values if each.units is None else each.units for each in series]
            middles = [np.nanmedian(each.reshape(facets.n_samples, -1)[sample]) for each in drawn]
            path = exp_map(trend.center, trend.line.at(places) @ trend.axes)
            ends = [
                dict(
                    zip(
                        convention.names,
                        convention.to_angles(end * path, False, end * trend.center),
                        strict=True,
                    )
                )
                for end in (1, -1)[: 1 + facets.marks.axial]
            ]
            candidates = np.array([[end[each.name] for each in series] for end in ends])
            # The line takes the end of an axis, and the turn of its bearing, that the points have.
            candidates += 360 * np.round((middles - candidates[..., 50]) / 360)[..., None]
            lines[:, sample] = candidates[
                np.abs(candidates[..., 50] - middles).sum(axis=1).argmin()
            ]
    return from_numbers(places, coord), lines
