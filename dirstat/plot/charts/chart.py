"""A figure of charts, which are plots on ordinary axes, with one chart for each panel."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..layout.ticks import label_axes
from ..options import Options
from ..panels import Panel, arrange, places_of

# The height of a chart over its width, unless the kind of plot asks for another. Chosen by eye.
_USUAL_ASPECT = 0.68


class ChartFigure(PanelFigure):
    """A figure of ordinary axes that share their scales.

    Attributes
    ----------
    facets : Facets
        The samples, of which `select` may leave some out.
    panels : list of Panel
        The panels, each with the layers to draw in it.
    samples : list of int
        The numbers of the samples that are in any panel.
    """

    def __init__(
        self, facets: Facets, options: Options, overlay: bool = False, aspect: float = _USUAL_ASPECT
    ) -> None:
        """Arrange the samples. With `overlay`, groups get colours and not panels by default."""
        self.facets = facets
        self.panels = arrange(facets, options, overlay)
        super().__init__(places_of(self.panels), options, aspect, self.panels[0].in_grid)
        self.omissions += facets.omissions
        self.samples = [sample for panel in self.panels for sample in panel.samples]

    @property
    def opened_axes(self) -> list[Axes]:
        """The axes of the panels that have been opened so far."""
        return [ax for ax in self.axs.flat if ax is not None]

    def note_partial_histograms(self) -> None:
        """Say in the legend and the caption if a histogram counts only some of the directions."""
        self.omissions += self.facets.thinning_omissions("make the bars")

    def charts(self, xlabel: str | list[str], ylabel: str) -> Iterator[tuple[Axes, Panel]]:
        """Open each panel in turn, and yield it with its labelled axes.

        In a figure of our own the panels share their scales, and only the outer ones have labels.
        The labels are as `label_axes` takes them.
        """
        places = places_of(self.panels)
        for panel in self.panels:
            ax = self.open_panel(panel, self.facets)
            if self.owns_figure:
                first_ax = self.axs[places[0]]
                if ax is not first_ax:
                    ax.sharex(first_ax)
                    ax.sharey(first_ax)
                is_lowest = (panel.row + 1, panel.col) not in places
                is_leftmost = panel.col == 0
                label_axes(ax, xlabel if is_lowest else "", ylabel if is_leftmost else "")
                ax.tick_params(labelbottom=is_lowest, labelleft=is_leftmost)
            else:
                label_axes(ax, xlabel, ylabel)
            yield ax, panel

    def finish(self, subject: str = "{data}") -> Axes | Grid:
        """Say in the caption how the numbers were found, and then finish as any figure does."""
        self.add_caption(*self.facets.caption)
        return super().finish(subject)
