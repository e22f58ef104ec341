"""A magnified inset, for directions that are a speck on the whole hemisphere.

It stands beside the disc, since anywhere on it there may be strays. `view.py` decides which panels
get one, and how much it magnifies.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.transforms import Bbox

from ...core.geometry import Array, normalise
from .. import stacking, style
from ..layout.measures import nominal_size, pixels_per_point
from ..layout.occupancy import is_in_view
from ..layout.sizing import state_of
from .panel import HemispherePanel
from .projection import Projection

# An inset's diameter, as a fraction of the width that its panel has on the page.
INSET_WIDTH = 0.3
# In a low, wide panel the diameter is at most this fraction of the height.
_MAX_HEIGHT = 0.5
# Between the inset and the labels of the disc's rim, in points.
_GAP = 3
# The ring round the magnified spot has at least this fraction of the disc's radius, to be seen.
_MIN_RING_RADIUS = 0.07


def add_inset(hemisphere: HemispherePanel, magnified: Projection) -> HemispherePanel:
    """Add an inset at the lower right of a hemisphere, and ring the spot that it magnifies."""
    whole = hemisphere.projection
    magnified = _turned_like(magnified, whole)
    inset = hemisphere.ax.inset_axes((1, 0, 1, 1), projection=magnified.crs())
    inset.set_axes_locator(_InsetLocator(hemisphere.ax))

    (spot,), _ = whole.points(magnified.basis[2:])
    radius = max(whole.distance(magnified.reach), _MIN_RING_RADIUS * whole.radius)
    callout = _Callout(hemisphere.ax, inset, spot, radius)
    state_of(hemisphere.ax).finishers.append(callout.update)
    return HemispherePanel(inset, magnified, hemisphere.options, is_inset=True)


class _InsetLocator:
    """Tells matplotlib where an inset is: outside the lower right corner of its host axes.

    Its size follows the host's part of the page, and not the host's size. The layout shrinks the
    host to make room for the inset, and would not settle if the inset shrank in turn.
    """

    def __init__(self, host: Any) -> None:
        self._host = host

    def __call__(self, inset: Any, renderer: Any) -> Bbox:
        """Return the inset's box, in fractions of its figure."""
        host = self._host
        scale = pixels_per_point(host)
        width, height = nominal_size(host)
        diameter = scale * min(INSET_WIDTH * width, _MAX_HEIGHT * height)
        # A letter at the rim is no wider than it is high.
        gap = scale * (state_of(host).labels.height_over_rim() + _GAP)
        box = Bbox.from_bounds(host.bbox.x1 + gap, host.bbox.y0, diameter, diameter)
        return box.transformed(host.figure.transSubfigure.inverted())


class _Callout:
    """The ring round a magnified spot, and the line from there to the inset.

    The `spot` and the ring's `radius` are in the data coordinates of the `host` axes.
    """

    def __init__(self, host: Any, inset: Any, spot: Array, radius: float) -> None:
        self._host = host
        self._inset = inset
        self._spot = spot
        self._radius = radius
        line_style: dict[str, Any] = {
            "color": style.foreground(0.6),
            "linewidth": 0.5,
            "zorder": stacking.LINES_UNDER_POINTS,
            "in_layout": False,
        }
        host.add_patch(Circle(tuple(spot), radius, fill=False, gid="inset ring", **line_style))
        self._line = host.add_line(Line2D([], [], clip_on=False, gid="inset line", **line_style))

    def update(self) -> None:
        """Join the ring to the inset where they are now, unless a zoom has left the spot out."""
        host = self._host
        has_inset = self._inset in host.child_axes and self._inset.get_visible()
        if not (has_inset and is_in_view(host, self._spot)):
            self._line.set_data([], [])
            return
        box = self._inset.get_axes_locator()(self._inset, state_of(host).renderer)
        box = box.transformed(host.figure.transSubfigure - host.transData)
        inset_middle = box.get_points().mean(axis=0)
        toward_inset = normalise(inset_middle - self._spot)
        start = self._spot + self._radius * toward_inset
        end = inset_middle - abs(box.width) / 2 * toward_inset
        self._line.set_data(*np.transpose([start, end]))


def _turned_like(magnified: Projection, whole: Projection) -> Projection:
    """Return a magnifying projection that lies on the page as its spot of the `whole` one does."""
    spot = magnified.basis[2]
    is_far = bool(spot @ whole.basis[2] < 0)
    if is_far and magnified.marks.axial:
        # An axis is drawn by its nearer end.
        spot = -spot
        is_far = False
        opposite = Projection.facing(spot, magnified.name, magnified.marks)
        magnified = replace(opposite, reach=magnified.reach)
    # A far spot shows through the sphere, as if seen from behind.
    middle = -whole.basis[2] if is_far else whole.basis[2]
    # This reflection carries the disc's y along the great circle from its middle to the spot.
    halfway = normalise(spot + middle)
    up = whole.basis[1] - 2 * (whole.basis[1] @ halfway) * halfway
    return replace(magnified.with_up(up), turned_over=whole.turned_over != is_far)
