"""The artists for points, centres and contours, with the user's own keywords for them."""

from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist, getp
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from ..core.geometry import Array
from . import style
from .layout.sizing import state_of
from .options import Options

# The smallest area of a symbol that still prints, in points².
_MIN_AREA = 0.35
# As matplotlib's own contour takes them.
_SINGULAR = {"colors": "color", "linewidths": "linewidth", "linestyles": "linestyle"}
_SYMBOL_PROPERTIES = (
    "marker",
    "markersize",
    "markerfacecolor",
    "markeredgecolor",
    "markeredgewidth",
)
_KEYWORD_CLASSES = {"point_kws": Collection, "contour_kws": Line2D, "center_kws": Line2D}


def given(options: Options, keyword: str) -> dict[str, Any]:
    """Return `point_kws`, `contour_kws` or `center_kws`, under matplotlib's full names."""
    own = {
        _SINGULAR.get(name, name): value
        for name, value in (getattr(options, keyword) or {}).items()
    }
    own = normalize_kwargs(own, _KEYWORD_CLASSES[keyword])
    unknown = [name for name in own if not hasattr(Line2D, f"set_{name}")]
    if unknown and keyword != "point_kws":
        raise TypeError(
            f"{keyword} takes the keywords of matplotlib's Line2D, such as 'color', 'linewidth' "
            f"and 'markersize', and {unknown[0]!r} is not one of them."
        )
    return own


def marker_of(points: PathCollection) -> Any:
    """Return the marker with which `draw_points` drew a collection."""
    return state_of(cast(Axes, points.axes)).markers[points]


def points_key(points: PathCollection, contour: Line2D | None = None) -> Line2D:
    """Return a proxy artist for some points, with the line of their contour if one is given.

    The points themselves may be too small and faint to be legible in a legend.
    """
    faces = np.asarray(points.get_facecolor())
    edges = np.asarray(points.get_edgecolor())
    colour = to_rgba(next(iter([*faces, *edges, style.POINT_GREY])), 1)
    key = style.symbol(colour, marker_of(points))
    key.set(markerfacecolor=colour if len(faces) else "none", markeredgecolor=colour)
    if len(edges) and np.max(points.get_linewidth()) > 0:
        key.set(markeredgecolor=to_rgba(edges[0], 1), markeredgewidth=0.6)
    if contour is not None:
        symbol = {name: getp(key, name) for name in _SYMBOL_PROPERTIES}
        # Only this copies a pattern of dashes.
        key.update_from(contour)
        key.set(path_effects=[], label="", **symbol)
    return key


def usual_alpha(n_points: int) -> float:
    """Return an opacity at which a crowd of points still shows its density."""
    return float(np.clip((3000 / max(n_points, 1)) ** 0.7, 0.02, 0.8))


def draw_points(
    ax: Axes,
    at: Array,
    colour: Any,
    options: Options,
    n_points: int,
    far: bool = False,
    **look: Any,
) -> PathCollection:
    """Draw symbols that suit a `n_points` of them: filled, or open on the far side."""
    own = given(options, "point_kws")
    usual: dict[str, Any] = {
        "s": style.symbol_area(n_points),
        "alpha": usual_alpha(n_points),
        "rasterized": n_points > style.RASTERISED_FROM,
        "marker": "o",
        "gid": "points",
        "zorder": 2,
        # Tiny squares would otherwise be widened to whole pixels, and outshine the other symbols.
        "snap": False,
    }
    if options.size is not None:
        own.setdefault("s", options.size**2)
    if options.alpha is not None:
        own.setdefault("alpha", options.alpha)
    for name in ("c", "color"):
        colour = own.pop(name, colour)
    look = usual | look | own
    paint = {"facecolor": colour, "linewidth": 0.4 if "edgecolor" in own else 0}
    if style.is_stroke(look["marker"]):
        # A cross cannot be open, so on the far side it is thin.
        paint["linewidth"] = 0.35 if far else 0.9
    look = paint | look
    if far and not style.is_stroke(look["marker"]):
        # An open symbol says that a direction is on the far side, whatever else was asked for.
        edge = look.get("edgecolor") if _is_none(look["facecolor"]) else look["facecolor"]
        look |= {"facecolor": "none", "edgecolor": edge, "linewidth": look["linewidth"] or 0.55}
    elif _is_none(look["facecolor"]):
        look |= {"edgecolor": own.get("edgecolor", colour), "linewidth": look["linewidth"] or 0.55}
    cloud: Any = Axes.scatter(ax, at[:, 0], at[:, 1], **look)
    state_of(ax).markers[cloud] = look["marker"]
    cloud.set_in_layout(False)
    if "s" not in own:
        state_of(ax).scale(cloud, "sizes", power=2, least=_MIN_AREA)
    return cloud


def _is_none(colour: Any) -> bool:
    return isinstance(colour, str) and colour == "none"


def draw_center(ax: Axes, at: Array, options: Options, **look: Any) -> Line2D:
    """Draw the symbol of a centre."""
    own = given(options, "center_kws")
    if "color" in own:
        # The edge has the colour of an open symbol, and the face that of a filled one.
        is_open = look["markerfacecolor"] == style.background()
        own.setdefault("markeredgecolor" if is_open else "markerfacecolor", own["color"])
    look = {"zorder": 5, "clip_on": False, "gid": "center", **look, **own}
    line = Line2D(at[:, 0], at[:, 1], **look)
    line.set_in_layout(False)
    ax.add_line(line)
    for name, power in (("markersize", 1), ("markeredgewidth", 0.8)):
        if name not in own:
            state_of(ax).scale(line, name, power)
    return line


def draw_line(ax: Axes, at: Array, own: dict[str, Any], **look: Any) -> Line2D:
    """Draw a contour or another curve, in our `look` with the user's `own` keywords on top."""
    look = {"zorder": 3, "gid": "contour", **look, **own}
    line = Line2D(at[:, 0], at[:, 1], **look)
    line.set_in_layout(False)
    ax.add_line(line)
    if "linewidth" not in own:
        state_of(ax).scale(line, "linewidth", power=0.7, least=0.3)
    return line


def shaded_key(**look: Any) -> Patch:
    """Return a patch with no area, to stand for shading in a legend."""
    return Polygon(np.full((3, 2), np.nan), **look)


def grey_key(artist: Any, options: Options) -> Artist:
    """Return an empty grey copy of an artist, to stand for its like in all colours."""
    grey = style.foreground(0.6)
    keyword = {"center": "center_kws", "contour": "contour_kws"}.get(artist.get_gid())
    if keyword is not None and isinstance(artist, Line2D):
        own = given(options, keyword)
        grey = own.get("markerfacecolor", own.get("color", grey))
    if isinstance(artist, PathCollection):
        return style.symbol(grey, marker_of(artist))
    if isinstance(artist, LineCollection):
        return Line2D([], [], color=grey, linewidth=np.max(artist.get_linewidth()))
    if isinstance(artist, Line2D):
        key = Line2D([], [])
        key.update_from(artist)
        is_open = np.array_equal(artist.get_markerfacecolor(), style.background())
        key.set(
            color=grey, markerfacecolor=style.background() if is_open else grey, path_effects=[]
        )
        key.set_markersize(min(artist.get_markersize(), 9))
        if artist.get_markeredgecolor() != style.foreground():
            key.set_markeredgecolor(grey)
        return key
    return shaded_key(facecolor=style.foreground(0.2), linewidth=0)
