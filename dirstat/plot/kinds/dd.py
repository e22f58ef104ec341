"""The DD plot: depth in one sample against depth in another."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ...core.regions.kinds import Kind
from ...directions.components import COMPONENT
from ...directions.constructors import Directions, as_directions
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..layout.ticks import label_axes
from ..method import plot_method
from ..options import COLOURS, POINTS, Options
from ..panels import Layer, arrange
from ..symbols import draw_points


@plot_method(*COLOURS, *POINTS, "scatter")
def dd(
    selection: Selection,
    other: Directions | None = None,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    **keywords: Any,
) -> Axes | Grid:
    """Draw each direction's depth in one group against its depth in another.

    Depth says how central a direction is in a group. If both groups come from one distribution, the
    points of this depth-depth plot lie along the diagonal.

    Parameters
    ----------
    other : DataArray, optional
        The second group of directions. Leave it out if the view has two groups, or if `select`
        picks two.
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The shape of the contours that define depth: ellipses about the median, circles about it, or
        bands about a great circle.
        "density" takes the regions of highest density, which follow any shape.

    Examples
    --------
    >>> fibres = dirstat.datasets.fibre_specimens()
    >>> fibres.sph.plot.dd(select={"specimen": ["A", "B"]}).get_xlabel()
    'elliptical depth in specimen A'
    """
    options = Options(**keywords)
    pair = _two_samples(Facets(selection, dim, options, kind=kind), other, options, kind)
    own = [facets.points[facets.is_in(layer.sample)] for facets, layer in pair]
    pooled = xr.DataArray(np.concatenate(own), dims=("_point", COMPONENT))
    x, y = (
        facets.by_sample(facets.statistics.depth(kind=kind, points=pooled, **facets.fit_keywords))[
            layer.sample
        ]
        for facets, layer in pair
    )
    figure = PanelFigure([(0, 0)], options, aspect=0.85, faceted=False)
    for facets, _ in pair:
        figure.omissions += facets.thinning_omissions() + facets.omissions
        figure.add_caption(*facets.caption)
    ax = figure.axes(0, 0)
    label_axes(ax, *(f"{kind} depth in {layer.name}" for _, layer in pair))
    parts = slice(len(own[0])), slice(len(own[0]), None)
    for part, (facets, layer) in zip(parts, pair, strict=True):
        at = np.stack([x[part], y[part]], axis=1)
        cloud = draw_points(ax, at, layer.colour, options, len(x), marker=layer.marker)
        figure.add_layer_entry(ax, layer, cloud, count=facets.counts[layer.sample])
    figure.drawn_parts.add("points")
    figure.title(0, 0, [""])
    ax.axline((0, 0), slope=1, **style.guide())
    ax.set(xlim=(-0.01, 0.51), ylim=(-0.01, 0.51), box_aspect=1)
    first, second = (
        f"{layer.name} (n = {len(p):,})" for (_, layer), p in zip(pair, own, strict=True)
    )
    figure.add_caption("Points lie along the diagonal if both come from one distribution.")
    return figure.finish(
        f"the {kind} depth of each direction in {second} against its depth in {first}"
    )


def _two_samples(
    facets: Facets, other: Directions | None, options: Options, kind: Kind
) -> list[tuple[Facets, Layer]]:
    (panel,) = arrange(facets, options, overlay=True)
    pair = [
        (facets, _named(layer, layer.name or panel.group or "sample")) for layer in panel.layers
    ]
    if other is not None:
        second = Selection(as_directions(other, facets.marks, "other", "sample"))
        colour = next(each for each in style.group_colours(2)[::-1] if each != pair[0][1].colour)
        layer = _named(pair[0][1]._replace(sample=0, colour=colour, marker="^"), "other sample")
        pair.append((Facets(second, None, replace(options, select=None), kind=kind), layer))
    if len(pair) != 2:
        raise ValueError(
            f"A DD plot takes two samples, not {len(pair)}. Try first.sph.plot.dd(second), or "
            "plot.dd(select={'specimen': ['A', 'B']})."
        )
    return pair


def _named(layer: Layer, name: str) -> Layer:
    return layer._replace(name=name, short_name=name)
