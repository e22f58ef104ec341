"""The fabric diagrams: a point for each sample, between a cluster, a girdle and uniformity."""

from collections.abc import Hashable
from functools import partial
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from ...core.geometry import Array
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, warn
from ...stats.view import Statistics
from .. import style
from ..annotation import point_names, write_names
from ..caption import describe_weights
from ..charts.chart import ChartFigure
from ..charts.sample_labels import sample_facets
from ..figure import Grid
from ..layout.occupancy import is_in_view
from ..layout.sizing import state_of
from ..method import plot_method
from ..options import COLOURS, PANELS, POINTS, Options
from ..symbols import draw_points

# What a caption calls each kind of diagram.
_DIAGRAMS = {"woodcock": "Woodcock's diagram", "vollmer": "Vollmer's triangle"}
# Where Vollmer's triangle has a cluster, a girdle and uniform directions.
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
        A name that could be taken for another point's is joined to its own by a line.

    Examples
    --------
    >>> specimens = dirstat.datasets.fibre_study().sph.groupby("specimen")
    >>> specimens.plot.fabric(hue="mix", annotate="specimen").get_ylabel()
    'ln(e₁/e₂)'
    """
    options = Options(**keywords)
    check_choice("kind", kind, list(_DIAGRAMS))
    result = Statistics(*selection).fabric(dim).compute()
    # Each sample of the selection is one of the points of these facets.
    facets = sample_facets(selection, dim, result["count"], options, annotate)
    eigenvalues = np.column_stack(
        [facets.by_point(result["eigenvalues"].isel(principal=index)) for index in range(3)]
    )
    is_woodcock = kind == "woodcock"
    positions = _woodcock_positions(eigenvalues) if is_woodcock else _vollmer_positions(eigenvalues)
    names = None if annotate is None else point_names(facets, annotate)

    figure = ChartFigure(facets, options, aspect=0.9)
    figure.drawn_parts.add("points")
    for ax, panel in figure.charts("ln(e₂/e₃)", "ln(e₁/e₂)"):
        if is_woodcock:
            _draw_woodcock_frame(ax, positions)
        else:
            _draw_vollmer_frame(ax)
        for layer in panel.layers:
            layer_positions = positions[facets.is_in(layer.sample)]
            cloud = draw_points(
                ax, layer_positions, layer.colour, options, len(positions), marker=layer.marker
            )
            state_of(ax).finishers.append(partial(_clip_if_cropped, ax, cloud))
            figure.add_layer_entry(ax, layer, cloud)
        if names is not None:
            is_in_panel = facets.is_in(panel.samples)
            write_names(figure, ax, positions[is_in_panel], names[is_in_panel])
    if (weights := selection.weights) is not None:
        figure.add_caption(describe_weights(weights))
    subject = f"the orientation tensors of {len(positions):,} samples in {_DIAGRAMS[kind]}"
    return figure.finish(subject)


def _clip_if_cropped(ax: Axes, cloud: PathCollection) -> None:
    """Clip points only if the user's limits leave some out, so that one on an edge is whole."""
    positions = np.ma.filled(cloud.get_offsets(), np.nan)
    positions = positions[np.isfinite(positions).all(axis=1)]
    cloud.set_clip_on(not is_in_view(ax, positions).all())


def _woodcock_positions(eigenvalues: Array) -> Array:
    """Return ln(e₂/e₃) and ln(e₁/e₂), as sample × 2, from falling eigenvalues of sample × 3.

    A sample whose directions all lie in one plane gets NaN, and a warning.
    """
    is_planar = eigenvalues[:, 2] < _MIN_EIGENVALUE
    if is_planar.any():
        warn(
            f"In {is_planar.sum():,} of the samples all directions lie in one plane, so Woodcock's "
            "diagram has no place for them. Use kind='vollmer' to draw them all."
        )
    first, second, third = np.log(np.where(is_planar[:, None], np.nan, eigenvalues)).T
    return np.column_stack([second - third, first - second])


def _vollmer_positions(eigenvalues: Array) -> Array:
    """Return positions in the triangle, as sample × 2, from falling eigenvalues of sample × 3."""
    first, second, third = eigenvalues.T
    # Vollmer's point, girdle and random indices, which sum to 1.
    indices = np.column_stack([first - second, 2 * (second - third), 3 * third])
    return indices @ _CORNERS


def _draw_woodcock_frame(ax: Axes, positions: Array) -> None:
    """Give both axes a range that holds all positions (n × 2), and draw the diagonal once."""
    limit = 1.15 * np.nanmax(positions, initial=0.5)
    if ax.has_data():
        # The points of an earlier call must stay in view.
        limit = max(limit, ax.get_xlim()[1])
    else:
        ax.axline((0, 0), slope=1, **style.guide())
        text_style: dict[str, Any] = {
            "color": style.foreground(0.6),
            "fontsize": style.font("tick"),
            "transform": ax.transAxes,
        }
        ax.text(0.03, 0.99, "clusters", va="top", **text_style)
        ax.text(0.99, 0.03, "girdles", ha="right", **text_style)
    ax.set(xlim=(0, limit), ylim=(0, limit))


def _draw_vollmer_frame(ax: Axes) -> None:
    """Draw the triangle with its named corners in place of the axes, unless an earlier call has."""
    if ax.has_data():
        return
    ax.plot(*_CORNERS[[0, 1, 2, 0]].T, color=style.foreground(0.8), linewidth=0.6)
    cluster, girdle, uniform = map(tuple, _CORNERS)
    text_style: dict[str, Any] = {"fontsize": style.font("label"), "textcoords": "offset points"}
    ax.annotate("cluster", cluster, (0, 3), ha="left", va="bottom", **text_style)
    ax.annotate("girdle", girdle, (0, 3), ha="right", va="bottom", **text_style)
    ax.annotate("uniform", uniform, (0, -3), ha="center", va="top", **text_style)
    ax.set(xlim=(-0.04, 1.04), ylim=(-0.08, 0.96), aspect="equal", xlabel="", ylabel="")
    ax.set(xticks=[], yticks=[])
    ax.set_axis_off()
