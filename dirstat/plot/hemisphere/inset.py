"""A magnified inset, for directions that are a speck on the whole hemisphere."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from ...core.geometry import normalise
from .. import style
from .panel import HemispherePanel
from .projection import Projection

_WIDTH = 0.4


def add_inset(hemisphere: HemispherePanel, lens: Projection) -> HemispherePanel:
    """Magnify a spot in the corner that is furthest from it, and ring it."""
    lens = _turned_like(lens, hemisphere.projection)
    spot = hemisphere.projection.points(lens.basis[2:])[0][0]
    right, up = spot * hemisphere.projection.mirror / hemisphere.projection.radius
    corner = (1.02 - _WIDTH,) * 2 if right + up < 0.2 else (-0.02, -0.02)
    ax = hemisphere.ax.inset_axes((*corner, _WIDTH, _WIDTH), projection=lens.crs(), zorder=7)
    at = (
        (2 * np.array(corner) + _WIDTH - 1)
        * hemisphere.projection.mirror
        * hemisphere.projection.radius
    )
    ring, way = (
        max(hemisphere.projection.distance(lens.reach), 0.07 * hemisphere.projection.radius),
        normalise(at - spot),
    )
    look: dict[str, Any] = {
        "color": style.foreground(0.6),
        "lw": 0.5,
        "zorder": 4,
        "clip_on": False,
    }
    hemisphere.ax.add_patch(Circle(tuple(spot), ring, fill=False, **look))
    hemisphere.ax.add_line(Line2D(*np.transpose([spot + ring * way, at]), **look))
    return HemispherePanel(ax, lens, hemisphere.options, is_inset=True)


def _turned_like(lens: Projection, whole: Projection) -> Projection:
    """Return a lens whose picture lies on the page as that spot of the whole hemisphere does."""
    ahead, spot = whole.basis[2], lens.basis[2]
    is_far = spot @ ahead < 0
    if is_far and lens.marks.axial:
        lens, spot, is_far = (
            replace(Projection.facing(-spot, lens.name, lens.marks), reach=lens.reach),
            -spot,
            False,
        )
    # A far spot shows through the sphere, as if seen from behind.
    halfway = normalise(spot + (-ahead if is_far else ahead))
    up = whole.basis[1] - 2 * (whole.basis[1] @ halfway) * halfway
    return replace(lens.with_up(up), turned_over=whole.turned_over != is_far)
