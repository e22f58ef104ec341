"""The colour bar at the right of a plot, with ticks and a label that fit its length."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import BoundaryNorm
from matplotlib.dates import num2date
from matplotlib.ticker import FixedLocator, FuncFormatter
from matplotlib.transforms import Affine2D, ScaledTranslation, blended_transform_factory

from .. import style
from ..colours import DateScale
from .measures import POINTS_PER_INCH, allotted
from .sizing import FittedText, state_of
from .ticks import ThinnedLocator, number_locator, use_dates

# What a bar with its labels takes of the figure's width, in inches.
BAR_ROOM = 0.55

# On a figure of our own, a bar is as long as this fraction of one row of panels.
_LENGTH_IN_ROWS = 0.65
# It is this many times as long as it is wide.
_ASPECT = 22
# Its gap from the panels is this fraction of the width of one of them.
_GAP_IN_PANELS = 0.03

# Beside the user's axes, a bar has this width and the same gap from their labels, in points.
_INSET_WIDTH = 6
# It is as long as this fraction of their height.
_INSET_LENGTH = 0.8

# The width of a bar's outline and of its ticks, in points, as on a chart.
_LINE_WIDTH = 0.6
# The length of its ticks, in points.
_TICK_LENGTH = 2.5


def add_colour_bar(
    panels: list[Axes], colours: ScalarMappable, label: str, n_rows: int | None
) -> None:
    """Draw one colour bar at the right of some panels.

    Parameters
    ----------
    panels : list of Axes
        The panels that the bar explains.
    colours : ScalarMappable
        Their colour map and its limits.
    label : str
        What the colours show.
    n_rows : int or None
        The number of rows of panels, on a figure of our own. With None the panels are the user's,
        and the bar goes beside the upper right one.
    """
    host = max(panels, key=lambda ax: (round(allotted(ax).x1), allotted(ax).y1))
    if n_rows is None:
        bar = _bar_as_inset(host, colours)
    else:
        bar = _bar_beside_grid(panels, host, colours, n_rows)
    _set_ticks(bar, are_dates=isinstance(colours, DateScale))
    bar.ax.tick_params(labelsize=style.font("tick"), width=_LINE_WIDTH, length=_TICK_LENGTH)
    bar.ax.spines[:].set_linewidth(_LINE_WIDTH)

    bar.ax.yaxis.label.set_fontsize(style.font("label"))
    fitted_label = FittedText(bar.ax.yaxis.label, [label])
    # A later call may give the same panel another bar, so each has a key of its own.
    key = f"bar {len(host.child_axes)}"
    state_of(host).fitters[key] = partial(fitted_label.fit_along, host, 1)


def _bar_beside_grid(
    panels: list[Axes], host: Any, colours: ScalarMappable, n_rows: int
) -> Colorbar:
    """Return a new bar for which the layout engine makes room, beside all the panels."""
    figure = host.figure
    pad = _GAP_IN_PANELS * allotted(host).width / figure.bbox.width
    shrink = _LENGTH_IN_ROWS / n_rows
    return figure.colorbar(colours, ax=panels, shrink=shrink, aspect=_ASPECT, pad=pad)


def _bar_as_inset(host: Any, colours: ScalarMappable) -> Colorbar:
    """Return a new bar that is an inset of `host`, just beyond the labels at its right.

    An inset follows its host under every layout engine, and moves no other axes.
    """
    state = state_of(host)
    state.fit()
    right_overhang = POINTS_PER_INCH * state.overhang[1, 0]
    # Along x the bar is placed in points from the host's right edge, and along y in its height.
    in_points = Affine2D().scale(1 / POINTS_PER_INCH) + host.figure.dpi_scale_trans
    from_right_edge = in_points + ScaledTranslation(1, 0, host.transAxes)
    transform = blended_transform_factory(from_right_edge, host.transAxes)
    bounds = (right_overhang + _INSET_WIDTH, (1 - _INSET_LENGTH) / 2, _INSET_WIDTH, _INSET_LENGTH)
    return Colorbar(host.inset_axes(bounds, transform=transform, label="<colorbar>"), colours)


def _set_ticks(bar: Colorbar, are_dates: bool) -> None:
    """Put ticks at the edges of a bar's steps or, if it has none, at round numbers or dates."""
    if isinstance(bar.norm, BoundaryNorm):
        edges = np.asarray(bar.norm.boundaries)
        # matplotlib counts dates in days.
        date_format = "%Y-%m-%d" if np.diff(edges).min() >= 1 else "%Y-%m-%d %H:%M"
        bar.locator = ThinnedLocator(FixedLocator(edges.tolist()))
        bar.formatter = FuncFormatter(partial(_format_edge, date_format if are_dates else None))
        bar.minorticks_off()
    elif are_dates:
        use_dates(bar.ax.yaxis)
    else:
        bar.locator = number_locator()


def _format_edge(date_format: str | None, edge: float, _tick_number: int | None) -> str:
    """Write the edge of a step as a number or, given a `date_format`, as a date."""
    return f"{edge:g}" if date_format is None else f"{num2date(edge):{date_format}}"
