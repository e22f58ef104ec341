"""Turns a user's empty axes into a hemisphere, a map or a rose, and keeps what the user has set.

`internals.change_projection` builds the axes again. This module carries the user's labels, text,
face colour and insets over to them.
"""

from typing import Any

from matplotlib.artist import Artist, getp
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Transform

from .internals import change_projection

# The properties of axes that mean the same under any projection.
_KEPT_PROPERTIES = (
    "anchor",
    "axes_locator",
    "facecolor",
    "gid",
    "in_layout",
    "label",
    "visible",
    "zorder",
)


def convert(ax: Any, projection: Any) -> None:
    """Give empty axes a cartopy projection, or "polar". They stay the same object.

    They keep their titles, axis labels, face colour, text, legend and insets. Text stays at the
    same place relative to the axes, even if it was placed in data coordinates.

    Raises
    ------
    ValueError
        If the axes hold data or a secondary axis, which the new projection would make meaningless.
    """
    _check_convertible(ax)
    figure = ax.figure
    parent = _parent_axes(ax)
    properties = {name: getp(ax, name) for name in _KEPT_PROPERTIES}
    old_axis_pair = (ax.xaxis, ax.yaxis)
    insets = list(ax.child_axes)
    decorations = _take_decorations(ax)
    if parent is not None or _shares_an_axis(ax):
        # Only removing axes parts them from their parent, and from those that share their limits.
        ax.remove()

    change_projection(ax, figure, projection)

    ax.set(**properties)
    if parent is None:
        figure.add_axes(ax)
    else:
        parent.add_child_axes(ax)
    for axis, old_axis in zip((ax.xaxis, ax.yaxis), old_axis_pair, strict=True):
        axis.set_label_position(old_axis.get_label_position())
        axis.label = old_axis.label
        axis.labelpad = old_axis.labelpad
    for inset in insets:
        ax.add_child_axes(inset)
    for decoration in decorations:
        ax.add_artist(decoration)
        # A letter in a corner lies outside the disc, which would clip it.
        decoration.set_clip_path(None)


def _check_convertible(ax: Axes) -> None:
    """Raise a ValueError if the axes hold something that another projection cannot keep."""
    if ax.has_data():
        raise ValueError(
            "This plot needs axes of another kind, and would erase what is drawn on these. "
            "Pass empty axes, or axes that hold an earlier plot of the same kind."
        )
    # A secondary axis is the only child of axes that is no Axes itself.
    if not all(isinstance(child, Axes) for child in ax.child_axes):
        raise ValueError(
            "This plot needs axes of another kind, on which their secondary axis would have no "
            "meaning. Pass axes that have none."
        )


def _parent_axes(ax: Any) -> Axes | None:
    """Return the axes of which `ax` is an inset, at any depth, or None if it is no inset."""
    candidates = list(ax.figure.axes)
    while candidates:
        candidate = candidates.pop()
        if ax in candidate.child_axes:
            return candidate
        candidates += candidate.child_axes
    return None


def _shares_an_axis(ax: Axes) -> bool:
    """Return whether other axes have the same x or y limits, as after `sharex=True`."""
    groups = (ax.get_shared_x_axes(), ax.get_shared_y_axes())
    return any(len(group.get_siblings(ax)) > 1 for group in groups)


def _take_decorations(ax: Axes) -> list[Artist]:
    """Remove and return the text, tables, legend and other artists of axes that hold no data."""
    decorations: list[Artist] = [*ax.texts, *ax.artists, *ax.tables]
    legend = ax.get_legend()
    if legend is not None and legend not in decorations:
        decorations.append(legend)
    for decoration in decorations:
        if isinstance(decoration, Annotation):
            decoration.xycoords = _pinned(decoration.xycoords, ax.transData)
            decoration.anncoords = _pinned(decoration.anncoords, ax.transData)
        decoration.remove()
    return decorations


def _pinned(coordinates: Any, data_transform: Transform) -> Any:
    """Return an annotation's coordinate system, with "data" replaced by the present transform.

    The word would come to mean the coordinates of the new projection.
    """
    if isinstance(coordinates, tuple):
        return tuple(_pinned(system, data_transform) for system in coordinates)
    return data_transform if coordinates == "data" else coordinates
