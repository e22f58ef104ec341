"""The explorer's dropdowns: what each offers for some data."""

from collections.abc import Container
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd
import xarray as xr

from ..core.regions.kinds import REGIONS, Kind
from ..engine.arguments.checks import check_kind
from ..engine.labels.lookup import label_names
from ..messages import check_choice
from ..plot.hemisphere.projection import PROJECTIONS

_VIEWS = {
    "frame's default": None,
    "median": "median",
    **{
        f"{'+' if sign > 0 else '−'}{name}": (sign * axis).tolist()
        for name, axis in zip("xyz", np.eye(3, dtype=int), strict=True)
        for sign in (1, -1)
    },
}
_NED_VIEWS = ("frame's default", "median", "north", "south", "east", "west", "down", "up")
_ZOOMS = {
    "whole": None,
    "auto": "auto",
    **{f"{each}°": each for each in (60, 45, 30, 20, 10, 5, 2)},
}
ONE, SIDE_BY_SIDE, OVERLAID = ARRANGEMENTS = ("one at a time", "side by side", "overlaid")


def show(control: widgets.DOMWidget, is_shown: bool) -> None:
    """Show or hide a control."""
    control.layout.display = None if is_shown else "none"


def kind_control(kind: Kind, has_center: bool) -> widgets.Dropdown:
    """Offer the kinds. A given centre is either a median or a pole, which a density lacks."""
    check_kind(kind)
    kinds = list(REGIONS)
    if has_center:
        kinds = ["elliptical", "circular"] if kind in ("elliptical", "circular") else [kind]
    return widgets.Dropdown(options=kinds, value=kind, description="kind")


def arrangement_control(roles: Container[str]) -> widgets.Dropdown:
    """Offer the arrangements, and start with the one that `col` or `hue` asks for."""
    chosen = SIDE_BY_SIDE if "col" in roles else OVERLAID if "hue" in roles else ONE
    return widgets.Dropdown(options=ARRANGEMENTS, value=chosen, description="show")


def projection_control(projection: str) -> widgets.Dropdown:
    """Offer the projections."""
    check_choice("projection", projection, list(PROJECTIONS))
    return widgets.Dropdown(options=list(PROJECTIONS), value=projection, description="projection")


def view_control(view: Any, frame: str) -> tuple[widgets.Dropdown, dict[str, Any]]:
    """Offer views by name. Also return the view of each name."""
    views: dict[str, Any] = dict(
        zip(_NED_VIEWS if frame == "ned" else _VIEWS, _VIEWS.values(), strict=True)
    )
    chosen = "frame's default" if view is None else view if isinstance(view, str) else "as given"
    views.setdefault(chosen, view)
    return widgets.Dropdown(options=list(views), value=chosen, description="view"), views


def zoom_control(zoom: Any) -> widgets.Dropdown:
    """Offer some zooms, and the given one."""
    zooms = _ZOOMS if zoom in _ZOOMS.values() else _ZOOMS | {f"{zoom}°": zoom}
    return widgets.Dropdown(
        options=list(zooms.items()), index=list(zooms.values()).index(zoom), description="zoom"
    )


def group_by_control(data: xr.DataArray, is_grouped: bool) -> widgets.Dropdown:
    """Offer the coordinates that split ungrouped data into a handful of groups."""
    labels = [
        (str(name), name)
        for name in ([] if is_grouped else label_names(data))
        if data[name].dtype.kind in "OUTbiu"
        and data[name].chunks is None
        and 2 <= pd.Series(data[name].values.ravel()).nunique() <= min(50, data.size // 9)
    ]
    control = widgets.Dropdown(options=[("nothing", None), *labels], description="group by")
    show(control, bool(labels))
    return control
