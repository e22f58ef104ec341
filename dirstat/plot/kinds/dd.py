"""The DD plot: depth in one sample against depth in another."""

from typing import Unpack

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ...core.analysis import Kind
from ...directions.components import COMPONENT
from ...directions.constructors import Directions, as_directions
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..keywords import ColourKeywords, FigureKeywords, PointKeywords, ScatterKeywords, Shared
from ..look import point_look
from ..panels import Layer, arrange
from ..picture import picture


class _Keywords(FigureKeywords, ColourKeywords, PointKeywords, ScatterKeywords):
    pass


@picture
def dd(
    selection: Selection,
    other: Directions | None = None,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw each direction's depth in one group against its depth in another.

    Depth says how central a direction is in a group. If both groups come from one distribution, the
    points of this depth-depth plot lie along the diagonal.

    Parameters
    ----------
    other : DataArray, optional
        The second group of directions. Leave it out if the view has two groups, or if `select`
        picks two.
    kind : {"elliptical", "circular", "girdle"}, default "elliptical"
        The shape of the contours that define depth: ellipses about the median, circles about it, or
        bands about a great circle.

    Examples
    --------
    >>> fibres = dirstat.datasets.fibre_specimens()
    >>> fibres.sph.plot.dd(select={"specimen": ["A", "B"]}).get_xlabel()
    'elliptical depth in specimen A'
    """
    pair = _two_samples(Facets(selection, dim, shared, kind=kind), other, shared, kind)
    own = [facets.points[facets.of(layer.sample)] for facets, layer in pair]
    pooled = xr.DataArray(np.concatenate(own), dims=("_point", COMPONENT))
    x, y = (
        facets.by_sample(facets.view.depth(kind=kind, points=pooled, **facets.fitted))[layer.sample]
        for facets, layer in pair
    )
    figure = PanelFigure([(0, 0)], shared, aspect=0.85, faceted=False)
    figure.notes += dict.fromkeys(note for facets, *_ in pair for note in facets.notes)
    ax = figure.axes(0, 0)
    style.tidy(ax, *(f"{kind} depth in {layer.name}" for _, layer in pair))
    parts = slice(len(own[0])), slice(len(own[0]), None)
    for part, (facets, layer) in zip(parts, pair, strict=True):
        look = {
            "color": layer.colour,
            "marker": layer.marker,
            "lw": 0.8 * style.is_stroke(layer.marker),
        }
        ax.scatter(x[part], y[part], **look, **point_look(shared, len(x)))
        figure.explain_layer(
            layer, style.symbol(layer.colour, layer.marker), facets.counts[layer.sample]
        )
    figure.title(0, 0, "")
    ax.axline((0, 0), slope=1, **style.guide())
    ax.set(xlim=(-0.01, 0.51), ylim=(-0.01, 0.51), box_aspect=1)
    return figure.finish()


def _two_samples(
    facets: Facets, other: Directions | None, shared: Shared, kind: Kind
) -> list[tuple[Facets, Layer]]:
    (panel,) = arrange(facets, shared, overlay=True)
    pair = [
        (facets, each._replace(name=each.name or panel.title or "sample")) for each in panel.layers
    ]
    if other is not None:
        second = Selection(as_directions(other, facets.marks, "other", "sample"))
        colour = next(each for each in style.group_colours(2)[::-1] if each != pair[0][1].colour)
        layer = pair[0][1]._replace(sample=0, colour=colour, marker="^", name="other sample")
        pair.append((Facets(second, None, {**shared, "select": None}, kind=kind), layer))
    if len(pair) != 2:
        raise ValueError(
            f"A DD plot takes two samples, not {len(pair)}. Try first.sph.plot.dd(second), or "
            "plot.dd(select={'specimen': ['A', 'B']})."
        )
    return pair
