"""The paper's transform, step by step."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..core.geometry import Array, log_map, normalise
from ..labelled.model import COMPONENT
from . import style
from .lens import Lens
from .page import Grid, Target
from .panels import Scene
from .sphere_page import Sight, SpherePage


def _page_axes(lens: Lens, center: Array) -> Array:
    """Return the tangent directions at the centre that point right and up on the page."""
    ahead, across = lens.basis[2], lens.basis[:2] * lens.mirror[:, None]
    # A far centre shows through the sphere, as if seen from behind.
    halfway = normalise(center + (ahead if center @ ahead >= 0 else -ahead))
    return across - 2 * np.outer(across @ halfway, halfway)


def draw_steps(scene: Scene, sight: Sight, target: Target, share: float) -> Axes | Grid:
    """Draw a row for each sample: sphere, tangent plane, rescaled plane, sphere."""
    facets, panels = scene
    view, axial = facets.view, facets.space.axial
    fit = view.fit(**facets.fitted).compute()
    ellipses = facets.contours(share, "elliptical")
    shrunk = facets.labelled(ellipses, ["vertex", COMPONENT])
    circles = facets.by_sample(shrunk.assign_coords(facets.space.marks()).sph.transform(fit=fit))
    moved = facets.by_point(view.transform(facets.dim, fit=fit))
    places = [(row, col) for row in range(len(panels)) for col in range(4)]
    page = SpherePage(scene, sight, target, places, aspect=1.12)
    page.explain(f"τ = {share:g}", Line2D([], [], color=style.NAVY, linewidth=1.1))
    for row, panel in enumerate(panels):
        (sample,) = panel.samples
        own, center = facets.numbers == sample, facets.centers[sample]
        stages = [(facets.points[own], ellipses[sample]), (moved[own], circles[sample])]
        titles = [panel.title or "data", "transformed"]
        for col, title, (points, curve) in zip((0, 3), titles, stages, strict=True):
            net = page.net(panel._replace(row=row, col=col, title=title))
            net.points(points, style.POINT_GREY, 4 * own.sum())
            net.curve(curve, color=style.NAVY, linewidth=1.1)
            page.center(net, sample)
        basis = _page_axes(net.lens, center)
        flat = [[np.degrees(log_map(center, each, axial) @ basis.T) for each in s] for s in stages]
        reach = 1.08 * np.nanmax(np.abs(np.concatenate(flat[0])), initial=1e-6)
        for col, title, (points, curve) in zip(
            (1, 2), ("tangent plane", "rescaled"), flat, strict=True
        ):
            ax = page.axes(row, col)
            ax.scatter(
                *points.T, color=style.POINT_GREY, linewidths=0, **style.crowd_look(4 * own.sum())
            )
            ax.plot(*curve.T, color=style.NAVY, linewidth=1.1, gid="contour")
            ax.plot(0, 0, **style.center_look(style.VERMILION, "*"))
            ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
            style.tidy(ax, "degrees", "")
            page.title(ax, title, pad=style.NET_TITLE_PAD)
    return page.finish()
