"""The rose diagram of bearings."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from ...core.geometry import divide
from ...directions.components import COMPONENT, in_xyz_order
from ...directions.conventions import CONVENTIONS, default_convention
from ...directions.marks import read_marks
from ...engine.arguments.checks import check_count
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from .. import style
from ..charts.chart import ChartFigure
from ..counts import Omission
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.graticule import grid_label_look
from ..layout.labels import NEEDS_LITTLE_ROOM, NEEDS_ROOM, Labels
from ..layout.sizing import state_of
from ..method import plot_method
from ..options import COLOURS, PANELS, Options

_FILLS = (0.6, 0.35, 0.15, 0.45)


@plot_method(*PANELS, "hue", *COLOURS, "alpha")
def rose(
    selection: Selection,
    angle: str | None = None,
    dim: Dims = None,
    *,
    bins: int = 36,
    **keywords: Any,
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
    options = Options(**keywords)
    edges = np.linspace(0, 360, check_count(bins, "bins", least=2, usual=36) + 1)
    marks = read_marks(selection.data)
    usual = default_convention(marks.frame, marks.axial, marks.dimension)
    known = {each.bearing: each for each in CONVENTIONS if each.frame == marks.frame}
    if marks.dimension == 2:
        selection, known = _in_three_components(selection), {usual.bearing: usual}
    facets = Facets(selection, dim, options, kind=None)
    angle = usual.bearing if angle is None else angle
    check_choice("angle", angle, list(known))
    # A reading on an edge belongs to the petal that starts there, whatever its last digit.
    bearings = known[angle].to_angles(facets.points[:, : marks.dimension], marks.axial)[0] + 1e-5
    ends = [0, 180] if marks.axial and angle != "dip_direction" else [0]
    has_bearing = np.hypot(*facets.points[:, :2].T) > 1e-9
    figure = ChartFigure(facets, options, aspect=1.0)
    figure.note_partial_histograms()
    if vertical := int((~has_bearing & facets.is_in(figure.samples)).sum()):
        figure.omissions.append(Omission.of(vertical, "with no bearing"))
    top, name = 0.0, known[angle].long_names[0]
    for panel in figure.panels:
        ax = figure.open_panel(panel, facets, "polar")
        for layer in panel.layers:
            own = facets.is_in(layer.sample) & has_bearing
            weights = sum(
                np.histogram((bearings[own] + end) % 360, edges, weights=facets.weights[own])[0]
                for end in ends
            )
            radii = np.sqrt(100 * divide(weights, np.sum(weights), 0.0))
            look = figure.bar_look(ax, panel, layer)
            if layer.is_plain:
                look |= {"facecolor": to_rgba(style.BLUE, options.alpha or 0.6)}
                look |= {"edgecolor": style.contour_colour(), "linewidth": 0.4}
            elif len(panel.layers) > 1:
                # Fills of different strengths tell petals apart in grey, as dashes on them do not.
                strength = _FILLS[panel.layers.index(layer) % len(_FILLS)]
                strength = strength if options.alpha is None else options.alpha
                look |= {"facecolor": to_rgba(layer.colour, strength), "linewidth": 0.6}
            starts, width = np.radians(edges[:-1]), 2 * np.pi / bins
            petals = ax.bar(starts, radii, width, align="edge", zorder=2, gid="petal", **look)
            figure.name(ax, layer, petals[int(radii.argmax())], name)
        top = max(top, ax.dataLim.y1, 1)
    for ax in filter(None, figure.axs.flat):
        _dress(ax, marks.frame, 1.03 * top)
    figure.add_caption("A petal's area is its share of them.")
    if len(ends) > 1:
        figure.add_caption("Each axis counts half at each of its ends.")
    return figure.finish(f"a rose diagram of the {name} of {{data}}")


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
    steps = MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, top**2)
    shares = [share for share in steps if 0 < share < 0.95 * top**2]
    ax.set_xticks(np.radians(np.arange(0, 360, 30)), [])
    ax.set_yticks(np.sqrt(shares), [])
    ax.set(ylim=(0, top), axisbelow=True)
    ax.tick_params(pad=-3)
    ax.grid(True, color="#808080", alpha=0.3, linewidth=0.4)
    ax.spines["polar"].set_linewidth(0.7)

    labels = state_of(ax).labels or Labels(ax)
    labels.clear()
    for quarter, word in enumerate(words):
        bearing = quarter * np.pi / 2
        on_page = ax.get_theta_offset() + ax.get_theta_direction() * bearing
        outward = np.array([np.cos(on_page), np.sin(on_page)]).round()
        least = NEEDS_LITTLE_ROOM if quarter < 2 else NEEDS_ROOM
        look: dict[str, Any] = {"fontsize": style.font("label"), "gid": "mark"}
        labels.on_rim(word, np.array([bearing, top]), outward, least, **look)
    petals = [patch for patch in ax.patches if patch.get_gid() == "petal" and patch.get_height()]
    spots = np.stack(np.meshgrid(np.linspace(0, 1, 5), np.linspace(0, 1, 30)), -1).reshape(-1, 2)
    labels.covered = np.reshape([p.get_patch_transform().transform(spots) for p in petals], (-1, 2))
    bearings = np.radians(135 + 15 * np.arange(24))
    places = np.stack(np.broadcast_arrays(bearings[:, None], np.sqrt(shares)), axis=-1)
    names = [f"{share:g}%" for share in shares]
    # Without these a rose has no scale, so they may lie on a petal.
    look = grid_label_look() | {"zorder": 3}
    labels.inside(names, places, tolerance=1, **look)
