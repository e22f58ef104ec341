"""The legend's entries and the caption's sentence on the near and far sides of a sphere."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import same_color
from matplotlib.lines import Line2D

from .. import style
from ..caption import StandingSentence
from ..figure import PanelFigure
from .panel import FAINT, HemispherePanel

# The strength of the keys' grey, since they stand for symbols and lines of any colour.
_KEY_STRENGTH = 0.7


def explain_sides(figure: PanelFigure, hemispheres: list[HemispherePanel]) -> None:
    """Explain what is drawn on the far side, and the filled symbols too if there are both kinds."""
    near_name, far_name = _side_names(hemispheres)
    has_far_points = any(hemisphere.shows_far_points for hemisphere in hemispheres)
    has_far_curves = any(hemisphere.shows_far_curves for hemisphere in hemispheres)
    are_faint = any(hemisphere.dashes_mark_groups for hemisphere in hemispheres)
    has_filled_symbols = any(_has_filled_symbols(hemisphere.ax) for hemisphere in hemispheres)

    for hemisphere in hemispheres:
        ax = hemisphere.ax
        # An earlier call may have drawn the open symbols.
        earlier_keys = [line for line in ax.lines if line.get_label() == far_name]
        has_open_symbols = hemisphere.shows_far_points or any(
            key.get_marker() == "o" for key in earlier_keys
        )
        if has_open_symbols and has_filled_symbols:
            figure.add_legend_entry(ax, near_name, _near_key(has_far_curves))
        if hemisphere.shows_far_points or hemisphere.shows_far_curves:
            far_key = _far_key(has_far_points, has_far_curves, are_faint)
            figure.add_legend_entry(ax, far_name, far_key)

    parts = ["open symbols"] if has_far_points else []
    if has_far_curves:
        parts.append("faint lines" if are_faint else "dashed lines")
    if parts:
        subject = " and ".join(parts).capitalize()
        figure.add_caption(StandingSentence(f"{subject} are on the {far_name}."))


def _side_names(hemispheres: list[HemispherePanel]) -> tuple[str, str]:
    """Return what the near and the far side are called. On a stereonet they are hemispheres."""
    projections = [hemisphere.projection for hemisphere in hemispheres]
    if all(projection.marks.frame == "ned" for projection in projections):
        inclinations = {projection.lat for projection in projections}
        if inclinations == {90}:
            return "lower hemisphere", "upper hemisphere"
        if inclinations == {-90}:
            return "upper hemisphere", "lower hemisphere"
    return "near side", "far side"


def _has_filled_symbols(ax: Axes) -> bool:
    """Return whether a panel has filled points or a filled centre, from this call or an earlier."""
    has_points = any(
        np.size(cloud.get_offsets()) and np.size(cloud.get_facecolor())
        for cloud in ax.collections
        if isinstance(cloud, PathCollection)
    )
    has_center = any(
        not same_color(line.get_markerfacecolor(), style.background())
        for line in ax.lines
        if line.get_gid() == "center"
    )
    return has_points or has_center


def _near_key(has_curves: bool) -> Line2D:
    """Return the legend's filled symbol, on a solid line if the far side's key has a line."""
    return _key(marker="o", linestyle="solid" if has_curves else "")


def _far_key(has_points: bool, has_curves: bool, are_faint: bool) -> Line2D:
    """Return the legend's open symbol, its dashed or faint line, or both."""
    key = _key(marker="o" if has_points else "", markerfacecolor=style.background(), linestyle="")
    if has_curves and are_faint:
        key.set(linestyle="solid", color=style.foreground(_KEY_STRENGTH * FAINT["alpha"]))
    elif has_curves:
        key.set_linestyle(style.FAR_DASHES)
    return key


def _key(**line_style: Any) -> Line2D:
    """Return a grey line with no data, to stand in a legend."""
    grey = style.foreground(_KEY_STRENGTH)
    key = Line2D([], [], color=grey, linewidth=0.8, **line_style)
    key.set(markersize=3.5, markeredgewidth=0.55, markeredgecolor=grey)
    return key
