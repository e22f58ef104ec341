"""`plot.dd`: the depth-depth plot, of each direction's depth in two samples."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ...core.geometry import Array
from ...core.regions.kinds import Kind
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..layers import Layer
from ..layout.ticks import label_axes
from ..method import plot_method
from ..options import COLOURS, POINTS, Options
from ..panels import arrange
from ..symbols import draw_points

# A depth lies between 0 and 0.5, and the margin keeps whole the symbols at those ends.
_DEPTH_LIMITS = (-0.01, 0.51)


class _Compared(NamedTuple):
    """One of the two samples.

    Attributes
    ----------
    facets : Facets
        The facets that hold it. The other sample may have facets of its own.
    layer : Layer
        Its number there, with its name, colour and symbol.
    """

    facets: Facets
    layer: Layer

    @property
    def points(self) -> Array:
        """Its directions, as point × 3."""
        return self.facets.points[self.facets.is_in(self.layer.sample)]

    @property
    def name_with_size(self) -> str:
        """Its name and its size, as in "mix A (n = 5 specimens)"."""
        sizes = self.facets.sizes
        return f"{self.layer.name} ({sizes.label(sizes.count([self.layer.sample]))})"

    def depth_of(self, points: Array, kind: Kind) -> Array:
        """Return the depth in this sample of each of point × 3."""
        facets = self.facets
        labelled = xr.DataArray(points, dims=("_point", COMPONENT))
        depths = facets.statistics.depth(kind=kind, points=labelled, **facets.fit_keywords)
        return facets.by_sample(depths)[self.layer.sample]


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
    >>> fibres.sph.robust().plot.dd(select={"specimen": ["A", "B"]}).get_xlabel()
    'elliptical depth in specimen A'
    """
    options = Options(**keywords)
    first, second = _two_samples(Facets(selection, dim, options, kind=kind), other, options, kind)
    points = np.concatenate([first.points, second.points])
    depths = np.column_stack([first.depth_of(points, kind), second.depth_of(points, kind)])

    figure = PanelFigure([(0, 0)], options, aspect=0.85, faceted=False)
    figure.drawn_parts |= {"points", "group colours"}
    ax = figure.axes(0, 0)
    label_axes(ax, f"{kind} depth in {first.layer.name}", f"{kind} depth in {second.layer.name}")
    for sample, xy in zip((first, second), np.split(depths, [len(first.points)]), strict=True):
        facets, layer = sample
        figure.omissions += facets.thinning_omissions() + facets.omissions
        figure.add_caption(*facets.caption)
        cloud = draw_points(ax, xy, layer.colour, options, len(points), marker=layer.marker)
        forms = [sample.name_with_size, layer.name, layer.short_name]
        figure.add_group_entry(ax, cloud, forms, layer.colour, layer.marker)
    figure.title(0, 0, [""])
    ax.axline((0, 0), slope=1, **style.guide())
    ax.set(xlim=_DEPTH_LIMITS, ylim=_DEPTH_LIMITS, box_aspect=1)
    figure.add_caption("Points lie along the diagonal if both come from one distribution.")
    return figure.finish(
        f"the {kind} depth of each direction in {second.name_with_size} against its depth in "
        f"{first.name_with_size}"
    )


def _two_samples(
    facets: Facets, other: Directions | None, options: Options, kind: Kind
) -> list[_Compared]:
    """Return the facets' two samples, or their one sample and `other`. Refuse any other number."""
    (panel,) = arrange(facets, options, overlay=True)
    samples = [
        _Compared(facets, _renamed(layer, layer.name or panel.group or "sample"))
        for layer in panel.layers
    ]
    if other is not None:
        selection = facets.selection_of(other)
        other_facets = Facets(selection, None, replace(options, select=None), kind=kind)
        first_layer = panel.layers[0]
        first_colour, second_colour = style.group_colours(2)
        colour = first_colour if first_layer.colour == second_colour else second_colour
        layer = first_layer._replace(sample=0, colour=colour, marker="^")
        samples.append(_Compared(other_facets, _renamed(layer, "other sample")))
    if len(samples) != 2:
        raise ValueError(
            f"A DD plot takes two samples, not {len(samples)}. Try first.sph.plot.dd(second), or "
            "plot.dd(select={'specimen': ['A', 'B']})."
        )
    return samples


def _renamed(layer: Layer, name: str) -> Layer:
    """Return a layer that has this name in both its long and its short form."""
    return layer._replace(name=name, short_name=name)
