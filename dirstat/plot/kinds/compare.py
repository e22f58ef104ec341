"""One figure that compares samples: their medians, spreads and shapes."""

from typing import Any, Unpack

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...engine.arguments import check_share
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import draw_confidence
from ..hemisphere.figure import NetFigure
from ..keywords import FigureKeywords, ScatterKeywords, ViewKeywords
from ..panels import Layer, arrange
from ..picture import picture


class _Keywords(FigureKeywords, ViewKeywords, ScatterKeywords):
    pass


@picture
def compare(
    selection: Selection,
    tau: float = 0.5,
    dim: Dims = None,
    *,
    level: float = 0.95,
    n_resamples: int = 999,
    rng: Any = 0,
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Compare samples in one figure: medians and contours, spreads, and axis ratios.

    Parameters
    ----------
    tau : float, default 0.5
        The share outside the contours. A larger tau is a smaller, more central region.
    level, n_resamples : optional
        As in `confidence_region`.
    rng : int or numpy.random.Generator, default 0
        The seed of that bootstrap, fixed so that a figure can be drawn again.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.groupby("specimen").plot.compare(n_resamples=99)
    <Grid of 1 × 3 panels>
    """
    share, facets = check_share(tau), Facets(selection, dim, shared, most=1)
    (panel,) = arrange(facets, shared, overlay=True)
    region = facets.view.confidence_region(
        level, facets.dim, tau=share, scatter=shared["scatter"], n_resamples=n_resamples, rng=rng
    ).compute()
    layers = panel.layers
    aspect = max(1.05, 0.1 * len(layers))
    figure = NetFigure(facets, shared, [(0, 0), (0, 1), (0, 2)], aspect)
    figure.notes.clear()
    curves = facets.contours(share, "elliptical")
    net = figure.net(panel)
    for layer in layers:
        net.curve(curves[layer.sample], color=layer.colour, linewidth=1.0)
        net.center(facets.centers[layer.sample], layer.colour, layer.marker, size=3.5)
    figure.explain(f"τ = {share:g}", Line2D([], [], color="0.3", linewidth=1.0))
    draw_confidence(figure, net, layers, region)

    spread, shape = figure.axes(0, 1), figure.axes(0, 2)
    style.tidy(spread, f"semi-axis at τ = {share:g} (°)", "")
    style.tidy(shape, "axis ratio", "")
    _intervals(spread, facets, layers, region, "minor_angle", shift=-0.13, mfc="white")
    _intervals(spread, facets, layers, region, "major_angle", shift=0.13)
    _intervals(shape, facets, layers, region, "axis_ratio")
    shape.axvline(1, **style.GUIDE)
    spread.set_xlim(left=0)
    names = [f"{layer.name}\nn = {facets.counts[layer.sample]:,}".strip() for layer in layers]
    spread.set_yticks(range(len(layers)), names, **style.AS_TYPED)
    shape.set_yticks(range(len(layers)), [])
    for ax, title in ((spread, "spread"), (shape, "shape")):
        ax.set_ylim(len(layers) - 0.5, -0.5)
        figure.title(
            ax, f"{title}, with {100 * region.attrs['level']:g}% intervals", pad=style.NET_TITLE_PAD
        )
    for words, fill in (("minor", "white"), ("major", "0.3")):
        figure.explain(words, Line2D([], [], color="0.3", marker="o", ms=4, mfc=fill, lw=1.1))
    return figure.finish()


def _intervals(
    ax: Axes, facets: Facets, layers: list[Layer], region: xr.Dataset, name: str, **look: Any
) -> None:
    value, low, high = (facets.by_sample(region[name + end]) for end in ("", "_low", "_high"))
    shift = look.pop("shift", 0)
    for place, layer in zip(np.arange(len(layers)) + np.array(shift), layers, strict=True):
        at = layer.sample
        ax.plot([low[at], high[at]], [place, place], color=layer.colour, lw=1.1, gid=name)
        ax.plot(value[at], place, color=layer.colour, marker=layer.marker, ms=4, **look)
