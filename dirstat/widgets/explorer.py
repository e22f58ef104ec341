"""The tau explorer: its controls, and what each of them changes."""

from collections.abc import Hashable
from html import escape
from typing import Any, get_args

import ipywidgets as widgets
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from ..core.analysis import Kind, Scatter
from ..directions.constructors import Directions
from ..engine.arguments import check_kind, check_share
from ..engine.groups import label_names
from ..engine.layout import Dims
from ..messages import callers_frame, check_choice
from ..plot.facets import Facets
from ..plot.hemisphere.projection import PROJECTIONS
from ..plot.keywords import DEFAULTS
from ..plot.look import spell_label
from ..stats.topic import selection_of
from ..stats.view import Statistics
from .canvas import Canvas
from .source_code import source_code
from .trimming import STOPS, Reading, Trimming

_MOST_DRAWN = 30_000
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


class Explorer(widgets.HBox):
    """A picture of trimming with a slider for tau. `.sph.explore()` makes it.

    Attributes
    ----------
    tau : ipywidgets.FloatSlider
        The share outside the contour. A larger tau is a smaller, more central region.
    kind, projection, view, group_by, group : ipywidgets.Dropdown
        The other controls. `group_by` shows only where the data are not yet grouped.
    image : ipywidgets.Image
        The picture.
    readout : ipywidgets.HTML
        The semi-axes and the counts.
    code : str
        A line of code that draws the current picture.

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
    ) -> None:
        # First, so that a widget whose arguments are refused can still be closed.
        self._parts: list[widgets.Widget] = []
        super().__init__(layout={"flex_flow": "row wrap", "align_items": "center"})
        share = check_share(tau)
        check_kind(kind)
        check_choice("projection", projection, list(PROJECTIONS))
        self._source = source
        self._fit: dict[str, Any] = {"dim": dim, "center": center, "scatter": scatter}
        self._fit_samples(None)
        self._name_arguments(view)
        self._canvas = Canvas()
        self._make_controls(share, kind, projection, view)
        self._compose()
        self.tau.observe(self._render, "value")
        self.kind.observe(self._render, "value")
        self.group_by.observe(self._regroup, "value")
        for control in (self.group, self.projection, self.view):
            control.observe(self._compose, "value")

    @property
    def selection(self) -> xr.DataArray:
        """The data trimmed as set: every group by its own contour, not only the one shown."""
        facets = self._facets
        return facets.view.trim(self.tau.value, kind=self.kind.value, **facets.fitted)

    @property
    def figure(self) -> Figure:
        """The matplotlib figure, as it is now."""
        return self._canvas.figure

    def close(self) -> None:
        """Remove the widget from the notebook and release its parts."""
        for part in self._parts:
            part.unobserve_all()
            for attribute in (part.layout, getattr(part, "style", None)):
                if attribute is not None:
                    attribute.close()
            part.close()
        self._parts = []
        if self.comm is not None:
            self.layout.close()
        super().close()

    def __repr__(self) -> str:
        return "<Explorer: a widget, which needs a running notebook>"

    def _name_arguments(self, view: Directions | None) -> None:
        """Find how the user's own code would spell the data and the fixed arguments."""
        frame = callers_frame()[0]
        variables = {**frame.f_globals, **frame.f_locals}
        self._source_code = source_code(self._source, variables)
        self._fixed_code = {}
        for keyword, value in (self._fit | {"view": view}).items():
            if isinstance(value, xr.DataArray) and value.ndim > 1:
                known = (name for name, each in variables.items() if each is value)
                self._fixed_code[keyword] = next(known, keyword)
            elif isinstance(value, xr.DataArray | np.ndarray):
                self._fixed_code[keyword] = repr(np.asarray(value).tolist())
            else:
                self._fixed_code[keyword] = repr(value)

    def _make_controls(self, tau: float, kind: str, projection: str, view: Any) -> None:
        names = _NED_VIEWS if self._facets.marks.frame == "ned" else _VIEWS
        self._views: dict[str, Any] = dict(zip(names, _VIEWS.values(), strict=True))
        chosen = "frame's default" if view is None else "as given"
        chosen = view if isinstance(view, str) and view == "median" else chosen
        self._views.setdefault(chosen, view)
        labels = [] if self._facets.labels else _label_choices(self._facets.selection.data)
        self.tau = widgets.FloatSlider(
            tau, min=0, max=1, step=STOPS[1], description="τ", readout_format=".2f"
        )
        self.kind = widgets.Dropdown(options=get_args(Kind), value=kind, description="kind")
        self.projection = widgets.Dropdown(
            options=list(PROJECTIONS), value=projection, description="projection"
        )
        self.view = widgets.Dropdown(options=list(self._views), value=chosen, description="view")
        self.group_by = widgets.Dropdown(
            options=[("nothing", None), *((str(name), name) for name in labels)],
            description="group by",
            layout={"display": None if labels else "none"},
        )
        self.group = widgets.Dropdown(description="group")
        self._list_groups()
        self.image = widgets.Image(format="png", layout={"width": "460px", "max_width": "100%"})
        self.readout, self._code_line = widgets.HTML(), widgets.HTML()
        controls = [self.tau, self.kind, self.group_by, self.group, self.projection, self.view]
        column = widgets.VBox([*controls, self.readout, self._code_line], layout={"width": "340px"})
        self.children = [self.image, column]
        self._parts = [*column.children, *self.children]

    def _fit_samples(self, label: Any) -> None:
        selection, fit = selection_of(self._source), DEFAULTS | self._fit
        selection = selection if label is None else selection.groupby([label])
        self._facets = Facets(selection, fit["dim"], fit, _MOST_DRAWN)
        self._trimmings: dict[str, Trimming] = {}

    def _labels(self, sample: int) -> dict[Any, Any]:
        facets = self._facets
        picked = {name: facets.labels[name][at] for name, at in facets.position(sample).items()}
        return {
            name: str(label) if isinstance(label, np.datetime64) else np.array(label).item()
            for name, label in picked.items()
        }

    def _list_groups(self) -> None:
        filled = np.flatnonzero(self._facets.counts).tolist() or [0]
        self.group.options = [
            (
                ", ".join(
                    f"{name} {spell_label(label)}" for name, label in self._labels(sample).items()
                ),
                sample,
            )
            for sample in filled
        ]
        self.group.value = filled[0]
        self.group.layout.display = None if self._facets.labels else "none"

    def _regroup(self, _: Any) -> None:
        self._fit_samples(self.group_by.value)
        self.group.unobserve(self._compose, "value")
        self._list_groups()
        self.group.observe(self._compose, "value")
        self._compose()

    def _compose(self, _: Any = None) -> None:
        chosen = {
            "select": self._labels(self.group.value),
            "projection": self.projection.value,
            "view": self._views[self.view.value],
        }
        self._drawn = self._canvas.compose(self._facets, DEFAULTS | chosen)
        self._render()

    def _render(self, _: Any = None) -> None:
        tau, kind = self.tau.value, self.kind.value
        if kind not in self._trimmings:
            self._trimmings[kind] = Trimming(self._facets, kind)
        trimming = self._trimmings[kind]
        reading = trimming.read(self.group.value, tau)
        self.image.value = self._canvas.render(trimming.is_kept(tau, self._drawn), reading.curve)
        self.readout.value = _describe(reading, tau, kind)
        self.code = self._write_code()
        self._code_line.value = (
            f'<code style="white-marks: pre-wrap; line-height: 1.4">{escape(self.code)}</code>'
        )

    def _write_code(self) -> str:
        given = self.view.value == "as given"
        arguments = self._fixed_code | {
            "kind": repr(self.kind.value),
            "projection": repr(self.projection.value),
            "view": self._fixed_code["view"] if given else repr(self._views[self.view.value]),
            "select": repr(self._labels(self.group.value) or None),
        }
        defaults = ("None", "'elliptical'", "'orthographic'", "'covariance'")
        rest = "".join(f", {key}={code}" for key, code in arguments.items() if code not in defaults)
        return f"{self._source_code}.plot.trim({self.tau.value:.12g}{rest})"


def _describe(reading: Reading, tau: float, kind: str) -> str:
    if np.isnan(reading.minor):
        size = "No contour fits this sample"
    elif kind == "circular":
        size = f"Radius <b>{reading.minor:.3g}°</b>"
    else:
        size = f"Semi-axes <b>{reading.minor:.3g}°</b> and <b>{reading.major:.3g}°</b>"
    return (
        f'<div style="line-height: 1.6; margin: 0.6em 0">{size}<br>'
        f"<b>{reading.kept:,}</b> kept, <b>{reading.trimmed:,}</b> trimmed<br>"
        f"<small>A share τ = {tau:.3g} lies outside; a larger τ is a smaller region.</small></div>"
    )


def _label_choices(data: xr.DataArray) -> list[Hashable]:
    """Return the coordinates that split the data into a handful of groups."""
    return [
        name
        for name in label_names(data)
        if data[name].dtype.kind in "OUTbiu"
        and data[name].chunks is None
        and 2 <= pd.Series(data[name].values.ravel()).nunique() <= min(50, data.size // 9)
    ]
