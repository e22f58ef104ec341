"""The tau explorer: its controls, and what each of them changes."""

import os
from base64 import b64encode
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, get_args

import ipywidgets as widgets
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.analysis import Scatter
from ..core.geometry import Array
from ..core.regions.kinds import Kind
from ..directions.attributes import variable_attrs
from ..engine.arguments.checks import check_proportion
from ..engine.layout import Dims
from ..engine.selection import Selection
from ..messages import callers_frame, check_choice
from ..plot import style
from ..plot.figure import Grid
from ..plot.hemisphere.continuous import continuous_hue
from ..plot.methods import PlotMethods
from ..plot.options import Options
from ..stats.descriptive.region_computation import check_bandwidth_is_used
from . import controls, readout
from .canvas import SphereCanvas
from .controls import ONE, SIDE_BY_SIDE, show
from .linked_map import LinkedMap
from .page import page
from .pointer import Picture, Pointer
from .samples import Fitted
from .snapshot import Snapshot
from .source_code import SourceCode
from .trimming import STOPS

# More groups than this would be too crowded to read, and too slow to move.
_MAX_AT_ONCE = 24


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
        The index of the slice of a volume that the map shows.
    image, map_image : ipywidgets.Image
        The picture of the sphere, and the map.
    readout : ipywidgets.HTML
        The size of the contour, and the numbers of kept and trimmed directions.
    pointed, pinned : ipywidgets.HTML
        The angles, depth and labels of the direction under the mouse, and of the picked one.
    warnings : ipywidgets.HTML
        The warnings that the current fit gave.
    code, map_code : str
        A line of code that draws the current picture, and one that draws the map.

    Examples
    --------
    >>> data = dirstat.datasets.fibre_specimens()
    >>> explorer = data.sph.groupby("specimen").explore(0.15)
    >>> print(explorer.code)
    YOUR_DATA.sph.groupby('specimen').plot.trim(0.15, select={'specimen': 'A'})  # Replace ...
    >>> explorer.close()
    """

    def __init__(
        self,
        selection: Selection,
        tau: float,
        dim: Dims,
        kind: Kind,
        fit: Mapping[str, Any],
        look: Mapping[str, Any],
        roles: Mapping[str, Any],
    ) -> None:
        # First, so that a widget whose arguments are refused can still be closed.
        self._parts: list[widgets.Widget] = []
        super().__init__(
            layout={"flex_flow": "row wrap", "align_items": "flex-start", "max_width": "1080px"}
        )
        check_choice("scatter", fit["scatter"], get_args(Scatter))
        check_bandwidth_is_used(kind, fit["bandwidth"])
        self._selection, self._dim, self._given_fit = selection, dim, fit
        frame = callers_frame()[0]
        self._code = SourceCode(selection, {**fit, **look}, {**frame.f_globals, **frame.f_locals})
        self._roles: dict[str, Any] = {
            role: self._label(key) for role, key in roles.items() if key is not None
        }
        layout = self._selection.layout(dim)
        self._own_labels, self._fits = list(layout.sizes), dict[tuple, Fitted]()
        self._picked: xr.DataArray | None = None
        self._snapshot, self._numbered = Snapshot(), dict[Hashable, bool]()
        # Set while several controls change together, so that only the end is drawn.
        self._is_changing = False
        self.tau = widgets.FloatSlider(
            check_proportion(tau),
            min=0,
            max=1,
            step=STOPS[1],
            description="share trimmed, τ",
            readout_format=".2f",
            style={"description_width": "initial", "handle_color": style.BLUE},
            layout={"flex": "1 0 90%", "height": "40px", "align_items": "center"},
        )
        self.kind = controls.kind_control(kind, fit["center"] is not None)
        self.robust = widgets.Checkbox(fit["scatter"] == "robust", description="robust scatter")
        self.group_by = controls.group_by_control(layout.data, bool(layout.sizes or self._roles))
        self.arrangement = controls.arrangement_control(self._roles)
        self.group = widgets.Dropdown(description="group")
        self.projection = controls.projection_control(look["projection"])
        self.zoom = controls.zoom_control(look["zoom"])
        self.view, self._views = controls.view_control(look["view"], layout.marks.frame)
        self._canvas, self._map = SphereCanvas(), LinkedMap(self._selection)
        self.show_map, self.slice = self._map.switch, self._map.slice
        self.map_image = self._map.image
        self._lay_out()
        self._regroup()
        self._pointer = Pointer(
            self.image, self._canvas, self._point_at, self._pin, self._lasso, self._turn_to
        )
        self.tau.observe(self._render, "value")
        self.group_by.observe(self._regroup, "value")

    def _label(self, key: Any) -> Hashable:
        """Return the name of a label. An array, or one such as "time.season", groups the data."""
        data = self._selection.data
        if isinstance(key, Hashable) and (
            key in data.coords or key in data.dims or key in self._selection.layout(self._dim).sizes
        ):
            return key
        self._selection = self._selection.groupby([key])
        self._code.add_groups(self._selection.groupings[-1])
        return self._selection.groupings[-1].name

    @property
    def selection(self) -> xr.DataArray:
        """The trimmed data. Every group is trimmed by its own contour, even if it is not shown."""
        facets = self._fitted.facets
        return facets.statistics.trim(self.tau.value, facets.dim, kind=self.kind.value, **self._fit)

    @property
    def picked(self) -> xr.DataArray:
        """True for the directions that were clicked or lassoed, including those not drawn.

        For a table of directions, ``data[explorer.picked]`` gives them with their labels. A new
        pick replaces the last, and a click beside the points clears it.
        """
        depth = self._fitted.trimming(self.kind.value).depth
        marks = np.zeros(depth.shape, dtype=bool)
        if self._picked is not None:
            marks = self._picked.transpose(*depth.dims).values.copy()
        return xr.DataArray(marks, depth.coords, depth.dims, "picked", variable_attrs("picked"))

    def plot(self, **keywords: Any) -> Axes | Grid:
        """Draw the present picture as a new figure, which you can style and save.

        Parameters
        ----------
        **keywords
            Any of `plot.trim`, such as `ax`, `palette` or `title`. They outrank the controls.

        Returns
        -------
        Axes or Grid
            What `plot.trim` returns.

        Examples
        --------
        >>> explorer = dirstat.datasets.osler().sph.groupby("polarity").explore()
        >>> explorer.plot(title="Osler").get_title()
        'Osler'
        >>> explorer.close()
        """
        given = {"tau": self.tau.value, "dim": self._dim, "kind": self.kind.value}
        selection = self._selection
        if (hue := self._numbered_hue()) is not None:
            selection = selection.groupby([hue])
        return PlotMethods(selection).trim(**given | self._fit | self._shown | keywords)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file with the present picture and a working slider for tau.

        It opens in a browser with no Python and no network. Pointing at a direction shows its
        labels, so **the file holds the directions that are drawn, and their labels**.

        Parameters
        ----------
        path : str or path
            The file's name, which ends in ".html". An existing file is replaced.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> explorer = dirstat.datasets.osler().sph.groupby("polarity").explore(col="polarity")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     explorer.save(f"{folder}/page.html")
        ...     pathlib.Path(folder, "page.html").stat().st_size < 300_000
        True
        >>> explorer.close()
        """
        path = Path(path).expanduser()
        if path.suffix.lower() not in (".html", ".htm"):
            raise ValueError(
                f"save writes a web page, so the name must end in '.html', not {path.suffix!r}. "
                f"For a picture, use explorer.plot().figure.savefig({path.name!r})."
            )
        text = page(self._canvas, self._fitted, self.kind.value, self.tau.value, self._width)
        path.write_text(text, "utf-8")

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
        """Add the picture, for a program that asks for it and has no widgets."""
        png = b64encode(self.image.value).decode()
        return {**super()._repr_mimebundle_(**options), "image/png": png, "text/html": self._html()}

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({**super()._repr_mimebundle_(), "text/plain": ""}, raw=True)
        self._snapshot.display(self._html(), repr(self))

    def _html(self) -> str:
        picture = readout.picture(bytes(self.image.value), self._width)
        return picture + self.readout.value + self.warnings.value

    def _lay_out(self) -> None:
        """Put the picture beside the controls, and say which of them redraw what."""
        of_data = [self.kind, self.robust, self.arrangement, self.group]
        of_view, of_map = [self.projection, self.view, self.zoom], [self.show_map, self.slice]
        choices = [self.group_by, *of_data, *of_view, *of_map]
        for control in choices:
            control.layout.max_width = "97%"
        for control in choices[1:]:
            control.observe(self._compose_spheres if control in of_view else self._compose, "value")
        self.image = Picture(format="png", layout={"max_width": "97%"})
        self.readout, self.warnings, self._code_lines = (widgets.HTML() for _ in range(3))
        # Its height is fixed, or pointing would shift what is under the mouse.
        self.pointed = widgets.HTML(
            readout.HINT, layout={"min_height": "5.5em", "max_width": "97%"}
        )
        self.pinned = widgets.HTML(layout={"max_width": "97%"})
        pictures = widgets.VBox(
            [self.image, self.pointed, self.pinned],
            layout={"flex": "0 1 auto", "max_width": "100%"},
        )
        told = [self.readout, self.warnings, self.map_image]
        column = widgets.VBox([*choices, *told], layout={"flex": "1 1 300px", "max_width": "420px"})
        self._code_lines.layout.flex = "1 1 90%"
        self.add_class("dirstat-explorer")
        sheet = widgets.HTML(self._snapshot.hiding_style, layout={"display": "none"})
        self.children = [self.tau, pictures, column, self._code_lines, sheet]
        self._parts = [*pictures.children, *column.children, *self.children]

    @property
    def _fit(self) -> dict[str, Any]:
        if self.kind.value == "density":
            return {**self._given_fit, "scatter": "covariance"}
        scatter = "robust" if self.robust.value else "covariance"
        return {**self._given_fit, "scatter": scatter, "bandwidth": None}

    @property
    def _fitted(self) -> Fitted:
        label, fit = self.group_by.value, self._fit
        # Circles and ellipses share their medians.
        kind: Kind = "elliptical" if self.kind.value == "circular" else self.kind.value
        if (key := (label, kind, fit["scatter"])) not in self._fits:
            selection = self._selection if label is None else self._selection.groupby([label])
            self._fits[key] = Fitted(selection, self._dim, Options(**fit, **self._roles), kind)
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
        can_share = bool(self._roles or (labels and len(labels[-1]) <= _MAX_AT_ONCE))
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
        depth = fitted.trimming(self.kind.value).depth
        with self._changing():
            position = fitted.facets.position(self.group.value)
            self._map.compose(fitted.facets.selection, depth, select, position)
        show(self.group, bool(select))
        show(self.robust, self.kind.value != "density")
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
        self._shown: dict[str, Any] = {**view, **roles, "select": select or None}
        self._canvas.compose(self._fitted.facets, Options(**self._shown))
        self._width = 460 if self.figure.get_figwidth() <= style.COLUMN_WIDTH else 640
        for part in (self.image, self.pointed, self.pinned):
            part.layout.width = f"{self._width}px"
        self.pointed.value = readout.HINT
        self._show_picked()

    def _show_picked(self) -> None:
        facets = self._fitted.facets
        self._picked_of_drawn = np.zeros(len(facets.points), dtype=bool)
        if self._picked is not None:
            self._picked_of_drawn = facets.by_point(self._picked)
        n_picked = 0 if self._picked is None else int(self._picked.sum())
        rows = np.flatnonzero(self._picked_of_drawn)
        if n_picked == len(rows) == 1:
            self.pinned.value = self._describe(rows[0], "Picked: ")
        else:
            self.pinned.value = readout.several_picked(n_picked) if n_picked else ""
        self._render()

    def _render(self, _: Any = None) -> None:
        tau, kind, fitted = self.tau.value, self.kind.value, self._fitted
        trimming, samples = fitted.trimming(kind), self._canvas.samples
        readings = {sample: trimming.read(sample, tau) for sample in samples}
        curves = {sample: reading.outline.curve for sample, reading in readings.items()}
        kept = trimming.is_kept(tau)
        self.image.value = self._canvas.render(tau, kept, self._picked_of_drawn, curves)
        self.readout.value = readout.counts(fitted.named(readings), tau)
        self.warnings.value = readout.warnings(fitted.warnings_of(samples, kind))
        if self._map.is_shown:
            self._map.render(tau, self._picked)
        self._spell_code()
        if self._snapshot.is_displayed:
            self._snapshot.update(self._html(), repr(self))

    def _numbered_hue(self) -> Hashable | None:
        """Return the label of overlaid groups, if `plot.trim` would take it for a quantity."""
        hue = self._shown.get("hue")
        if hue not in self._numbered:
            options = Options(hue=hue)
            self._numbered[hue] = continuous_hue(self._selection, self._dim, options) is not None
        return hue if self._numbered[hue] else None

    def _spell_code(self) -> None:
        tau, fit = (
            f"{self.tau.value:.12g}",
            {"dim": self._dim, **self._fit, "kind": self.kind.value},
        )
        self.code = self._code.call("plot.trim", tau, fit | self._shown, self._numbered_hue())
        self.map_code = ""
        if self._map.is_shown:
            select, labels = self._map.select, self._fitted.facets.labels
            unnamed = [name for name in labels if name not in (*self._own_labels, *select)]
            self.map_code = self._code.call(
                "plot.map",
                f"'trimmed', tau={tau}",
                fit | {"select": select or None},
                unnamed or None,
            )
        self._code_lines.value = readout.code(filter(None, (self.code, self.map_code)))

    def _describe(self, row: int, heading: str = "") -> str:
        words = self._fitted.describe_points(np.array([row]), self.kind.value)
        return readout.direction({name: word for name, (word,) in words.items()}, heading)

    def _point_at(self, row: int | None) -> None:
        self.pointed.value = readout.HINT if row is None else self._describe(row)

    def _pin(self, row: int | None) -> None:
        self._picked = None if row is None else self._fitted.mark_row(row, self.picked)
        self._show_picked()

    def _lasso(self, pixels: Array) -> None:
        self._picked = self._fitted.mark_within(partial(self._canvas.within, pixels))
        self._show_picked()

    def _turn_to(self, view: list) -> None:
        self._views["dragged"] = view
        with self._changing():
            self.view.options = list(self._views)
            self.view.value = "dragged"
        self._compose_spheres()
