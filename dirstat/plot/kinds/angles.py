"""The histogram of misalignment."""

from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ...core.geometry import divide
from ...directions.constructors import Directions
from ...directions.marks import read_axial
from ...engine.arguments.checks import check_count
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from .. import style
from ..charts.chart import ChartFigure
from ..colours import level_edges
from ..counts import Omission
from ..facets import Facets
from ..figure import Grid
from ..method import plot_method
from ..options import COLOURS, PANELS, Options


@plot_method(*PANELS, "hue", *COLOURS, "alpha")
def angles(
    selection: Selection,
    reference: Directions | None = None,
    dim: Dims = None,
    *,
    kind: Literal["circular", "girdle"] = "circular",
    bins: int | ArrayLike = 30,
    **keywords: Any,
) -> Axes | Grid:
    """Draw a histogram of the angles between the directions and a reference direction.

    For fibres this is the misalignment histogram. A thin grey curve shows what uniformly
    distributed directions would give. Several groups are overlaid, each with its own dashes.

    Parameters
    ----------
    reference : array_like or DataArray, optional
        The direction from which the angles are measured, or one for each group. The default is each
        group's median.
    kind : {"circular", "girdle"}, default "circular"
        With "girdle", the angles are measured from a plane. That is the plane whose pole is
        `reference`, or else the fitted girdle.
    bins : int or list of float, default 30
        The number of bars, or their edges in degrees.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.plot.angles([0, 0, 1]).get_xlabel()
    'angle to the reference (°)'
    """
    options = Options(**keywords)
    check_choice("kind", kind, ("circular", "girdle"))
    facets = Facets(selection, dim, options, kind=kind if reference is None else None)
    found = facets.by_point(
        facets.statistics.angle_to(
            facets.fit_keywords["center"] if reference is None else reference
        )
    )
    axial = facets.marks.axial or (isinstance(reference, xr.DataArray) and read_axial(reference))
    to, phase = "median" if reference is None else "reference", 0
    if kind == "girdle":
        found, axial, to, phase = np.abs(90 - found), True, "plane", 90
    figure = ChartFigure(facets, options, overlay=True)
    figure.note_partial_histograms()
    shown = found[facets.is_in(figure.samples) & ~np.isnan(found)]
    if np.ndim(bins):
        edges = level_edges(bins, 0, 0)
    else:
        # A few stragglers must not squeeze a tight sample into one bar.
        most = min(shown.max(), 1.5 * np.quantile(shown, 0.97)) if len(shown) else 90
        top = min(level_edges(6, 0, max(most, 1e-6))[-1], 90 if axial else 180)
        edges = np.linspace(0, top, check_count(bins, "bins", least=1, usual=30) + 1)
    if beyond := int(((shown > edges[-1] + 1e-9) | (shown < edges[0])).sum()):
        figure.omissions.append(Omission.of(beyond, "off the scale"))
    along = np.linspace(edges[0], edges[-1], 200)
    uniform = 100 * np.radians(np.sin(np.radians(along + phase))) / (1 if axial else 2)
    for ax, panel in figure.charts(f"angle to the {to} (°)", "share (% per degree)"):
        for layer in panel.layers:
            own = facets.is_in(layer.sample) & ~np.isnan(found)
            weights = np.histogram(found[own].round(9), edges, weights=facets.weights[own])[0]
            heights = 100 * divide(weights, facets.weights[own].sum(), 0.0) / np.diff(edges)
            figure.histogram(ax, panel, layer, heights, edges)
        (curve,) = ax.plot(along, uniform, gid="uniform", **style.guide(3))
        figure.add_legend_entry(ax, "uniform", curve)
        ax.set_xlim(edges[0], edges[-1])
    figure.add_caption("The grey curve is what uniformly distributed directions would give.")
    if reference is not None and np.size(reference) == 3:
        vector = ", ".join(f"{part:.3g}" for part in np.ravel(reference)).replace("-", "−")
        figure.add_caption(f"The {'pole of the plane' if kind == 'girdle' else to} is ({vector}).")
    return figure.finish(f"the angles between {{data}} and the {to}")
