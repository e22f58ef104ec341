"""The tau explorer: its controls, and what each of them changes."""

from base64 import b64encode
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any, get_args

import ipywidgets as widgets
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..core.analysis import Kind, Scatter
from ..directions.constructors import Directions
from ..engine.arguments import check_share
from ..engine.layout import Dims
from ..messages import callers_frame, check_choice
from ..plot import style
from ..plot.continuous import continuous_hue
from ..plot.keywords import DEFAULTS
from ..stats.topic import selection_of
from ..stats.view import Statistics
from . import readout
from .canvas import SphereCanvas
from .controls import (
    ARRANGEMENTS,
    ONE,
    OVERLAID,
    SIDE_BY_SIDE,
    group_by_control,
    kind_control,
    projection_control,
    show,
    view_control,
    zoom_control,
)
from .linked_map import LinkedMap
from .pointer import Pointer
from .samples import Fitted
from .source_code import SourceCode
from .trimming import STOPS

# More groups than this would be too crowded to read, and too slow to move.
_MOST_AT_ONCE = 24


class Explorer(widgets.HBox):
    """A picture of trimming with a slider for tau. `.sph.explore()` makes it.

    Attributes
    ----------
    tau : ipywidgets.FloatSlider
        The share of the directions that is trimmed. Set ``tau.value`` to move the slider.
    kind, projection, view, zoom : ipywidgets.Dropdown
        The shape of the contour, the projection, the direction at the middle of the disc, and
        the angle from there to the rim.
    group_by, group : ipywidgets.Dropdown
        The coordinate that splits the data, and the group that is shown. `group_by` appears only
        if the data are not grouped already.
    arrangement : ipywidgets.Dropdown
        Whether groups are shown "one at a time", "side by side" or "overlaid".
    robust : ipywidgets.Checkbox
        Whether the ellipse is estimated so that outliers hardly affect it.
    show_map : ipywidgets.Checkbox
        Whether to show a map of the trimmed directions, for data that have positions.
    slice : ipywidgets.IntSlider
        The slice of a volume that the map shows.
    image, map_image : ipywidgets.Image
        The picture of the sphere, and the map.
    readout : ipywidgets.HTML
        The size of the contour, and the numbers of kept and trimmed directions.
    pointed : ipywidgets.HTML
        The angles, depth and labels of the direction under the mouse.
    warnings : ipywidgets.HTML
        The warnings that the current fit gave.
    code, map_code : str
        A line of code that draws the current picture, and one that draws the map.

    Examples
    --------
    >>> data = dirstat.datasets.fibre_specimens()
    >>> explorer = data.sph.groupby("specimen").explore(0.15)
    >>> explorer.code
    "YOUR_DATA.sph.groupby('specimen').plot.trim(0.15, select={'specimen': 'A'})"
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
        super().__init__(
            layout={"flex_flow": "row wrap", "align_items": "flex-start", "max_width": "1080px"}
        )
        check_choice("scatter", scatter, get_args(Scatter))
        self._selection, self._dim, self._center = selection_of(source), dim, center
        self._roles = {
            role: name for role, name in (("col", col), ("hue", hue)) if name is not None
        }
        frame, layout = callers_frame()[0], self._selection.layout(dim)
        self._code = SourceCode(
            source, {"center": center, "view": view}, {**frame.f_globals, **frame.f_locals}
        )
        self._own_labels, self._fits = list(layout.sizes), dict[tuple, Fitted]()
        self._continuous = [
            name
            for name in self._roles.values()
            if continuous_hue(self._selection, dim, DEFAULTS | {"hue": name}) is not None
        ]
        # Set while several controls change together, so that only the end is drawn.
        self._is_changing = False
        self.tau = widgets.FloatSlider(
            check_share(tau),
            min=0,
            max=1,
            step=STOPS[1],
            description="share trimmed, τ",
            readout_format=".2f",
            style={"description_width": "initial", "handle_color": style.BLUE},
            layout={"flex": "1 0 90%", "height": "40px", "align_items": "center"},
        )
        self.kind = kind_control(kind, center is not None)
        self.robust = widgets.Checkbox(scatter == "robust", description="robust scatter")
        self.group_by = group_by_control(layout.data, bool(layout.sizes or self._roles))
        arrangement = SIDE_BY_SIDE if col is not None else ONE if hue is None else OVERLAID
        self.arrangement = widgets.Dropdown(
            options=ARRANGEMENTS, value=arrangement, description="show"
        )
        self.group = widgets.Dropdown(description="group")
        self.projection, self.zoom = projection_control(projection), zoom_control(zoom)
        self.view, self._views = view_control(view, layout.marks.frame)
        self._canvas, self._map = SphereCanvas(), LinkedMap(self._selection, dim)
        self.show_map, self.slice, self.map_image = (
            self._map.switch,
            self._map.slice,
            self._map.image,
        )
        self._lay_out()
        self._regroup()
        self._pointer = Pointer(self.image, self._canvas, self._point_at, self._turn_to)
        self._parts += self._pointer.events
        self.tau.observe(self._render, "value")
        self.group_by.observe(self._regroup, "value")

    @property
    def selection(self) -> xr.DataArray:
        """The trimmed data. Every group is trimmed by its own contour, even if it is not shown."""
        facets = self._fitted.facets
        return facets.view.trim(self.tau.value, kind=self.kind.value, **facets.fitted)

    @property
    def figure(self) -> Figure:
        """The matplotlib figure, as it is now."""
        return self._canvas.figure

    @property
    def map_figure(self) -> Figure | None:
        """The matplotlib figure of the map, or None if no map is shown."""
        return self._map.canvas.figure if self._map.is_shown else None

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
        """Add the picture and its warnings, which are what a saved notebook shows."""
        png = b64encode(self.image.value).decode()
        bundle = {**super()._repr_mimebundle_(**options), "image/png": png}
        if self.warnings.value:
            bundle["text/html"] = readout.picture(png) + self.warnings.value
        return bundle

    def _lay_out(self) -> None:
        """Put the picture beside the controls, and say which of them redraw what."""
        of_data = [self.kind, self.robust, self.arrangement, self.group]
        of_view, of_map = [self.projection, self.view, self.zoom], [self.show_map, self.slice]
        controls = [self.group_by, *of_data, *of_view, *of_map]
        for control in controls:
            control.layout.max_width = "97%"
        for control in controls[1:]:
            control.observe(self._compose_spheres if control in of_view else self._compose, "value")
        self.image = widgets.Image(format="png", layout={"max_width": "97%"})
        self.readout, self.warnings, self._code_lines = (widgets.HTML() for _ in range(3))
        # Its height is fixed, or pointing would shift what is under the mouse.
        self.pointed = widgets.HTML(
            readout.HINT, layout={"min_height": "5.5em", "max_width": "97%"}
        )
        pictures = widgets.VBox(
            [self.image, self.pointed], layout={"flex": "0 1 auto", "max_width": "100%"}
        )
        told = [self.readout, self.warnings, self.map_image]
        column = widgets.VBox(
            [*controls, *told], layout={"flex": "1 1 300px", "max_width": "420px"}
        )
        self._code_lines.layout.flex = "1 1 90%"
        self.tau.add_class(readout.SLIDER_CLASS)
        sheet = widgets.HTML(readout.STYLE_SHEET, layout={"display": "none"})
        self.children = [self.tau, pictures, column, self._code_lines, sheet]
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

    @contextmanager
    def _changing(self) -> Iterator[None]:
        self._is_changing = True
        try:
            yield
        finally:
            self._is_changing = False

    def _regroup(self, _: Any = None) -> None:
        fitted, labels = self._fitted, list(self._fitted.facets.labels.values())
        filled = np.flatnonzero(fitted.facets.counts).tolist() or [0]
        can_share = bool(self._roles or (labels and len(labels[-1]) <= _MOST_AT_ONCE))
        with self._changing():
            self.group.options = [(fitted.name(sample), sample) for sample in filled]
            self.group.value = filled[0]
            self.arrangement.value = self.arrangement.value if can_share else ONE
        show(self.arrangement, can_share)
        self._compose()

    def _arranged(self) -> tuple[dict[str, Hashable], dict[Hashable, Any]]:
        """Return the labels of `col` and `hue`, and the chosen group along the others."""
        labels, how = self._fitted.labels(self.group.value), self.arrangement.value
        if how == ONE or not labels:
            return {}, labels
        roles = {
            "col" if how == SIDE_BY_SIDE else "hue": [*self._roles.values(), *reversed(labels)][0]
        }
        if how == SIDE_BY_SIDE and len(self._roles) == 2:
            roles = self._roles
        return roles, {name: each for name, each in labels.items() if name not in roles.values()}

    def _compose(self, _: Any = None) -> None:
        if self._is_changing:
            return
        fitted, select = self._fitted, self._arranged()[1]
        if self._map.is_shown and not self._map.is_field:
            # Groups of scattered fibres are usually specimens, which share their coordinates.
            select = fitted.labels(self.group.value)
        self._map.compose(fitted.facets.selection, fitted.trimming(self.kind.value).depth, select)
        show(self.group, bool(select))
        self._compose_spheres()

    def _compose_spheres(self, _: Any = None) -> None:
        if self._is_changing:
            return
        roles, select = self._arranged()
        view = {
            "projection": self.projection.value,
            "view": self._views[self.view.value],
            "zoom": self.zoom.value,
        }
        self._shown = {**view, **roles, "select": select or None}
        self._canvas.compose(self._fitted.facets, DEFAULTS | self._shown)
        width = "460px" if self.figure.get_figwidth() <= style.COLUMN_WIDTH else "640px"
        self.image.layout.width = self.pointed.layout.width = width
        self._render()

    def _render(self, _: Any = None) -> None:
        tau, kind, fitted = self.tau.value, self.kind.value, self._fitted
        trimming, fit = fitted.trimming(kind), {"dim": self._dim, **self._fit, "kind": kind}
        readings = {sample: trimming.read(sample, tau) for sample in self._canvas.samples}
        curves = {sample: each.curve for sample, each in readings.items()}
        self.image.value = self._canvas.render(trimming.is_kept(tau), curves)
        self.readout.value = readout.counts(
            {fitted.name(sample): each for sample, each in readings.items()}, tau, kind
        )
        self.warnings.value = readout.warnings(fitted.warnings)
        # The explorer takes every hue for groups, which plot.trim must be told of a continuous one.
        is_many = self._shown.get("hue") in self._continuous
        self.code = self._code.call(
            "plot.trim", f"{tau:.12g}", fit | self._shown, self._shown["hue"] if is_many else None
        )
        self.map_code = ""
        if self._map.is_shown:
            self._map.render(tau)
            select = self._map.select
            unnamed = [
                name for name in fitted.facets.labels if name not in (*self._own_labels, *select)
            ]
            first = f"'trimmed', tau={tau:.12g}"
            self.map_code = self._code.call(
                "plot.map", first, fit | {"select": select or None}, unnamed or None
            )
        self._code_lines.value = readout.code(filter(None, (self.code, self.map_code)))

    def _point_at(self, row: int | None) -> None:
        if row is None:
            self.pointed.value = readout.HINT
            return
        depth = self._fitted.trimming(self.kind.value).depth_of_drawn[row]
        self.pointed.value = readout.direction(*self._fitted.of_point(row), depth)

    def _turn_to(self, view: list) -> None:
        self._views["dragged"] = view
        with self._changing():
            self.view.options = list(self._views)
            self.view.value = "dragged"
        self._compose_spheres()
