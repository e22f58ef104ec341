"""Colours, sizes and text that all pictures share.

Where users have changed rcParams, theirs hold. Nothing here changes rcParams.
"""

from typing import Any

import numpy as np
from matplotlib import colormaps, rcParams, rcParamsDefault
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patheffects import withStroke

DPI = 200
COLUMN_WIDTH = 3.4
PAGE_WIDTH = 7.0
RASTERISED_FROM = 5000

# Okabe and Ito's palette for colour-blind readers, ordered so that neighbours differ in grey.
BLUE, ORANGE, VERMILION = "#0072B2", "#E69F00", "#D55E00"
_PALETTE = (BLUE, ORANGE, "#000000", "#009E73", "#CC79A7", VERMILION, "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "p", "<", ">", "h")
# The lines of overlaid groups, which tell them apart in grey.
DASHES: tuple[Any, ...] = (
    "solid",
    (0, (4, 1.2)),
    (0, (1, 1)),
    (0, (5, 1, 1, 1)),
    (0, (2, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
    (0, (9, 1.5)),
)
POINT_GREY = "#8A8A8A"
FAR_DASHES = (0, (3, 1.6))

_FONTS: dict[str, tuple[Any, int]] = {
    "title": ("axes.titlesize", 8),
    "label": ("axes.labelsize", 8),
    "tick": ("xtick.labelsize", 7),
    "legend": ("legend.fontsize", 7),
}


def _is_changed(key: Any) -> bool:
    return rcParams[key] != rcParamsDefault[key]


def font(role: str) -> float:
    """Return the size in points of a "title", "label", "tick" or "legend"."""
    key, ours = _FONTS[role]
    if _is_changed(key) or _is_changed("font.size"):
        return FontProperties(size=rcParams[key]).get_size_in_points()
    return ours


def background() -> tuple[float, float, float]:
    """Return the colour on which things are drawn."""
    for colour in (rcParams["axes.facecolor"], rcParams["figure.facecolor"]):
        if to_rgba(colour)[3]:
            return to_rgb(colour)
    return to_rgb("white" if sum(to_rgb(rcParams["text.color"])) < 1.5 else "black")


def is_dark() -> bool:
    """Say whether the paper is."""
    return sum(background()) < 1.5


def faded(colour: Any, strength: float) -> Any:
    """Return a colour that is mixed with the paper's."""
    return tuple(strength * np.array(to_rgb(colour)) + (1 - strength) * np.array(background()))


def foreground(strength: float = 1.0) -> Any:
    """Return the colour of text, or a grey toward the paper's."""
    return faded(rcParams["text.color"], strength)


def contour_colour() -> Any:
    """Return the colour of the contours of a sample that has none of its own."""
    return "#9CD6FF" if is_dark() else "#003A5C"


def guide(zorder: float = 1) -> dict[str, Any]:
    """Return how a reference line looks."""
    return {"color": foreground(0.45), "linewidth": 0.6, "zorder": zorder}


def halo(width: float = 2) -> dict[str, Any]:
    """Return what sets text or a symbol off from the points under it."""
    return {"path_effects": [withStroke(linewidth=width, foreground=background())]}


def group_colours(count: int) -> list[Any]:
    """Return a colour for each of `count` groups."""
    cycle = [foreground() if each == "#000000" else each for each in _PALETTE]
    if _is_changed("axes.prop_cycle"):
        cycle = rcParams["axes.prop_cycle"].by_key().get("color", cycle)
    if count <= len(cycle):
        return cycle[:count]
    darkest = 0.15 if is_dark() else 0
    return list(map(tuple, colormaps["viridis"](np.linspace(darkest, 0.92, count))))


def symbol_area(count: int) -> float:
    """Return the area of a point's symbol, in points², among `count` of them."""
    return float(np.clip(130 / np.sqrt(max(count, 1)), 0.5, 14))


def symbol(colour: Any, marker: Any) -> Line2D:
    """Return a point's symbol for the legend."""
    size = 7 if marker == "*" else 3.5
    return Line2D(
        [],
        [],
        color=colour,
        marker=marker,
        ms=size,
        mew=(0.8 if is_stroke(marker) else 0),
        linestyle="none",
    )


def is_stroke(marker: Any) -> bool:
    """Say whether a symbol has no inside, as a cross has not."""
    return not MarkerStyle(marker).is_filled()


def center_look(
    colour: Any, marker: str = "*", far: bool = False, size: float = 9
) -> dict[str, Any]:
    """Return how a centre's symbol looks. Its outline and halo set it off from points in grey."""
    return {
        "marker": marker,
        "linestyle": "none",
        "markersize": size,
        "markerfacecolor": background() if far else colour,
        "markeredgecolor": colour if far else foreground(),
        "markeredgewidth": 1.0 if far else 0.6,
        **halo(1.6),
    }
