"""A point for each sample, between a cluster, a girdle and uniform directions."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from ...core.geometry import Array
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, warn
from ...stats.view import Statistics
from .. import style
from ..annotation import point_names, write_names
from ..charts.chart import ChartFigure
from ..charts.sample_labels import sample_facets
from ..figure import Grid
from ..method import plot_method
from ..options import COLOURS, PANELS, POINTS, Options
from ..symbols import draw_points

# Where the triangle has a cluster, a girdle and uniform directions.
_CORNERS = np.array([[0, np.sqrt(0.75)], [1, np.sqrt(0.75)], [0.5, 0]])
# An eigenvalue below this is rounding error, so its logarithm means nothing.
_MIN_EIGENVALUE = 1e-14


@plot_method(*PANELS, "hue", *COLOURS, *POINTS)
def fabric(
    selection: Selection,
    dim: Dims = None,
    *,
    kind: Literal["woodcock", "vollmer"] = "woodcock",
    annotate: Hashable | None = None,
    **keywords: Any,
) -> Axes | Grid:
    """Draw a point for each sample, by the eigenvalues e₁ ≥ e₂ ≥ e₃ of its orientation tensor.

    The samples are the groups of the view. `hue`, `row` and `col` name labels that have one value
    for each sample, such as a specimen's mix.

    Parameters
    ----------
    kind : {"woodcock", "vollmer"}, default "woodcock"
        Woodcock's diagram has ln(e₁/e₂) against ln(e₂/e₃), with clusters above the diagonal and
        girdles below it. Vollmer's triangle has a cluster, a girdle and uniform directions at its
        corners.
    annotate : str, optional
        The name of a coordinate, whose values are written beside the points where there is room.

    Examples
    --------
    >>> specimens = dirstat.datasets.fibre_study().sph.groupby("specimen")
    >>> specimens.plot.fabric(hue="mix", annotate="specimen").get_ylabel()
    'ln(e₁/e₂)'
    """
    options = Options(**keywords)
    check_choice("kind", kind, ["woodcock", "vollmer"])
    result = Statistics(*selection).fabric(dim).compute()
    facets = sample_facets(selection, dim, result["count"], options, annotate)
    values = np.column_stack(
        [facets.by_point(result["eigenvalues"].isel(principal=at)) for at in range(3)]
    )
    at = _on_woodcock(values) if kind == "woodcock" else _on_vollmer(values)
    names = None if annotate is None else point_names(facets, annotate)
    figure = ChartFigure(facets, options, aspect=0.9)
    figure.drawn_parts.add("points")
    for ax, panel in figure.charts("ln(e₂/e₃)", "ln(e₁/e₂)"):
        if kind == "woodcock":
            _draw_woodcock_frame(ax, at)
        else:
            _draw_vollmer_frame(ax)
        for layer in panel.layers:
            own = at[facets.is_in(layer.sample)]
            cloud = draw_points(ax, own, layer.colour, options, len(at), marker=layer.marker)
            cloud.set(clip_on=False, in_layout=False)
            figure.name(ax, layer, cloud)
        if names is not None:
            rows = facets.is_in(panel.samples)
            write_names(figure, ax, at[rows], names[rows])
    diagram = "Woodcock's diagram" if kind == "woodcock" else "Vollmer's triangle"
    if selection.weights is not None:
        figure.add_caption(
            f"The directions are weighted by {selection.weights.name or 'an array'}."
        )
    return figure.finish(f"the orientation tensors of {len(at):,} samples in {diagram}")


def _on_woodcock(values: Array) -> Array:
    is_flat = values[:, 2] < _MIN_EIGENVALUE
    if is_flat.any():
        warn(
            f"In {is_flat.sum():,} of the samples all directions lie in one plane, so Woodcock's "
            "diagram has no place for them. Use kind='vollmer' to draw them all."
        )
    logs = np.log(np.where(is_flat[:, None], np.nan, values))
    return np.column_stack([logs[:, 1] - logs[:, 2], logs[:, 0] - logs[:, 1]])


def _on_vollmer(values: Array) -> Array:
    first, second, third = values.T
    return np.column_stack([first - second, 2 * (second - third), 3 * third]) @ _CORNERS


def _draw_woodcock_frame(ax: Axes, at: Array) -> None:
    reach = 1.15 * np.nanmax(at, initial=0.5)
    reach = max(reach, ax.get_xlim()[1]) if ax.has_data() else reach
    if not ax.has_data():
        ax.axline((0, 0), slope=1, **style.guide())
        look: dict[str, Any] = {"color": style.foreground(0.6), "fontsize": style.font("tick")}
        ax.text(0.03, 0.99, "clusters", va="top", transform=ax.transAxes, **look)
        ax.text(0.99, 0.03, "girdles", ha="right", transform=ax.transAxes, **look)
    ax.set(xlim=(0, reach), ylim=(0, reach))


def _draw_vollmer_frame(ax: Axes) -> None:
    if ax.has_data():
        return
    ax.plot(*_CORNERS[[0, 1, 2, 0]].T, color=style.foreground(0.8), linewidth=0.6)
    look: dict[str, Any] = {"fontsize": style.font("label"), "textcoords": "offset points"}
    ax.annotate("cluster", tuple(_CORNERS[0]), (0, 3), ha="left", va="bottom", **look)
    ax.annotate("girdle", tuple(_CORNERS[1]), (0, 3), ha="right", va="bottom", **look)
    ax.annotate("uniform", tuple(_CORNERS[2]), (0, -3), ha="center", va="top", **look)
    ax.set(xlim=(-0.04, 1.04), ylim=(-0.08, 0.96), aspect="equal", xlabel="", ylabel="")
    ax.set(xticks=[], yticks=[])
    ax.set_axis_off()
