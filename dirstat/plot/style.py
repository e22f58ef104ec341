"""The default colours, symbols and font sizes that all plots share.

Where users have changed rcParams, theirs hold. Nothing here changes rcParams. The options of one
call, such as `palette`, are read in `colours.py`.
"""

from typing import Any

import numpy as np
from matplotlib import colormaps, rcParams, rcParamsDefault
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patheffects import withStroke

# The resolution of a new figure, at which its small type is sharp on a screen.
DPI = 200
# The width of one column of a journal, in inches.
COLUMN_WIDTH = 3.4
# The width of both columns, in inches.
PAGE_WIDTH = 7.0
# From this many points on, a vector file holds a cloud as an image, so that it stays small.
RASTERISED_FROM = 5000

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
_BLACK = "#000000"
_GREEN = "#009E73"
_PURPLE = "#CC79A7"
_SKY_BLUE = "#56B4E9"
# They are ordered so that neighbours differ in grey too.
_PALETTE = (BLUE, ORANGE, _BLACK, _GREEN, _PURPLE, VERMILION, _SKY_BLUE)
# The points of a sample that has no colour of its own.
POINT_GREY = "#8A8A8A"
# The symbols of overlaid groups. All are filled, so that open ones can mean the far side.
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
# The lines on the far side of the sphere.
FAR_DASHES = (0, (3, 1.6))

# For each role of text, the rcParam that sets its size, and its size in points if that is unset.
_FONTS: dict[str, tuple[Any, int]] = {
    "title": ("axes.titlesize", 8),
    "label": ("axes.labelsize", 8),
    "tick": ("xtick.labelsize", 7),
    "legend": ("legend.fontsize", 7),
}
# The area of a point's symbol, in points², is this over the root of their number. Chosen by eye.
_SYMBOL_AREA_FACTOR = 130
# The smallest and the largest such area, in points².
_SYMBOL_AREA_LIMITS = (0.5, 14)


def _is_changed(key: Any) -> bool:
    """Return whether the user or a style has changed one of the rcParams."""
    return rcParams[key] != rcParamsDefault[key]


def font(role: str) -> float:
    """Return the font size in points of a "title", "label", "tick" or "legend"."""
    key, default_size = _FONTS[role]
    if _is_changed(key) or _is_changed("font.size"):
        return FontProperties(size=rcParams[key]).get_size_in_points()
    return default_size


def _is_dark_colour(colour: Any) -> bool:
    """Return whether a colour is nearer to black than to white."""
    return bool(np.mean(to_rgb(colour)) < 0.5)


def background() -> tuple[float, float, float]:
    """Return the colour on which things are drawn, as red, green and blue."""
    for colour in (rcParams["axes.facecolor"], rcParams["figure.facecolor"]):
        *_, opacity = to_rgba(colour)
        if opacity:
            return to_rgb(colour)
    # A transparent figure is meant for a page on which its text can be read.
    return to_rgb("white" if _is_dark_colour(rcParams["text.color"]) else "black")


def is_dark() -> bool:
    """Return whether the figure's background is dark."""
    return _is_dark_colour(background())


def faded(colour: Any, strength: float) -> Any:
    """Return an opaque mix of a colour and the background. A `strength` of 1 is the pure colour."""
    return tuple(strength * np.array(to_rgb(colour)) + (1 - strength) * np.array(background()))


def foreground(strength: float = 1.0) -> Any:
    """Return the colour of text or, with a `strength` below 1, a grey nearer the background."""
    return faded(rcParams["text.color"], strength)


def contour_colour() -> Any:
    """Return the colour of the contours of a sample that has none of its own."""
    return "#9CD6FF" if is_dark() else "#003A5C"


def guide(zorder: float = 1) -> dict[str, Any]:
    """Return the `Line2D` keywords of a reference line."""
    return {"color": foreground(0.45), "linewidth": 0.6, "zorder": zorder}


def halo(width: float = 2) -> dict[str, Any]:
    """Return the keywords that set text or a symbol off from the points under it.

    They give it an outline in the background's colour, with a line `width` in points.
    """
    return {"path_effects": [withStroke(linewidth=width, foreground=background())]}


def group_colours(count: int) -> list[Any]:
    """Return a colour for each of `count` groups: from the cycle, or for more from viridis."""
    cycle = [foreground() if colour == _BLACK else colour for colour in _PALETTE]
    if _is_changed("axes.prop_cycle"):
        cycle = rcParams["axes.prop_cycle"].by_key().get("color", cycle)
    if count <= len(cycle):
        return cycle[:count]
    # The very ends of viridis would be lost on the background.
    darkest = 0.15 if is_dark() else 0
    lightest = 0.92
    return [tuple(rgba) for rgba in colormaps["viridis"](np.linspace(darkest, lightest, count))]


def nth_marker(index: int) -> str:
    """Return the marker of the group with this index. They start again when all are taken."""
    return MARKERS[index % len(MARKERS)]


def symbol_area(count: int) -> float:
    """Return the area of a point's symbol, in points², among `count` of them."""
    return float(np.clip(_SYMBOL_AREA_FACTOR / np.sqrt(max(count, 1)), *_SYMBOL_AREA_LIMITS))


def symbol(colour: Any, marker: Any) -> Line2D:
    """Return an artist with no data, which shows a point's symbol in a legend."""
    return Line2D(
        [],
        [],
        color=colour,
        marker=marker,
        # A star looks half as large as a disc of the same size.
        markersize=7 if marker == "*" else 3.5,
        markeredgewidth=0.8 if is_stroke(marker) else 0,
        linestyle="none",
    )


def is_stroke(marker: Any) -> bool:
    """Return whether a marker is made of lines only, as a cross is, and so cannot be filled."""
    return not MarkerStyle(marker).is_filled()


def center_style(
    colour: Any, marker: str = "*", far: bool = False, size: float = 9
) -> dict[str, Any]:
    """Return the `Line2D` keywords of a centre's symbol, which is open on the `far` side.

    Its `size` is in points. Its outline and halo set it off from the points in a grey print.
    """
    return {
        "marker": marker,
        "linestyle": "none",
        "markersize": size,
        "markerfacecolor": background() if far else colour,
        "markeredgecolor": colour if far else foreground(),
        "markeredgewidth": 1.0 if far else 0.6,
        **halo(1.6),
    }
