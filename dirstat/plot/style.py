"""Colours, sizes and text that all pictures share. Nothing here touches rcParams."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

FONT_SIZE = 8
SMALL_FONT_SIZE = 7
DPI = 200
COLUMN_WIDTH = 3.4
PAGE_WIDTH = 7.0
RASTERISED_FROM = 5000
# Over a net, a title must clear the mark on the rim.
NET_TITLE_PAD = 15

# Okabe and Ito's palette for colour-blind readers, ordered so that neighbours differ in grey.
PALETTE = ("#0072B2", "#E69F00", "#000000", "#56B4E9", "#D55E00", "#009E73", "#CC79A7")
MARKERS = ("o", "s", "^", "D", "v", "p", "<", ">", "h")
BLUE, ORANGE, VERMILION = PALETTE[0], PALETTE[1], PALETTE[4]
NAVY = "#003A5C"
POINT_GREY = "#808080"
FAR_DASHES = (0, (3, 1.6))

# For users' own words: "$5_a" is no formula.
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
GUIDE: dict[str, Any] = {"color": "0.4", "linewidth": 0.7, "linestyle": "--", "zorder": 1}
HALO: dict[str, Any] = {"path_effects": [withStroke(linewidth=2, foreground="white")]}


def group_colour(index: int, count: int) -> Any:
    """Return the colour of one of `count` groups."""
    if count <= len(PALETTE):
        return PALETTE[index]
    return colormaps["viridis"](0.92 * index / (count - 1))


def group_marker(index: int) -> str:
    """Return a group's symbol."""
    return MARKERS[index % len(MARKERS)]


def symbol_area(count: int) -> float:
    """Return the area of a point's symbol, in points², among `count` of them."""
    return float(np.clip(130 / np.sqrt(max(count, 1)), 0.5, 14))


def _symbol_alpha(count: int) -> float:
    """Return an opacity at which a crowd of `count` symbols still shows its density."""
    return float(np.clip((3000 / max(count, 1)) ** 0.7, 0.02, 0.8))


def tidy(ax: Axes, xlabel: str, ylabel: str) -> None:
    """Give ordinary axes the look of the spheres."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_linewidth(0.6)
    ax.tick_params(labelsize=SMALL_FONT_SIZE, width=0.6, length=2.5)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.set_xlabel(xlabel, fontsize=FONT_SIZE, **AS_TYPED)
    ax.set_ylabel(ylabel, fontsize=FONT_SIZE, **AS_TYPED)


def crowd_look(crowd: int) -> dict[str, Any]:
    """Return how a symbol looks among `crowd` others."""
    return {
        "s": symbol_area(crowd),
        "alpha": _symbol_alpha(crowd),
        "rasterized": crowd > RASTERISED_FROM,
        "gid": "points",
    }


def symbol(colour: Any, marker: str) -> Line2D:
    """Return a point's symbol for the legend."""
    return Line2D([], [], color=colour, marker=marker, ms=3.5, mew=0, linestyle="none")


def center_look(colour: Any, marker: str, far: bool = False) -> dict[str, Any]:
    """Return how a centre's symbol looks. Its outline and halo set it off from points in grey."""
    return {
        "marker": marker,
        "linestyle": "none",
        "markersize": 9 if marker == "*" else 6,
        "markerfacecolor": "white" if far else colour,
        "markeredgecolor": colour if far else "k",
        "markeredgewidth": (1.0 if marker == "*" else 1.4) if far else 0.7,
        **HALO,
    }
