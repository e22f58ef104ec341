"""Makes room for labels and a legend, on a figure that has no layout engine.

With an engine, each panel's `PanelState` reports the room that it needs, and the engine gives it.
Boxes here are arrays of shape (2, 2), ``[[left, bottom], [right, top]]``, in pixels.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from ...core.geometry import Array
from .measures import allotted, cell_of, pixels_per_point
from .sizing import find_state, state_of

# The gap between a panel's text and the edge of its cell, in points.
_GAP = 2
# Moving a panel changes how its text and the legend wrap, so it is measured and moved this often.
_N_PASSES = 4
# The legend gets at most this fraction of the height of its panels' cells.
_MAX_LEGEND_FRACTION = 0.6
# A panel is not shrunk below this fraction of its cell, where nothing in it could be read.
_MIN_PANEL_FRACTION = 0.15


@dataclass(frozen=True)
class _Slot:
    """A panel, with the place that it had before it was moved.

    Attributes
    ----------
    ax : Axes
        The panel.
    position : Bbox
        Where the user or the grid put it, in fractions of the figure.
    box : ndarray
        The same place, as a box in pixels.
    cell : ndarray
        The box in pixels within which the panel and its text must stay.
    """

    ax: Any
    position: Bbox
    box: Array
    cell: Array


def make_room(panels: Sequence[Any]) -> None:
    """Move and shrink axes that no layout engine looks after, until their text and legend fit.

    A colour bar takes its room in this way too. Axes that leave enough room stay where they are,
    and so do insets, which follow their parent.
    """
    slots = _reset_panels([ax for ax in panels if ax.get_axes_locator() is None])
    if not slots:
        return
    bottom = min(slot.cell[0, 1] for slot in slots)
    top = max(slot.cell[1, 1] for slot in slots)
    for _ in range(_N_PASSES):
        lowest = min(state_of(slot.ax).get_tightbbox().y0 for slot in slots)
        legend_height = max(_legend_height(slot.ax) for slot in slots)
        legend_height = min(legend_height, _MAX_LEGEND_FRACTION * (top - bottom))
        overflow = np.clip(bottom - lowest, 0, legend_height)
        for slot in slots:
            # All the rows share the cost of a legend that lies under the last.
            cell = _raised(slot.cell, bottom, top, legend_height if lowest < bottom else 0)
            box = _raised(slot.box, bottom, top, overflow)
            _shrink_into(slot, box, cell)


def _reset_panels(panels: Sequence[Any]) -> list[_Slot]:
    """Put panels back where they were before any earlier call, and return their slots."""
    positions = [state_of(ax).unmoved_position() for ax in panels]
    for ax, position in zip(panels, positions, strict=True):
        _move(ax, position)
    return [
        _Slot(ax, position, allotted(ax).get_points(), _free_cell(ax))
        for ax, position in zip(panels, positions, strict=True)
    ]


def _free_cell(ax: Any) -> Array:
    """Return a panel's cell, without a gap and the part that the user's other axes write in."""
    cell = cell_of(ax, as_gridded=True)
    box = allotted(ax)
    for other in ax.figure.axes:
        is_in_row = other.bbox.y0 < box.y1 and box.y0 < other.bbox.y1
        if not is_in_row or not other.get_visible() or find_state(other) is not None:
            continue
        if other.bbox.x0 >= box.x1:
            cell.x1 = min(cell.x1, other.get_tightbbox().x0)
        elif other.bbox.x1 <= box.x0:
            cell.x0 = max(cell.x0, other.get_tightbbox().x1)
    return cell.padded(-_GAP * pixels_per_point(ax)).get_points()


def _legend_height(ax: Axes) -> float:
    """Return the height in pixels that a panel must leave free for a legend under it."""
    legend = state_of(ax).legend
    return 0 if legend is None else legend.room_under(ax)


def _raised(box: Array, bottom: float, top: float, height: float) -> Array:
    """Return a box as it lies once all between `bottom` and `top` is squeezed up by `height`."""
    squeeze = 1 - height / (top - bottom)
    return np.column_stack([box[:, 0], top - (top - box[:, 1]) * squeeze])


def _shrink_into(slot: _Slot, box: Array, cell: Array) -> None:
    """Give a panel as much of `box` as keeps its text within `cell`, unless too little is left."""
    figure = slot.ax.figure
    state = state_of(slot.ax)
    allowed = cell - state.overhang * figure.dpi
    lower_left = np.maximum(box[0], allowed[0])
    upper_right = np.minimum(box[1], allowed[1])
    if (upper_right - lower_left > _MIN_PANEL_FRACTION * np.ptp(cell, axis=0)).all():
        shrunk = Bbox(np.stack([lower_left, upper_right]))
        _move(slot.ax, shrunk.transformed(figure.transSubfigure.inverted()))
        state.moved = (slot.position, slot.ax.get_position(original=True))


def _move(ax: Axes, position: Bbox) -> None:
    """Move axes to a position in fractions of the figure, and leave them to any later layout."""
    # matplotlib takes axes whose position was set out of the layout.
    was_in_layout = ax.get_in_layout()
    ax.set_position(position)
    ax.set_in_layout(was_in_layout)
