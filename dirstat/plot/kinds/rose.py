"""The rose diagram of bearings."""

from functools import partial
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...core.geometry import divide
from ...directions.components import COMPONENT, in_xyz_order
from ...directions.conventions import CONVENTIONS, default_convention
from ...directions.marks import read_marks
from ...engine.arguments import check_count
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, counted
from .. import style
from ..chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.grid import title_pad
from ..keywords import AlphaKeywords, ColourKeywords, HueKeywords
from ..picture import picture


class _Keywords(HueKeywords, ColourKeywords, AlphaKeywords):
    pass


@picture
def rose(
    selection: Selection,
    angle: str | None = None,
    dim: Dims = None,
    *,
    bins: int = 36,
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw the bearings as petals, whose areas are their shares of the sample.

    An axis counts half at each end, except as a dip direction. Two components are drawn by their
    azimuth: anticlockwise from +x, or in the frame "ned" clockwise from north.

    Parameters
    ----------
    angle : str, optional
        The bearing, such as "strike" or "dip_direction" for planes. By default the frame's usual
        one, which for a plane is the trend of its pole.
    bins : int, default 36
        The number of petals.

    Examples
    --------
    >>> dirstat.from_angles(strike=[10, 25, 18], dip=[40, 44, 51]).sph.plot.rose("strike").name
    'polar'
    """
    edges = np.linspace(0, 360, check_count(bins, "bins", least=2, usual=36) + 1)
    marks = read_marks(selection.data)
    usual = default_convention(marks.frame, marks.axial, marks.dimension)
    known = {each.bearing: each for each in CONVENTIONS if each.frame == marks.frame}
    if marks.dimension == 2:
        selection, known = _in_three_components(selection), {usual.bearing: usual}
    facets = Facets(selection, dim, shared, kind=None)
    angle = usual.bearing if angle is None else angle
    check_choice("angle", angle, list(known))
    # A reading on an edge belongs to the petal that starts there, whatever its last digit.
    bearings = known[angle].to_angles(facets.points[:, : marks.dimension], marks.axial)[0] + 1e-5
    ends = [0, 180] if marks.axial and angle != "dip_direction" else [0]
    has_bearing = np.hypot(*facets.points[:, :2].T) > 1e-9
    figure = ChartFigure(facets, shared, aspect=1.0)
    figure.note_partial_histograms()
    if vertical := int((~has_bearing & facets.of(figure.samples)).sum()):
        figure.notes.append(f"{counted(vertical, 'direction')} with no bearing: not drawn.")
    top = 0.0
    for panel in figure.panels:
        ax: Any = figure.open(panel, "polar")
        ax.set_title = partial(ax.set_title, pad=title_pad())
        figure.title_panel(panel)
        for layer in panel.layers:
            own = facets.of(layer.sample) & has_bearing
            weights = sum(
                np.histogram((bearings[own] + end) % 360, edges, weights=facets.weights[own])[0]
                for end in ends
            )
            radii = np.sqrt(100 * divide(weights, np.sum(weights), 0.0))
            if len(panel.layers) > 1 and shared["alpha"] is None:
                figure.histogram(ax, panel, layer, radii, np.radians(edges))
                continue
            look = figure.bar_look(layer, len(panel.layers) > 1)
            ax.bar(
                np.radians(edges[:-1]),
                radii,
                2 * np.pi / bins,
                align="edge",
                zorder=2,
                gid="petal",
                **look,
            )
        top = max(top, ax.dataLim.y1, 1)
    figure.notes.append(f"{known[angle].long_names[0].capitalize()}; a petal's area is its share.")
    for ax in filter(None, figure.axs.flat):
        _dress(ax, marks.frame, 1.03 * top)
    return figure.finish()


def _in_three_components(selection: Selection) -> Selection:
    """Lay two components in the x-y plane, since facets take three."""
    data = in_xyz_order(selection.data)
    data = data.drop_vars([name for name, each in data.coords.items() if COMPONENT in each.dims])
    return selection._replace(data=data.pad({COMPONENT: (0, 1)}, constant_values=0))


def _dress(ax: Any, frame: str, top: float) -> None:
    words = {"ned": ("N", "E", "S", "W"), "xyz": ("x", "y", "−x", "−y")}.get(
        frame, ("0°", "90°", "180°", "270°")
    )
    if frame == "ned":
        ax.set(theta_offset=np.pi / 2, theta_direction=-1)
    ax.set_xticks(
        np.radians(np.arange(0, 360, 30)), [words[at // 3] * (at % 3 == 0) for at in range(12)]
    )
    shares = [
        each
        for each in MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, top**2)
        if 0 < each < 0.95 * top**2
    ]
    ax.set_yticks(np.sqrt(shares), [f"{each:g}%" for each in shares], **style.halo())
    ax.set(ylim=(0, top), rlabel_position=135, axisbelow=False)
    ax.tick_params("x", labelsize=style.font("label"), pad=-3)
    ax.tick_params("y", labelsize=0.9 * style.font("tick"), labelcolor=style.ink(0.65))
    ax.grid(True, color="#808080", alpha=0.3, linewidth=0.4)
    ax.spines["polar"].set_linewidth(0.8)
