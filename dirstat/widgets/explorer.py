"""The tau explorer: its controls, and what each of them changes."""

from base64 import b64encode
from collections.abc import Hashable
from typing import Any, get_args

import ipywidgets as widgets
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..core.analysis import Kind, Scatter
from ..directions.constructors import Directions
from ..directions.positions import position_names
from ..engine.arguments import check_kind, check_share
from ..engine.layout import Dims
from ..messages import callers_frame, check_choice
from ..plot import style
from ..plot.hemisphere.projection import PROJECTIONS
from ..plot.keywords import DEFAULTS
from ..plot.place_map import PlaceMap
from ..stats.topic import selection_of
from ..stats.view import Statistics
from . import readout
from .canvas import MapCanvas, SphereCanvas
from .pointer import Pointer
from .samples import Fitted, label_choices
from .source_code import SourceCode
from .trimming import STOPS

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
_ARRANGEMENTS = ("one at a time", "side by side", "overlaid")
# Beyond these, several groups or a map would be too crowded to read, and too slow to move.
_MOST_AT_ONCE, _MOST_MAPPED = 24, 100_000


class Explorer(widgets.HBox):
    """A picture of trimming with a slider for tau. `.sph.explore()` makes it.

    Attributes
    ----------
    tau : ipywidgets.FloatSlider
        The share outside the contour. A larger tau is a smaller, more central region.
    kind, projection, view, zoom, group_by, group, arrangement : ipywidgets.Dropdown
        The other controls. `group_by` shows only where the data are not yet grouped.
        `arrangement` is "one at a time", "side by side" or "overlaid".
    robust, show_map : ipywidgets.Checkbox
        Whether the scatter is robust, and whether data with positions get a map.
    slice : ipywidgets.IntSlider
        Which slice of a volume the map shows.
    image, map_image : ipywidgets.Image
        The picture, and the map.
    readout, pointed, warnings : ipywidgets.HTML
        The semi-axes and the counts; the direction under the mouse; what fitting warned of.
    code, map_code : str
        A line of code that draws the current picture, and one for the map.

    Examples
    --------
    >>> data = dirstat.datasets.fibre_specimens()
    >>> explorer = data.sph.groupby("specimen").explore(0.15)
    >>> explorer.code
    "data.sph.groupby('specimen').plot.trim(0.15, select={'specimen': 'A'})"
    >>> explorer.close()
    """

    def __init__(
        self,
        source: Statistics,
        tau: float,
        dim: Dims,
        kind: Kind,
        projection: str,
        view: Directions | None,
        center: Directions | None,
        scatter: Scatter,
        col: Hashable | None = None,
        hue: Hashable | None = None,
        zoom: float | str | None = None,
    ) -> None:
        # First, so that a widget whose arguments are refused can still be closed.
        self._parts: list[widgets.Widget] = []
        super().__init__(layout={"flex_flow": "row wrap", "align_items": "flex-start"})
        share = check_share(tau)
        check_kind(kind)
        check_choice("projection", projection, list(PROJECTIONS))
        check_choice("scatter", scatter, get_args(Scatter))
        self._selection, self._dim, self._center = selection_of(source), dim, center
        self._roles = {
            role: name for role, name in (("col", col), ("hue", hue)) if name is not None
        }
        frame = callers_frame()[0]
        self._code = SourceCode(
            source, {"center": center, "view": view}, {**frame.f_globals, **frame.f_locals}
        )
        self._fits: dict[tuple, Fitted] = {}
        # Set while several controls change together, so that only the end is drawn.
        self._is_changing = False
        self._canvas, self._map = SphereCanvas(), MapCanvas()
        self._place: PlaceMap | None = None
        self._make_controls(share, kind, projection, view, scatter, zoom)
        self._list_groups()
        self._compose()
        self._pointer = Pointer(self.image, self._canvas, self._point_at, self._turn_to)
        self._parts += self._pointer.events
        self.tau.observe(self._render, "value")
        self.group_by.observe(self._regroup, "value")
        for control in (self.projection, self.view, self.zoom):
            control.observe(self._compose_spheres, "value")
        for control in (
            self.kind,
            self.robust,
            self.group,
            self.arrangement,
            self.show_map,
            self.slice,
        ):
            control.observe(self._compose, "value")

    @property
    def selection(self) -> xr.DataArray:
        """The data trimmed as set: every group by its own contour, not only the one shown."""
        facets = self._fitted.facets
        return facets.view.trim(self.tau.value, kind=self.kind.value, **facets.fitted)

    @property
    def figure(self) -> Figure:
        """The matplotlib figure, as it is now."""
        return self._canvas.figure

    @property
    def map_figure(self) -> Figure | None:
        """That of the map, if one is shown."""
        return None if self._place is None else self._map.figure

    def close(self) -> None:
        """Remove the widget from the notebook and release its parts."""
        for part in self._parts:
            part.unobserve_all()
            for attribute in (getattr(part, "layout", None), getattr(part, "style", None)):
                if attribute is not None:
                    attribute.close()
            part.close()
        self._parts = []
        if self.comm is not None:
            self.layout.close()
        super().close()

    def __repr__(self) -> str:
        return f"<Explorer of {getattr(self, 'code', 'nothing')}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """Add the picture, which is what a saved notebook shows."""
        return {
            **super()._repr_mimebundle_(**options),
            "image/png": b64encode(self.image.value).decode(),
        }

    def _make_controls(
        self, tau: float, kind: str, projection: str, view: Any, scatter: str, zoom: Any
    ) -> None:
        data, layout = self._selection.data, self._selection.layout(self._dim)
        names = _NED_VIEWS if layout.marks.frame == "ned" else _VIEWS
        self._views: dict[str, Any] = dict(zip(names, _VIEWS.values(), strict=True))
        chosen = (
            view if isinstance(view, str) else "frame's default" if view is None else "as given"
        )
        self._views.setdefault(chosen, view)
        zooms = _ZOOMS if zoom in _ZOOMS.values() else _ZOOMS | {f"{zoom}°": zoom}
        labels = [] if layout.sizes or self._roles else label_choices(data)
        # A given centre is either a median or a pole.
        kinds = [
            each
            for each in get_args(Kind)
            if self._center is None or (each == "girdle") == (kind == "girdle")
        ]
        arrangement = _ARRANGEMENTS[1 if "col" in self._roles else 2 if self._roles else 0]
        self.tau = widgets.FloatSlider(
            tau, min=0, max=1, step=STOPS[1], description="τ", readout_format=".2f"
        )
        self.kind = widgets.Dropdown(options=kinds, value=kind, description="kind")
        self.robust = widgets.Checkbox(scatter == "robust", description="robust scatter")
        self.group_by = widgets.Dropdown(
            options=[("nothing", None), *((str(name), name) for name in labels)],
            description="group by",
        )
        self.arrangement = widgets.Dropdown(
            options=_ARRANGEMENTS, value=arrangement, description="show"
        )
        self.group = widgets.Dropdown(description="group")
        self.projection = widgets.Dropdown(
            options=list(PROJECTIONS), value=projection, description="projection"
        )
        self.view = widgets.Dropdown(options=list(self._views), value=chosen, description="view")
        self.zoom = widgets.Dropdown(
            options=list(zooms.items()), index=list(zooms.values()).index(zoom), description="zoom"
        )
        place = (
            PlaceMap(self._selection, None, None, None)
            if sum(bool(data[each].ndim) for each in position_names(data).values()) > 1
            else None
        )
        self._sliced = (
            next(
                (
                    dim
                    for dim in place.fields
                    if dim not in layout.sizes and data[dim].dtype.kind in "fiu"
                ),
                None,
            )
            if place
            else None
        )
        self.show_map = widgets.Checkbox(
            place is not None and (place.is_field or data.size <= 3 * _MOST_MAPPED),
            description="map of what is trimmed",
        )
        n_slices = 1 if self._sliced is None else data.sizes[self._sliced]
        self.slice = widgets.IntSlider(
            n_slices // 2, max=n_slices - 1, description="slice", continuous_update=False
        )
        _show(self.group_by, bool(labels))
        _show(self.show_map, place is not None)
        self.image, self.map_image = (
            widgets.Image(format="png", layout={"max_width": "97%", "object_fit": "contain"})
            for _ in range(2)
        )
        self.readout, self.warnings, self._code_lines = (
            widgets.HTML(),
            widgets.HTML(),
            widgets.HTML(),
        )
        # Its height is fixed, or pointing would shift what is under the mouse.
        self.pointed = widgets.HTML(readout.HINT, layout={"min_height": "5.5em"})
        controls = [
            self.tau,
            self.kind,
            self.robust,
            self.group_by,
            self.arrangement,
            self.group,
            self.projection,
            self.view,
            self.zoom,
            self.show_map,
            self.slice,
        ]
        for control in controls:
            control.layout.max_width = "97%"
        pictures = widgets.VBox(
            [self.image, self.pointed],
            layout={"flex": "0 1 auto", "max_width": "100%"},
        )
        column = widgets.VBox(
            [*controls, self.readout, self.warnings, self.map_image, self._code_lines],
            layout={"flex": "1 1 300px", "max_width": "420px"},
        )
        self.children = [pictures, column]
        self._parts = [*pictures.children, *column.children, *self.children]

    @property
    def _fit(self) -> dict[str, Any]:
        return {"center": self._center, "scatter": "robust" if self.robust.value else "covariance"}

    @property
    def _fitted(self) -> Fitted:
        label, is_girdle = self.group_by.value, self.kind.value == "girdle"
        if (key := (label, is_girdle, self.robust.value)) not in self._fits:
            selection = self._selection if label is None else self._selection.groupby([label])
            self._fits[key] = Fitted(
                selection, self._dim, DEFAULTS | self._fit | self._roles, is_girdle
            )
        return self._fits[key]

    def _list_groups(self) -> None:
        fitted, labels = self._fitted, self._fitted.facets.labels
        filled = np.flatnonzero(fitted.facets.counts).tolist() or [0]
        self.group.options = [(fitted.name(sample), sample) for sample in filled]
        self.group.value = filled[0]
        can_share = bool(self._roles) or (
            bool(labels) and len([*labels.values()][-1]) <= _MOST_AT_ONCE
        )
        self.arrangement.value = self.arrangement.value if can_share else _ARRANGEMENTS[0]
        _show(self.arrangement, can_share)

    def _regroup(self, _: Any) -> None:
        self._is_changing = True
        try:
            self._list_groups()
        finally:
            self._is_changing = False
        self._compose()

    def _layout_keywords(self) -> dict[str, Any]:
        """Return `col`, `hue` and `select`. The group picks along the labels that have no role."""
        labels, place = (
            self._fitted.labels(self.group.value),
            _ARRANGEMENTS.index(self.arrangement.value),
        )
        shared = [*self._roles.values(), *reversed(labels)][:1]
        roles = dict(zip([("col", "hue")[place - 1]] * (place > 0), shared, strict=False))
        roles = self._roles if place == 1 and len(self._roles) == 2 else roles
        return roles | {
            "select": {name: each for name, each in labels.items() if name not in roles.values()}
            or None
        }

    def _compose(self, _: Any = None) -> None:
        if self._is_changing:
            return
        self._place, data = None, self._selection.data
        if self.show_map.value:
            # Groups of scattered fibres are usually specimens, which share their coordinates.
            is_field = PlaceMap(self._selection, None, None, None).is_field
            select = (
                (self._layout_keywords()["select"] or {})
                if is_field
                else self._fitted.labels(self.group.value)
            )
            if self._sliced is not None:
                select |= {self._sliced: data[self._sliced].values[self.slice.value].item()}
            self._mapped = select or None
            self._place = PlaceMap(self._fitted.facets.selection, None, None, select)
            self._map.compose(self._place, self._fitted.trimming(self.kind.value).depth)
        _show(self.map_image, self._place is not None)
        _show(self.slice, self._place is not None and self._sliced is not None)
        _show(
            self.group,
            bool(
                self._layout_keywords()["select"]
                or (self._place and not self._place.is_field and self._mapped)
            ),
        )
        self._compose_spheres()

    def _compose_spheres(self, _: Any = None) -> None:
        if self._is_changing:
            return
        self._shown = {
            "projection": self.projection.value,
            "view": self._views[self.view.value],
            "zoom": self.zoom.value,
            **self._layout_keywords(),
        }
        self._canvas.compose(self._fitted.facets, DEFAULTS | self._shown)
        width = "460px" if self.figure.get_figwidth() <= style.COLUMN_WIDTH else "640px"
        self.image.layout.width = self.pointed.layout.width = width
        self.pointed.layout.max_width, self.map_image.layout.width = "97%", "340px"
        self._render()

    def _render(self, _: Any = None) -> None:
        tau, kind, fitted = self.tau.value, self.kind.value, self._fitted
        trimming, fit = fitted.trimming(kind), {"dim": self._dim, **self._fit, "kind": kind}
        readings = {sample: trimming.read(sample, tau) for sample in self._canvas.samples}
        self.image.value = self._canvas.render(
            trimming.is_kept(tau), {sample: each.curve for sample, each in readings.items()}
        )
        self.readout.value = readout.counts(
            {fitted.name(sample): each for sample, each in readings.items()}, tau, kind
        )
        self.warnings.value = readout.warnings(fitted.warnings)
        self.code, self.map_code = (
            self._code.call("plot.trim", f"{tau:.12g}", fit | self._shown),
            "",
        )
        if self._place is not None:
            self.map_image.value = self._map.render(tau)
            # In a field no select names the label that splits the samples.
            split = [
                name
                for name in (*self._roles.values(), self.group_by.value)
                if name is not None
                and name not in (*self._selection.layout(self._dim).sizes, *(self._mapped or ()))
            ]
            self.map_code = self._code.call(
                "plot.map",
                f"'trimmed', tau={tau:.12g}",
                fit | {"select": self._mapped},
                split or None,
            )
        self._code_lines.value = readout.code(filter(None, (self.code, self.map_code)))

    def _point_at(self, row: int | None) -> None:
        if row is not None:
            depth = self._fitted.trimming(self.kind.value).depth_of_drawn[row]
            self.pointed.value = readout.direction(*self._fitted.of_point(row), depth)
        else:
            self.pointed.value = readout.HINT

    def _turn_to(self, view: list) -> None:
        self._views["dragged"], self._is_changing = view, True
        try:
            self.view.options = list(self._views)
            self.view.value = "dragged"
        finally:
            self._is_changing = False
        self._compose_spheres()


def _show(control: widgets.DOMWidget, is_shown: bool) -> None:
    control.layout.display = None if is_shown else "none"
