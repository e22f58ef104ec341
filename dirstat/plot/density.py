"""The kernel density on hemispheres."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import MaxNLocator

from ..core.geometry import Array
from ..labelled.model import COMPONENT
from . import style
from .page import Grid, Target
from .panels import Scene
from .sphere_page import Sight, SpherePage

_DENSITY_GRID = 151


def _density_levels(top: float) -> Array:
    """Return even levels or, for a sharp peak, doubling ones that show its flanks too."""
    if top <= 10:
        return np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, top))
    return np.r_[0, 2.0 ** np.arange(np.ceil(np.log2(top)) + 1)[-9:]]


def draw_density(
    scene: Scene, sight: Sight, target: Target, bandwidth: float | None, show_points: bool
) -> Axes | Grid:
    """Fill the near side with each sample's density, and outline that of the far side."""
    facets, page = scene.facets, SpherePage(scene, sight, target)
    nets = [page.net(panel) for panel in scene.panels]
    # The grid lies in the projected plane, so that no cell straddles the limb or a pole.
    side = np.linspace(-1, 1, _DENSITY_GRID)
    plane = np.stack(np.meshgrid(side, side), axis=-1)
    sides = [False] if facets.space.axial else [False, True]
    probes = np.full((facets.n_samples, len(sides), *plane.shape[:2], 3), np.nan)
    for panel, net in zip(scene.panels, nets, strict=True):
        probes[panel.samples] = [net.lens.directions(plane * net.lens.radius, far) for far in sides]
    points = facets.labelled(probes, ["_side", "_up", "_across", COMPONENT])
    found = facets.view.density(facets.dim, points=points, bandwidth=bandwidth)
    density = facets.by_sample(found)
    top = np.nanmax(density, initial=1.0)
    edges = _density_levels(top)
    shades = colormaps["YlGnBu"](np.linspace(0.05, 0.95, len(edges) - 1))
    shades[0] = 1
    scale = BoundaryNorm(edges, len(shades))
    page.colour_bar(ScalarMappable(scale, ListedColormap(shades)), "density (multiples of uniform)")
    for panel, net in zip(scene.panels, nets, strict=True):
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
    return page.finish()
