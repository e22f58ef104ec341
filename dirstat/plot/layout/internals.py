"""Everything for which matplotlib and cartopy have no public interface.

No other module may use their private names. Each function here says why it must, and has a test in
`tests/plot/layout/test_internals.py` that fails when the library changes. This module imports
nothing from dirstat, so any plot can use it.
"""

# ruff: noqa: SLF001

from typing import Any

from cartopy.mpl.geoaxes import GeoAxes
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.projections.polar import PolarAxes

# The attributes of axes that outlive a change of projection: the three titles, their distance from
# the axes, whether matplotlib chooses their height, and the colour bars that take room beside them.
_KEPT_ATTRIBUTES = (
    "title",
    "_left_title",
    "_right_title",
    "titleOffsetTrans",
    "_autotitlepos",
    "_colorbars",
)


def change_projection(ax: Any, figure: Any, projection: Any) -> None:
    """Build axes again as the same object, with a cartopy projection or "polar".

    matplotlib fixes a projection when it makes the axes. New axes would leave the user's variable,
    or the array from `plt.subplots`, pointing at dead ones. So the object gets another class, and
    is initialised again.

    The axes keep their place and their titles, and transforms that were built on the old
    `transAxes` go on following them. The caller restores the rest, and adds them to `figure`
    or to their parent axes.
    """
    subplot_spec = ax.get_subplotspec()
    place = ax.get_position(original=True) if subplot_spec is None else subplot_spec
    old_box = ax.bbox
    kept = {name: getattr(ax, name) for name in _KEPT_ATTRIBUTES}

    vars(ax).clear()
    if isinstance(projection, str):
        ax.__class__ = PolarAxes
        ax.__init__(figure, place)
    else:
        ax.__class__ = GeoAxes
        ax.__init__(figure, place, projection=projection)
    vars(ax).update(kept)

    # Every old transform ends in the old box. A transform cannot be taken apart in public, so the
    # box is tied to the new position instead.
    old_box._bbox = ax._position
    old_box.set_children(ax._position)
    old_box.invalidate()


def attach_legend(legend: Legend, owner: Any) -> None:
    """Make an existing legend that of some axes, or one of those of a figure or subfigure.

    `owner.legend()` makes only matplotlib's own class, which cannot follow panels or step aside
    for the user's legend. A legend from `add_artist` is drawn, but `ax.get_legend()`,
    `figure.legends` and seaborn's `move_legend` do not find it.
    """
    if isinstance(owner, Axes):
        owner.legend_ = legend
    else:
        owner.legends.append(legend)


def detach_legend(legend: Any) -> None:
    """Undo `attach_legend`. `Legend.remove` works only on a legend that matplotlib attached."""
    if legend.axes is not None and legend.axes.get_legend() is legend:
        legend.axes.legend_ = None
    if legend in legend.figure.legends:
        legend.figure.legends.remove(legend)
