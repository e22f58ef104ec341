"""What trimming keeps and removes."""

from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.analysis import Kind
from ...engine.arguments import check_share
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..keywords import FitKeywords, PanelKeywords, ViewKeywords
from ..picture import picture

KEPT: dict[str, Any] = {"colour": style.BLUE, "marker": "o"}
TRIMMED: dict[str, Any] = {"colour": style.ORANGE, "marker": "^"}


class _Keywords(PanelKeywords, ViewKeywords, FitKeywords):
    pass


@picture
def trim(
    selection: Selection,
    tau: float = 0.25,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw what `trim` keeps and removes.

    Parameters
    ----------
    tau : float, default 0.25
        The share outside the contour: a larger tau keeps a smaller, more central region.
    kind : {"elliptical", "circular", "girdle"}, default "elliptical"
        The contour's form.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.trim(0.15, col="polarity")
    <Grid of 1 × 2 panels>
    """
    share = check_share(tau)
    facets = Facets(selection, dim, shared, kind=kind)
    figure = NetFigure(facets, shared)
    kept = facets.by_point(facets.view.inside(share, kind=kind, **facets.fitted))
    curves = facets.contours(share, kind)
    explain_trimming(figure, f"τ = {share:g}")
    for panel in figure.panels:
        net, own = figure.net(panel), np.isin(facets.numbers, panel.samples)
        net.points(facets.points[own & ~kept], crowd=own.sum(), gid="trimmed", **TRIMMED)
        net.points(facets.points[own & kept], crowd=own.sum(), gid="kept", **KEPT)
        for sample in panel.samples:
            net.curve(curves[sample], color="k", linewidth=1.1)
            figure.center(net, sample)
    return figure.finish()


def explain_trimming(figure: NetFigure, contour: str) -> None:
    """Fill the legend of a picture of trimming."""
    figure.explain("kept", style.symbol(**KEPT))
    figure.explain("trimmed", style.symbol(**TRIMMED))
    figure.explain(contour, Line2D([], [], color="k", linewidth=1.1))
