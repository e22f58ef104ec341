"""A figure of hemispheres, one for each panel."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import style
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..keywords import Shared
from ..panels import Panel, arrange, places_of
from .net import Net
from .projection import Lens
from .view import choose_lens


class NetFigure(PanelFigure):
    """A figure whose panels are nets, with a legend for the far side where that shows.

    It has a place for each of the samples' `panels`, unless other `places` are given.
    """

    def __init__(
        self,
        facets: Facets,
        shared: Shared,
        places: list[tuple[int, int]] | None = None,
        aspect: float = 1.0,
        figure: Figure | None = None,
    ) -> None:
        self.facets, self.panels = facets, [] if places else arrange(facets, shared)
        # A bad projection or view is refused before the user's axes are touched.
        choose_lens(facets, [0], shared)
        faceted = places is not None or self.panels[0].in_grid
        super().__init__(places or places_of(self.panels), shared, aspect, faceted, figure)
        self.notes += facets.notes
        self.nets: list[Net] = []
        # Set where a full-sized symbol would hide the confidence region round it.
        self.center_size: float | None = None

    def net(self, panel: Panel) -> Net:
        """Open a panel."""
        given = self.given(panel.row, panel.col)
        if given is not None and hasattr(given, "projection"):
            lens = Lens.of(given.projection, self.facets.marks)
        else:
            lens = choose_lens(self.facets, panel.samples, self._shared)
        net = Net(self.axes(panel.row, panel.col, lens.crs()), lens)
        self.title(
            net.ax, panel.title, self.facets.counts[panel.samples].sum(), style.NET_TITLE_PAD
        )
        self.nets.append(net)
        return net

    def center(self, net: Net, sample: int, colour: Any = None, marker: str = "*") -> None:
        """Draw a sample's centre: as a star, unless it bears its group's colour and symbol."""
        net.center(
            self.facets.centers[sample],
            style.VERMILION if colour is None else colour,
            marker,
            self.center_size,
        )
        look = style.center_look(
            style.VERMILION if colour is None else "0.3", "*" if colour is None else "o"
        )
        self.explain(self.facets.center_name, Line2D([], [], **look))

    def finish(self) -> Axes | Grid:
        """Explain the far side, then finish as any figure."""
        points = any(net.shows_far_points for net in self.nets)
        curves = any(net.shows_far_curves for net in self.nets)
        if points or curves:
            downward = all(
                net.lens.marks.frame == "ned" and net.lens.lat == 90 for net in self.nets
            )
            symbol = Line2D([], [], color="0.3", lw=0.8, mfc="white", ms=3.5, mew=0.55)
            symbol.set(marker="o" if points else "", linestyle=style.FAR_DASHES if curves else "")
            self.explain("upper hemisphere" if downward else "far side", symbol)
        return super().finish()
