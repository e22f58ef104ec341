"""The paper's transform, step by step."""

from typing import Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.geometry import Array, log_map, normalise
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.arguments import check_share
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.view import Statistics
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..hemisphere.projection import Lens
from ..keywords import FigureKeywords, FitKeywords, NetKeywords
from ..panels import arrange
from ..picture import picture


class _Keywords(FigureKeywords, NetKeywords, FitKeywords):
    pass


@picture
def transform(
    selection: Selection,
    tau: float = 0.5,
    dim: Dims = None,
    *,
    view: Directions | None = "median",
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw the transform's steps: sphere, tangent plane, rescaled plane, sphere.

    Each sample gets a row.

    Parameters
    ----------
    tau : float, default 0.5
        The share outside the contour.
    view : "median", array_like or DataArray, default "median"
        The direction at the middle of the discs.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.plot.transform(select={"specimen": "B"})
    <Grid of 1 × 4 panels>
    """
    share = check_share(tau)
    facets = Facets(selection, dim, shared)
    panels = arrange(facets, shared)
    axial = facets.marks.axial
    fit = facets.view.fit(**facets.fitted).compute()
    ellipses = facets.contours(share, "elliptical")
    shrunk = facets.labelled(ellipses, ["vertex", COMPONENT])
    circles = facets.by_sample(
        Statistics(shrunk.assign_coords(facets.marks.scalars())).transform(fit=fit)
    )
    moved = facets.by_point(facets.view.transform(facets.dim, fit=fit))
    places = [(row, col) for row in range(len(panels)) for col in range(4)]
    figure = NetFigure(facets, {**shared, "view": view}, places, aspect=1.12)
    figure.explain(f"τ = {share:g}", Line2D([], [], color=style.NAVY, linewidth=1.1))
    for row, panel in enumerate(panels):
        (sample,) = panel.samples
        own, center = facets.numbers == sample, facets.centers[sample]
        stages = [(facets.points[own], ellipses[sample]), (moved[own], circles[sample])]
        titles = [panel.title or "data", "transformed"]
        for col, title, (points, curve) in zip((0, 3), titles, stages, strict=True):
            net = figure.net(panel._replace(row=row, col=col, title=title))
            net.points(points, style.POINT_GREY, 4 * own.sum())
            net.curve(curve, color=style.NAVY, linewidth=1.1)
            figure.center(net, sample)
        basis = _page_axes(net.lens, center)
        flat = [[np.degrees(log_map(center, each, axial) @ basis.T) for each in s] for s in stages]
        reach = 1.08 * np.nanmax(np.abs(np.concatenate(flat[0])), initial=1e-6)
        for col, title, (points, curve) in zip(
            (1, 2), ("tangent plane", "rescaled"), flat, strict=True
        ):
            ax = figure.axes(row, col)
            ax.scatter(
                *points.T, color=style.POINT_GREY, linewidths=0, **style.crowd_look(4 * own.sum())
            )
            ax.plot(*curve.T, color=style.NAVY, linewidth=1.1, gid="contour")
            ax.plot(0, 0, **style.center_look(style.VERMILION, "*"))
            ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
            style.tidy(ax, "degrees", "")
            figure.title(ax, title, pad=style.NET_TITLE_PAD)
    return figure.finish()


def _page_axes(lens: Lens, center: Array) -> Array:
    """Return the tangent directions at the centre that point right and up on the page."""
    ahead, across = lens.basis[2], lens.basis[:2] * lens.mirror[:, None]
    # A far centre shows through the sphere, as if seen from behind.
    halfway = normalise(center + (ahead if center @ ahead >= 0 else -ahead))
    return across - 2 * np.outer(across @ halfway, halfway)
