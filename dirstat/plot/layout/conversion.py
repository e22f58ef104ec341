"""Turns a user's empty axes into a hemisphere, a map or a rose, and keeps them the same object."""

from typing import Any

from cartopy.mpl.geoaxes import GeoAxes
from matplotlib.projections.polar import PolarAxes

_SIDES = ("left", "center", "right")


def convert(ax: Any, projection: Any) -> None:
    """Give axes a cartopy projection, or "polar".

    matplotlib cannot change a projection, and new axes would leave the user's variable, or the
    array from `plt.subplots`, pointing at dead ones. So the object is built again in its place.
    """
    figure = ax.figure
    if ax.has_data():
        raise ValueError(
            "This picture needs axes of another kind, and would erase what is drawn on these. "
            "Pass empty axes, or axes that hold an earlier picture of the same kind."
        )
    spec, locator = ax.get_subplotspec(), ax.get_axes_locator()
    place = ax.get_position(original=True) if spec is None else spec
    kept = {"label": ax.get_label(), "zorder": ax.get_zorder(), "gid": ax.get_gid()}
    titles = {side: ax.get_title(side) for side in _SIDES if ax.get_title(side)}
    texts = [(text, text.get_transform() is ax.transAxes) for text in ax.texts]
    parent = next((other for other in figure.axes if ax in other.child_axes), None)
    for text, _ in texts:
        text.remove()
    shared = (ax.get_shared_x_axes(), ax.get_shared_y_axes())
    if parent is not None or any(len(group.get_siblings(ax)) > 1 for group in shared):
        ax.remove()
    vars(ax).clear()
    if isinstance(projection, str):
        ax.__class__ = PolarAxes
    else:
        ax.__class__, kept["projection"] = GeoAxes, projection
    ax.__init__(figure, place, **kept)
    ax.set_axes_locator(locator)
    if parent is None:
        figure.add_axes(ax)
    else:
        parent.add_child_axes(ax)
    for side, title in titles.items():
        ax.set_title(title, loc=side)
    for text, is_on_axes in texts:
        text.set(transform=ax.transAxes if is_on_axes else ax.transData, clip_path=None)
        ax.add_artist(text)
