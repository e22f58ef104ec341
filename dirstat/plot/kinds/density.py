"""The kernel density on hemispheres."""

from typing import Any, Unpack

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import MaxNLocator

from ...core.geometry import Array
from ...directions.components import COMPONENT
from ...directions.marks import read_marks
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..hemisphere.view import follows_data
from ..keywords import PanelKeywords, ViewKeywords
from ..picture import picture

_DENSITY_GRID = 151


class _Keywords(PanelKeywords, ViewKeywords):
    pass


@picture
def density(
    selection: Selection,
    dim: Dims = None,
    *,
    bandwidth: float | None = None,
    show_points: bool = False,
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw the kernel density, filled on the near side and dashed on the far one.

    Parameters
    ----------
    bandwidth : float, optional
        The kernel's width in degrees, as in `.sph.density`.
    show_points : bool, default False
        Whether to draw the directions too.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.density(projection="equal-area").get_title()
    'n = 30'
    """
    # A density has no use for a median, unless the view is to face it.
    faces_it = follows_data(shared["view"], read_marks(selection.data))
    facets = Facets(selection, dim, shared, kind="circular" if faces_it else None)
    figure = NetFigure(facets, shared)
    nets = [figure.net(panel) for panel in figure.panels]
    # The grid lies in the projected plane, so that no cell straddles the limb or a pole.
    side = np.linspace(-1, 1, _DENSITY_GRID)
    plane = np.stack(np.meshgrid(side, side), axis=-1)
    sides = [False] if facets.marks.axial else [False, True]
    probes = np.full((facets.n_samples, len(sides), *plane.shape[:2], 3), np.nan)
    for panel, net in zip(figure.panels, nets, strict=True):
        probes[panel.samples] = [net.lens.directions(plane * net.lens.radius, far) for far in sides]
    points = facets.labelled(probes, ["_side", "_up", "_across", COMPONENT])
    found = facets.view.density(facets.dim, points=points, bandwidth=bandwidth)
    density = facets.by_sample(found)
    top = np.nanmax(density, initial=1.0)
    edges = _density_levels(top)
    shades = colormaps["YlGnBu"](np.linspace(0.05, 0.95, len(edges) - 1))
    shades[0] = 1
    scale = BoundaryNorm(edges, len(shades))
    figure.colour_bar(
        ScalarMappable(scale, ListedColormap(shades)), "density (multiples of uniform)"
    )
    for panel, net in zip(figure.panels, nets, strict=True):
        (sample,), axis = panel.samples, side * net.lens.radius
        near, *far = density[sample]
        if not np.isnan(near).all():
            Axes.contourf(net.ax, axis, axis, near, edges, colors=shades, zorder=0.5)
            if near.max() > edges[1]:
                Axes.contour(net.ax, axis, axis, near, edges[1:], colors="0.3", linewidths=0.3)
        if far and far[0].max() > edges[1]:
            net.shows_far_curves = True
            dashed: Any = {"colors": "0.15", "linewidths": 0.6, "linestyles": [style.FAR_DASHES]}
            Axes.contour(net.ax, axis, axis, far[0], edges[1:], **dashed)
        if show_points:
            own = facets.points[facets.numbers == sample]
            net.points(own, "k", len(own), s=min(style.symbol_area(len(own)) / 3, 4), alpha=0.5)
    return figure.finish()


def _density_levels(top: float) -> Array:
    """Return even levels or, for a sharp peak, doubling ones that show its flanks too."""
    if top <= 10:
        return np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, top))
    return np.r_[0, 2.0 ** np.arange(np.ceil(np.log2(top)) + 1)[-9:]]
