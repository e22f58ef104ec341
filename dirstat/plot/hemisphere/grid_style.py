"""How the lines and labels of a hemisphere's grid look, and where they lie among the data."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...core.geometry import Array
from .. import stacking, style
from ..layout.labels import GRID_LABEL_ID
from ..layout.sizing import SMALLEST_FONT

# A grid's label may touch this proportion of the points, which is none in a sample of under 2,000.
LABEL_TOLERANCE = 5e-4


def grid_label_style() -> dict[str, Any]:
    """Return the text properties of a grid's labels, which are a little smaller than a tick's."""
    tick_size = style.font("tick")
    return {
        "fontsize": max(0.9 * tick_size, min(SMALLEST_FONT, tick_size)),
        "color": style.foreground(0.65),
        "zorder": stacking.GRID_LABELS,
        "gid": GRID_LABEL_ID,
    }


def draw_grid_lines(ax: Axes, lines: list[Array]) -> None:
    """Draw the faint lines of a grid, each an array of n × 2 in data coordinates.

    They are translucent, to show on a cloud as well as on the paper. EPS makes them opaque, so
    they are only a little darker than grey points.
    """
    colour = (*style.foreground(0.6), 0.32)
    _add_lines(ax, lines, colors=[colour], zorder=stacking.GRID, gid="graticule")


def draw_ticks(ax: Axes, lines: list[Array]) -> None:
    """Draw the ticks of a rim, each an array of 2 × 2 in data coordinates."""
    _add_lines(ax, lines, colors=[style.foreground()], zorder=stacking.RIM, gid="ticks")


def _add_lines(ax: Axes, lines: list[Array], **line_style: Any) -> None:
    """Add thin lines that change neither the limits nor the layout."""
    collection = LineCollection(lines, linewidths=0.4, in_layout=False, **line_style)
    # cartopy's own method would update the limits, and is slower.
    Axes.add_collection(ax, collection, autolim=False)
