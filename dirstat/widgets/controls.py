"""The explorer's slider and menus, and what each offers for some data.

`explorer.py` says what they change.
"""

from collections.abc import Container, Hashable, Mapping
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd
import xarray as xr

from ..core.regions.kinds import REGIONS, Kind
from ..engine.arguments.checks import check_kind, check_proportion
from ..engine.labels.lookup import label_names
from ..messages import check_choice
from ..plot import style
from ..plot.hemisphere.projection import PROJECTIONS
from .trimming import STOPS

# With its margins, a widget that took the whole width would make its box scroll.
MAX_WIDTH = "97%"

# The arrangements of groups.
ONE_AT_A_TIME = "one at a time"
SIDE_BY_SIDE = "side by side"
OVERLAID = "overlaid"

_DEFAULT_VIEW = "frame's default"
# Views along the axes: the vector at the middle, its name, and its name in the frame "ned".
_AXIS_VIEWS = (
    ([1, 0, 0], "+x", "north"),
    ([-1, 0, 0], "−x", "south"),
    ([0, 1, 0], "+y", "east"),
    ([0, -1, 0], "−y", "west"),
    ([0, 0, 1], "+z", "down"),
    ([0, 0, -1], "−z", "up"),
)
# The angles from the middle of the disc to its rim that are offered, in degrees.
_ZOOM_ANGLES = (60, 45, 30, 20, 10, 5, 2)
# A coordinate is offered for grouping if it makes at most this many groups, which a menu can list,
_MAX_GROUPS = 50
# and if they have this many directions on average, which an ellipse needs.
_MIN_GROUP_SIZE = 3


def set_visible(widget: widgets.DOMWidget, is_visible: bool) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if is_visible else "none"


def tau_slider(tau: float) -> widgets.FloatSlider:
    """Return the slider, which takes a row of its own."""
    return widgets.FloatSlider(
        check_proportion(tau),
        min=0,
        max=1,
        step=STOPS[1],
        description="proportion trimmed, τ",
        readout_format=".2f",
        style={"description_width": "initial", "handle_color": style.BLUE},
        layout={"flex": "1 0 90%", "height": "40px", "align_items": "center"},
    )


def kind_menu(kind: Kind, has_given_center: bool) -> widgets.Dropdown:
    """Return a menu of the kinds of region.

    A centre that was given is either a direction or a pole, so only the kinds that take the same
    type of centre are then offered.
    """
    check_kind(kind)
    kinds = list(REGIONS)
    if has_given_center:
        kinds = [name for name in kinds if REGIONS[name].center_type == REGIONS[kind].center_type]
    return widgets.Dropdown(options=kinds, value=kind, description="kind")


def arrangement_menu(roles: Container[str]) -> widgets.Dropdown:
    """Return a menu of the arrangements, set to the one that a "col" or a "hue" asks for."""
    arrangement = ONE_AT_A_TIME
    if "col" in roles:
        arrangement = SIDE_BY_SIDE
    elif "hue" in roles:
        arrangement = OVERLAID
    options = (ONE_AT_A_TIME, SIDE_BY_SIDE, OVERLAID)
    return widgets.Dropdown(options=options, value=arrangement, description="show")


def arranged_roles(
    arrangement: str, given_roles: Mapping[str, Hashable], labels: list[Hashable]
) -> dict[str, Hashable]:
    """Return the options `col` and `hue` that give an arrangement.

    `given_roles` are those that the user passed, and `labels` are all that split the samples.
    """
    if arrangement == ONE_AT_A_TIME or not labels:
        return {}
    if arrangement == SIDE_BY_SIDE and len(given_roles) == 2:
        return dict(given_roles)
    role = "col" if arrangement == SIDE_BY_SIDE else "hue"
    return {role: next(iter(given_roles.values()), labels[-1])}


def projection_menu(projection: str | None) -> widgets.Dropdown:
    """Return a menu of the projections. For None, the explorer sets it once it has drawn."""
    menu = widgets.Dropdown(options=list(PROJECTIONS), description="projection")
    if projection is not None:
        check_choice("projection", projection, list(PROJECTIONS))
        menu.value = projection
    return menu


def view_menu(view: Any, frame: str) -> tuple[widgets.Dropdown, dict[str, Any]]:
    """Return a menu of names of views, and the plots' option `view` for each name."""
    views: dict[str, Any] = {_DEFAULT_VIEW: None, "median": "median"}
    for vector, name, ned_name in _AXIS_VIEWS:
        views[ned_name if frame == "ned" else name] = vector
    chosen = _DEFAULT_VIEW
    if view is not None:
        chosen = view if isinstance(view, str) else "as given"
        views.setdefault(chosen, view)
    return widgets.Dropdown(options=list(views), value=chosen, description="view"), views


def zoom_menu(zoom: Any) -> widgets.Dropdown:
    """Return a menu of some usual zooms and the given one."""
    zooms: dict[str, Any] = {"whole": None, "auto": "auto"}
    zooms |= {f"{angle}°": angle for angle in _ZOOM_ANGLES}
    if zoom not in zooms.values():
        zooms[f"{zoom}°"] = zoom
    menu = _menu_with_none(list(zooms.items()), "zoom")
    menu.value = zoom
    return menu


def group_by_menu(data: xr.DataArray, is_grouped: bool) -> widgets.Dropdown:
    """Return a menu of the coordinates that split ungrouped data. With none, it is hidden."""
    names = [] if is_grouped else [name for name in label_names(data) if _can_group(data, name)]
    options = [("nothing", None), *((str(name), name) for name in names)]
    menu = _menu_with_none(options, "group by")
    set_visible(menu, bool(names))
    return menu


def _can_group(data: xr.DataArray, name: Hashable) -> bool:
    """Return whether a coordinate holds names or whole numbers that make a handful of groups."""
    coordinate = data[name]
    if coordinate.dtype.kind not in "OUTbiu" or coordinate.chunks is not None:
        return False
    n_groups = pd.Series(np.ravel(coordinate.values)).nunique()
    n_directions = data.size // 3
    return 2 <= n_groups <= min(_MAX_GROUPS, n_directions // _MIN_GROUP_SIZE)


def _menu_with_none(options: list[tuple[str, Any]], description: str) -> widgets.Dropdown:
    """Return a menu of (label, value) pairs, the first of which has the value None.

    ipywidgets takes that value to mean that nothing is chosen, and would leave the menu blank.
    """
    menu = widgets.Dropdown(options=options, description=description)

    def show_first_for_none(_change: Any = None) -> None:
        if menu.index is None:
            menu.index = 0
            # The browser was just told to go blank, and its own value is never echoed unasked.
            menu.send_state("index")

    menu.observe(show_first_for_none, "index")
    show_first_for_none()
    return menu
