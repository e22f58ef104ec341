"""A magnified inset, for directions that are a speck on the whole hemisphere."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from ...core.geometry import normalise
from .. import style
from .net import Net
from .projection import Lens

_WIDTH = 0.4


def add_inset(net: Net, lens: Lens) -> Net:
    """Magnify a spot in the corner that is furthest from it, and ring it."""
    lens = _turned_like(lens, net.lens)
    spot = net.lens.points(lens.basis[2:])[0][0]
    right, up = spot * net.lens.mirror / net.lens.radius
    corner = (1.02 - _WIDTH,) * 2 if right + up < 0.2 else (-0.02, -0.02)
    ax = net.ax.inset_axes((*corner, _WIDTH, _WIDTH), projection=lens.crs(), zorder=7)
    at = (2 * np.array(corner) + _WIDTH - 1) * net.lens.mirror * net.lens.radius
    ring, way = max(net.lens.distance(lens.reach), 0.07 * net.lens.radius), normalise(at - spot)
    look: dict[str, Any] = {"color": style.ink(0.6), "lw": 0.5, "zorder": 4, "clip_on": False}
    net.ax.add_patch(Circle(tuple(spot), ring, fill=False, **look))
    net.ax.add_line(Line2D(*np.transpose([spot + ring * way, at]), **look))
    return Net(ax, lens, net.shared, is_inset=True)


def _turned_like(lens: Lens, whole: Lens) -> Lens:
    """Return a lens whose picture lies on the page as that spot of the whole hemisphere does."""
    ahead, spot = whole.basis[2], lens.basis[2]
    is_far = spot @ ahead < 0
    if is_far and lens.marks.axial:
        lens, spot, is_far = (
            replace(Lens.facing(-spot, lens.projection, lens.marks), reach=lens.reach),
            -spot,
            False,
        )
    # A far spot shows through the sphere, as if seen from behind.
    halfway = normalise(spot + (-ahead if is_far else ahead))
    up = whole.basis[1] - 2 * (whole.basis[1] @ halfway) * halfway
    return replace(lens.with_up(up), turned_over=whole.turned_over != is_far)
