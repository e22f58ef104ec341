"""One figure that compares samples: their medians, spreads and shapes."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..labelled.facets import Facets
from . import style
from .page import Grid, Target
from .panels import Layer, Scene
from .sphere_page import Sight, SpherePage
from .spheres import draw_confidence


def _intervals(
    ax: Axes, facets: Facets, layers: list[Layer], region: xr.Dataset, name: str, **look: Any
) -> None:
    value, low, high = (facets.by_sample(region[name + end]) for end in ("", "_low", "_high"))
    shift = look.pop("shift", 0)
    for place, layer in zip(np.arange(len(layers)) + np.array(shift), layers, strict=True):
        at = layer.sample
        ax.plot([low[at], high[at]], [place, place], color=layer.colour, lw=1.1, gid=name)
        ax.plot(value[at], place, color=layer.colour, marker=layer.marker, ms=4, **look)


def draw_comparison(
    scene: Scene, sight: Sight, target: Target, share: float, region: xr.Dataset
) -> Axes | Grid:
    """Draw the contours on one net, beside intervals of their semi-axes and axis ratios."""
    facets, (panel,) = scene
    layers = panel.layers
    aspect = max(1.05, 0.1 * len(layers))
    page = SpherePage(scene, sight, target, [(0, 0), (0, 1), (0, 2)], aspect)
    page.notes.clear()
    curves = facets.contours(share, "elliptical")
    net = page.net(panel)
    for layer in layers:
        net.curve(curves[layer.sample], color=layer.colour, linewidth=1.0)
        net.center(facets.centers[layer.sample], layer.colour, layer.marker, size=3.5)
    page.explain(f"τ = {share:g}", Line2D([], [], color="0.3", linewidth=1.0))
    draw_confidence(page, net, layers, region)

    spread, shape = page.axes(0, 1), page.axes(0, 2)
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
        page.title(
            ax, f"{title}, with {100 * region.attrs['level']:g}% intervals", pad=style.NET_TITLE_PAD
        )
    for words, fill in (("minor", "white"), ("major", "0.3")):
        page.explain(words, Line2D([], [], color="0.3", marker="o", ms=4, mfc=fill, lw=1.1))
    return page.finish()
