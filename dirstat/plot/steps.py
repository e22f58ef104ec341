"""A chart of estimates at steps along the x axis, with their units, bands and intervals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..core.geometry import Array
from ..engine.selection import Selection
from . import style
from .chart import ChartFigure
from .estimates import Series
from .facets import Facets
from .figure import Grid
from .keywords import DEFAULTS, Shared
from .look import group_colours, spell_labels
from .panels import Layer

# Up to this many steps get symbols, and a coordinate with no more values needs no bins.
FEW_STEPS = 30
# A step with fewer directions is drawn as an open symbol, without a band.
LEAST_IN_STEP = 15
_DASHES: tuple[Any, ...] = ("solid", (0, (4, 1.5)), (0, (1, 1)))


def check_pairs(selection: Selection, paired: bool) -> None:
    """Refuse to join units where there are none."""
    if paired and not selection.nesting:
        raise ValueError(
            "paired=True draws a line through the points of each unit, but the view has "
            "no units. Name them first, as in .sph.nested('specimen')."
        )


class StepFigure(ChartFigure):
    """Each sample has a value at each of `places`, which are numbers, dates or labels."""

    def __init__(
        self,
        facets: Facets,
        shared: Shared,
        places: Array,
        is_ordered: bool,
        paired: bool,
        joins_steps: bool = True,
    ) -> None:
        check_pairs(facets.selection, paired)
        super().__init__(facets, shared, overlay=True)
        self._labels = None if is_ordered else spell_labels(places)
        self._steps: Array = places if is_ordered else np.arange(len(places))
        if self._steps.dtype.kind == "m":
            self._steps = places / np.timedelta64(1, "D")
        self._paired, self._joins_steps = paired, joins_steps

    def draw(
        self,
        xlabel: str,
        ylabel: str,
        series: list[Series],
        counts: Array | None = None,
        trends: tuple[Array, Array] | None = None,
    ) -> None:
        """Draw every panel. `trends` are places, and series × sample × place."""
        sparse = np.zeros(len(series[0].values), dtype=bool)
        if counts is not None and series[0].interval is None:
            sparse = (counts > 0) & (counts < LEAST_IN_STEP)
        self._joins_steps &= trends is None
        for ax, panel in self.charts(xlabel, ylabel):
            for rank, layer in enumerate(panel.layers):
                # Labels leave room to set the samples side by side.
                shift = 0.5 * (rank - (len(panel.layers) - 1) / 2) / len(panel.layers)
                places = self._steps if self._labels is None else self._steps + shift
                for at, colour in enumerate(self._colours(layer, series)):
                    self._draw_series(ax, layer, places, series[at], colour, _DASHES[at], sparse)
                    if trends is not None:
                        look = {"color": colour, "linestyle": _DASHES[at], "linewidth": 1.1}
                        ax.plot(trends[0], trends[1][at, layer.sample], gid="trend", **look)
            if self._labels is not None:
                ax.set_xticks(self._steps, self._labels, **style.AS_TYPED)
                ax.set_xlim(-0.5, len(self._labels) - 0.5)
            elif self._steps.dtype.kind == "M":
                ax.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=7))
                ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        if sparse.any():
            symbol = Line2D([], [], color=style.ink(), marker="o", mfc="none", ms=3, linestyle="")
            self.explain(f"under {LEAST_IN_STEP} directions", symbol)
        if trends is not None:
            self.explain("fitted trend", Line2D([], [], color=style.ink(0.6), linewidth=1.1))

    def _colours(self, layer: Layer, series: list[Series]) -> list[Any]:
        """Choose the series' colours, and explain the layer and them."""
        shared, names = self.shared, [each.name for each in series]
        self.explain_line(layer, marker=self._marker(layer), lw=1.1 * self._joins_steps)
        # With no groups to tell apart, the colours go to the quantities.
        by_series = (
            self.facets.n_samples == 1
            and len(series) > 1
            and shared["color"] is None
            and shared["palette"] is not None
        )
        usual = group_colours(shared if by_series else DEFAULTS, names, range(len(names)), 0)
        colours = [
            usual[at] if by_series else layer.colour_or(usual[at]) for at in range(len(names))
        ]
        for name, colour, dashes in zip(names * (len(names) > 1), colours, _DASHES, strict=False):
            key = colour if by_series else self.key_colour(layer, colour)
            self.explain(name, Line2D([], [], color=key, linestyle=dashes, linewidth=1.1))
        return colours

    def _marker(self, layer: Layer) -> Any:
        return layer.marker if len(self._steps) <= FEW_STEPS or self.shared["marker"] else ""

    def _draw_series(
        self,
        ax: Axes,
        layer: Layer,
        places: Array,
        series: Series,
        colour: Any,
        dashes: Any,
        sparse: Array,
    ) -> None:
        own = slice(layer.sample * len(places), (layer.sample + 1) * len(places))
        values, sparse, alpha = series.values[own], sparse[own], self.shared["alpha"]
        look = {"color": colour, "ms": self.shared["size"] or 3 + (series.interval is not None)}
        if series.units is not None:
            units = series.units[own]
            beside = places if self._labels is None else places - 0.06
            faint = {"color": colour, "alpha": 0.45 if alpha is None else alpha, "linewidth": 0.5}
            if self._paired:
                for column in units.T:
                    ax.plot(
                        beside[np.isfinite(column)],
                        column[np.isfinite(column)],
                        gid="pairs",
                        **faint,
                    )
            step, _ = np.nonzero(present := np.isfinite(units))
            ax.plot(
                beside[step],
                units[present],
                ls="",
                marker=layer.marker,
                ms=2.5,
                mew=0,
                gid="units",
                **faint,
            )
        ax.plot(
            places,
            values,
            marker=self._marker(layer),
            markevery=~sparse,
            linestyle=dashes if self._joins_steps else "",
            linewidth=1.1,
            gid=series.name or "profile",
            **look,
        )
        if sparse.any():
            hollow = {"marker": layer.marker, "mfc": ax.get_facecolor(), "linestyle": ""}
            ax.plot(places[sparse], values[sparse], gid="sparse", **hollow, **look)
        if series.band is not None:
            band, alpha = (
                np.where(sparse, np.nan, series.band[:, own]),
                0.2 if alpha is None else alpha,
            )
            ax.fill_between(places, *band, color=colour, alpha=alpha, linewidth=0, gid="band")
        if series.interval is not None:
            ax.vlines(places, *series.interval[:, own], color=colour, linewidth=1.1, gid="interval")

    def finish_with(self, series: Series, share: float, level: float) -> Axes | Grid:
        """Explain the band, the interval and the points that a series has."""
        grey = style.ink(0.6)
        if series.band is not None:
            self.explain(f"middle {100 * (1 - share):g}%", Patch(color=style.ink(0.2), linewidth=0))
        if series.interval is not None and np.isfinite(series.interval).any():
            bar = Line2D([], [], color=grey, marker="|", ms=9, mew=1.1, linestyle="")
            self.explain(f"{100 * level:g}% interval", bar)
        if series.units is not None:
            point = Line2D([], [], color=grey, marker="o", ms=2.5, mew=0, lw=0.5 * self._paired)
            self.explain("each unit", point)
        return self.finish()
