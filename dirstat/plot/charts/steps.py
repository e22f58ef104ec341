"""A chart of estimates at steps along the x axis, with their units, bands and intervals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.geometry import Array
from ...engine.selection import Selection
from .. import style
from ..colours import group_colours
from ..facets import Facets
from ..layout.ticks import GroupNames, use_dates
from ..options import Options
from ..panels import Layer
from ..text import literal, natural_order, spell_labels
from .chart import ChartFigure
from .estimates import Series
from .shading import draw_band

# Up to this many steps get symbols, and a coordinate with no more values needs no bins.
FEW_STEPS = 30
# A step with fewer directions is drawn as an open symbol, without a band.
MIN_IN_STEP = 15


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
        options: Options,
        places: Array,
        is_ordered: bool,
        paired: bool,
        joins_steps: bool = True,
    ) -> None:
        check_pairs(facets.selection, paired)
        super().__init__(facets, options, overlay=True)
        order = natural_order(places)
        self._labels = None if is_ordered else [literal(s) for s in spell_labels(places[order])]
        # Where each step lies, and the steps from left to right.
        self._steps: Array = places if is_ordered else np.argsort(order)
        self._order = np.arange(len(places)) if is_ordered else np.array(order)
        if self._steps.dtype.kind == "m":
            self._steps = places / np.timedelta64(1, "D")
        self._paired, self._joins_steps = paired, joins_steps

    def draw(
        self,
        xlabel: str,
        ylabel: str,
        series: list[Series],
        level: float,
        share: float = 0.5,
        counts: Array | None = None,
        trends: tuple[Array, Array] | None = None,
    ) -> None:
        """Draw every panel. `trends` are places, and series × sample × place."""
        self._level, self._share = level, share
        self._sparse = np.zeros(len(series[0].values), dtype=bool)
        if counts is not None and series[0].interval is None:
            self._sparse = (counts > 0) & (counts < MIN_IN_STEP)
        self._joins_steps &= trends is None
        self.drawn_parts |= {"points", "group colours"}
        for ax, panel in self.charts(xlabel, ylabel):
            for rank, layer in enumerate(panel.layers):
                # Labels leave room to set the samples side by side.
                shift = 0.5 * (rank - (len(panel.layers) - 1) / 2) / len(panel.layers)
                places = self._steps if self._labels is None else self._steps + shift
                for at, colour in enumerate(self._colours(layer, series)):
                    # Dashes tell the series apart, or if there is only one, the groups.
                    dashes = style.DASHES[at] if len(series) > 1 else layer.dashes
                    own = layer._replace(colour=colour, dashes=dashes)
                    line = self._draw_series(ax, own, places, series[at], len(panel.layers))
                    if at == 0:
                        self.name(ax, layer, line)
                    if len(series) > 1:
                        key = Line2D([], [], color=colour, linestyle=dashes, linewidth=1.1)
                        is_free = self._joins_steps and not layer.name
                        self.add_legend_entry(ax, series[at].name, line if is_free else key, layer)
                    if trends is not None:
                        look = {"color": colour, "linestyle": dashes, "linewidth": 1.1}
                        (line,) = ax.plot(
                            trends[0], trends[1][at, layer.sample], gid="trend", **look
                        )
                        self.add_legend_entry(ax, "fitted trend", line, layer)
                        self.add_caption("A line is the fitted trend.")
            if self._labels is not None:
                ax.set_xlim(-0.5, len(self._labels) - 0.5)
                GroupNames(ax.xaxis, [self._labels])
            elif self._steps.dtype.kind == "M":
                use_dates(ax.xaxis)

    def _colours(self, layer: Layer, series: list[Series]) -> list[Any]:
        """Return the series' colours. With no groups to tell apart, a palette goes to them."""
        options, names = self.options, [each.name for each in series]
        by_series = self.facets.n_samples == 1 and len(series) > 1 and options.palette is not None
        usual = group_colours(options if by_series else Options(), names, range(len(names)), 0)
        return [usual[at] if by_series else layer.colour_or(usual[at]) for at in range(len(names))]

    def _draw_series(
        self, ax: Axes, layer: Layer, places: Array, series: Series, n_layers: int
    ) -> Line2D:
        """Draw a layer's values with all that belongs to them, and return their line."""
        own, places = layer.sample * len(places) + self._order, places[self._order]
        values, sparse, alpha = series.values[own], self._sparse[own], self.options.alpha
        colour, size = layer.colour, self.options.size
        look = {"color": colour, "ms": size or (3 if series.interval is None else 4)}
        if series.units is not None:
            self._draw_units(ax, layer, places, series.units[own])
        has_symbols = len(places) <= FEW_STEPS or self.options.marker or size
        (line,) = ax.plot(
            places,
            values,
            marker=layer.marker if has_symbols else "",
            markevery=~sparse if sparse.any() else None,
            linestyle=layer.dashes if self._joins_steps else "",
            linewidth=1.1,
            alpha=alpha if series.band is None and series.units is None else None,
            gid=series.name or "profile",
            **look,
        )
        if sparse.any():
            hollow = {"marker": layer.marker, "mfc": style.background(), "linestyle": ""}
            (symbols,) = ax.plot(places[sparse], values[sparse], gid="sparse", **hollow, **look)
            self.add_legend_entry(ax, f"under {MIN_IN_STEP} directions", symbols, layer)
            self.add_caption(f"An open symbol is a step with fewer than {MIN_IN_STEP} directions.")
        if series.band is not None:
            band = np.where(sparse, np.nan, series.band[:, own])
            # Several bands must not add up to mud.
            alpha = 0.22 / n_layers**0.6 if alpha is None else alpha
            shaded = draw_band(ax, places, band, colour, alpha, "band")
            words = f"middle {100 * (1 - self._share):g}%"
            self.add_legend_entry(ax, words, shaded, layer)
            self.add_caption(f"A band holds the {words} of the directions.")
        if series.interval is not None:
            ax.vlines(places, *series.interval[:, own], color=colour, linewidth=1.1, gid="interval")
            if np.isfinite(series.interval[:, own]).any():
                bar = Line2D([], [], color=colour, marker="|", ms=9, mew=1.1, linestyle="")
                self.add_legend_entry(ax, f"{100 * self._level:g}% interval", bar, layer)
                self.add_caption(f"Bars are {100 * self._level:g}% confidence intervals.")
        return line

    def _draw_units(self, ax: Axes, layer: Layer, places: Array, units: Array) -> None:
        beside, alpha = places if self._labels is None else places - 0.06, self.options.alpha
        faint = {"color": layer.colour, "alpha": 0.45 if alpha is None else alpha, "linewidth": 0.5}
        for column in units.T if self._paired else ():
            ax.plot(beside[np.isfinite(column)], column[np.isfinite(column)], gid="pairs", **faint)
        present = np.isfinite(units)
        look = {"linestyle": "", "marker": layer.marker, "ms": 2.5, "mew": 0, **faint}
        (symbols,) = ax.plot(beside[np.nonzero(present)[0]], units[present], gid="units", **look)
        self.add_legend_entry(ax, "each unit", symbols, layer)
        joined = ", and thin lines join the values of one unit" if self._paired else ""
        self.add_caption(f"Small symbols are the single units{joined}.")
