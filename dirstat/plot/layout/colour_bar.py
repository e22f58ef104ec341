"""The colour bar at the right of a picture."""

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
from .sizing import FittedText, allotted, state_of
from .ticks import ThinnedLocator, number_locator, use_dates

# In points.
_WIDTH = 6
# What a bar with its labels takes of the figure's width, in inches.
BAR_ROOM = 0.55


def add_colour_bar(
    panels: list[Axes], colours: ScalarMappable, words: str, n_rows: int | None
) -> None:
    """Draw a bar for the `n_rows` of a figure of our own, or else beside the user's last axes."""
    host: Any = max(panels, key=lambda ax: (round(allotted(ax).x1), allotted(ax).y1))
    state = state_of(host)
    if n_rows is not None:
        pad = 0.03 * allotted(host).width / host.figure.bbox.width
        bar = host.figure.colorbar(colours, ax=panels, shrink=0.65 / n_rows, aspect=22, pad=pad)
    else:
        # An inset follows its host under every layout engine, and moves no other axes.
        in_points = Affine2D().scale(1 / 72) + host.figure.dpi_scale_trans
        from_edge = in_points + ScaledTranslation(1, 0, host.transAxes)
        state.fit()
        bounds = (72 * state.overhang[1, 0] + _WIDTH, 0.1, _WIDTH, 0.8)
        transform = blended_transform_factory(from_edge, host.transAxes)
        bar = Colorbar(host.inset_axes(bounds, transform=transform, label="<colorbar>"), colours)
    are_dates, axis = isinstance(colours, DateScale), bar.ax.yaxis
    if isinstance(bar.norm, BoundaryNorm):
        edges = np.asarray(bar.norm.boundaries)
        form = "%Y-%m-%d" if np.diff(edges).min() >= 1 else "%Y-%m-%d %H:%M"
        bar.locator = ThinnedLocator(FixedLocator(edges.tolist()))
        bar.formatter = FuncFormatter(partial(_spell_edge, form if are_dates else None))
        bar.minorticks_off()
    elif are_dates:
        use_dates(axis)
    else:
        bar.locator = number_locator()
    axis.label.set_fontsize(style.font("label"))
    state.fitters[f"bar {len(host.child_axes)}"] = partial(
        FittedText(axis.label, [words]).fit_along, host, 1
    )
    bar.ax.tick_params(labelsize=style.font("tick"), width=0.6, length=2.5)
    bar.ax.spines[:].set_linewidth(0.6)


def _spell_edge(date_form: str | None, edge: float, _: int | None) -> str:
    return f"{edge:g}" if date_form is None else f"{num2date(edge):{date_form}}"
