"""Room for labels and a legend, on a page that has no layout engine."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from ...core.geometry import Array
from .sizing import allotted, cell_of, find_state, pixels_per_point, state_of

# Between a panel's text and the edge of its cell, in points.
_GAP = 2


def make_room(panels: Sequence[Any]) -> None:
    """Move and shrink axes that no layout engine looks after, until their text and legend fit.

    A colour bar takes its room in this way too. Axes that leave enough room stay where they are.
    """
    panels = [ax for ax in panels if ax.get_axes_locator() is None]
    if not panels:
        return
    states = [state_of(ax) for ax in panels]
    starts = [state.unmoved_position() for state in states]
    for ax, start in zip(panels, starts, strict=True):
        _move(ax, start)
    gap = _GAP * pixels_per_point(panels[0])
    others = [ax for ax in panels[0].figure.axes if find_state(ax) is None and ax.get_visible()]
    cells = np.array([_free_cell(ax, others).padded(-gap).get_points() for ax in panels])
    boxes = np.array([allotted(ax).get_points() for ax in panels])
    bottom, top = cells[:, 0, 1].min(), cells[:, 1, 1].max()
    for _ in range(4):
        # All the rows share the cost of a legend that lies under the last.
        lowest = min(state.get_tightbbox().y0 for state in states)
        under = max(s.legend.room_under(s.axes) if s.legend is not None else 0 for s in states)
        under = min(under, 0.6 * (top - bottom))
        for ax, state, cell, box, start in zip(panels, states, cells, boxes, starts, strict=True):
            cell = _raised(cell, bottom, top, under) if lowest < bottom else cell
            box = _raised(box, bottom, top, min(max(bottom - lowest, 0), under))
            inner = cell - state.overhang * ax.figure.dpi
            box = np.stack([np.maximum(box[0], inner[0]), np.minimum(box[1], inner[1])])
            if (box[1] - box[0] > 0.15 * np.ptp(cell, axis=0)).all():
                _move(ax, Bbox(box).transformed(ax.figure.transSubfigure.inverted()))
                state.moved = start, ax.get_position(original=True)


def _free_cell(ax: Any, others: list[Axes]) -> Bbox:
    """Return a panel's cell, without the part that the user's other axes write in."""
    cell, own = cell_of(ax, as_gridded=True), allotted(ax)
    for other in others:
        is_in_row = other.bbox.y0 < own.y1 and own.y0 < other.bbox.y1
        used: Any = other.get_tightbbox() if is_in_row else None
        if is_in_row and other.bbox.x0 >= own.x1:
            cell.x1 = min(cell.x1, used.x0)
        elif is_in_row and other.bbox.x1 <= own.x0:
            cell.x0 = max(cell.x0, used.x1)
    return cell


def _raised(box: Array, bottom: float, top: float, height: float) -> Array:
    """Return a box as it would lie if all between `bottom` and `top` left a strip free under it."""
    ys = top - (top - box[:, 1]) * (1 - height / (top - bottom))
    return np.column_stack([box[:, 0], ys])


def _move(ax: Axes, position: Bbox) -> None:
    was_in_layout = ax.get_in_layout()
    ax.set_position(position)
    ax.set_in_layout(was_in_layout)
