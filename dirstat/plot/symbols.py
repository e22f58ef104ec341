"""The artists for points, centres and contours, with the user's own keywords for them."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerLine2D
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from ..core.geometry import Array
from . import style
from .keywords import Shared
from .layout.sizing import state_of

# The smallest area of a symbol that still prints, in points².
_MIN_AREA = 0.35
# As matplotlib's own contour takes them.
_SINGULAR = {"colors": "color", "linewidths": "linewidth", "linestyles": "linestyle"}
_KEYWORD_CLASSES = {"point_kws": Collection, "contour_kws": Line2D, "center_kws": Line2D}


def given(shared: Shared, keyword: str) -> dict[str, Any]:
    """Return `point_kws`, `contour_kws` or `center_kws`, under matplotlib's full names."""
    own = {_SINGULAR.get(name, name): value for name, value in (shared[keyword] or {}).items()}
    own = normalize_kwargs(own, _KEYWORD_CLASSES[keyword])
    unknown = [name for name in own if not hasattr(Line2D, f"set_{name}")]
    if unknown and keyword != "point_kws":
        raise TypeError(
            f"{keyword} takes the keywords of matplotlib's Line2D, such as 'color', 'linewidth' "
            f"and 'markersize', and {unknown[0]!r} is not one of them."
        )
    return own


class Cloud(PathCollection):
    """Points that are legible in a legend however faint they are, there with their contour."""

    marker: Any = "o"
    contour: Line2D | None = None


class _CloudHandler(HandlerLine2D):
    def create_artists(self, legend: Legend, orig_handle: Any, *box: Any) -> Any:
        cloud = orig_handle
        faces, edges = cloud.get_facecolor(), cloud.get_edgecolor()
        colour = to_rgba(next(iter([*faces, *edges, style.POINT_GREY])), 1)
        key = style.symbol(colour, cloud.marker)
        if len(edges) and max(cloud.get_linewidth()) > 0:
            key.set(markeredgecolor=to_rgba(edges[0], 1), markeredgewidth=0.6)
        if not len(faces):
            key.set_markerfacecolor("none")
        if cloud.contour is not None:
            size, fill = key.get_markersize(), key.get_markerfacecolor()
            edge = {"mec": key.get_markeredgecolor(), "mew": key.get_markeredgewidth()}
            key.update_from(cloud.contour)
            key.set(marker=cloud.marker, ms=size, mfc=fill, path_effects=[], **edge)
        return super().create_artists(legend, key, *box)


# This concerns no artist but ours, and lets a plain ax.legend() draw it.
Legend.update_default_handler_map({Cloud: _CloudHandler()})


def usual_alpha(crowd: int) -> float:
    """Return an opacity at which a crowd of points still shows its density."""
    return float(np.clip((3000 / max(crowd, 1)) ** 0.7, 0.02, 0.8))


def draw_points(
    ax: Axes, at: Array, colour: Any, shared: Shared, crowd: int, far: bool = False, **look: Any
) -> Cloud:
    """Draw symbols that suit a `crowd` of them: filled, or open on the far side."""
    own = given(shared, "point_kws")
    usual: dict[str, Any] = {
        "s": style.symbol_area(crowd),
        "alpha": usual_alpha(crowd),
        "rasterized": crowd > style.RASTERISED_FROM,
        "marker": "o",
        "gid": "points",
        "zorder": 2,
        # Tiny squares would otherwise be widened to whole pixels, and outshine the other symbols.
        "snap": False,
    }
    if shared["size"] is not None:
        own.setdefault("s", shared["size"] ** 2)
    if shared["alpha"] is not None:
        own.setdefault("alpha", shared["alpha"])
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
    cloud.__class__, cloud.marker = Cloud, look["marker"]
    cloud.set_in_layout(False)
    if "s" not in own:
        state_of(ax).scale(cloud, "sizes", power=2, least=_MIN_AREA)
    return cloud


def _is_none(colour: Any) -> bool:
    return isinstance(colour, str) and colour == "none"


def draw_center(ax: Axes, at: Array, shared: Shared, **look: Any) -> Line2D:
    """Draw the symbol of a centre."""
    own = given(shared, "center_kws")
    if "color" in own:
        # The edge has the colour of an open symbol, and the face that of a filled one.
        is_open = look["markerfacecolor"] == style.paper()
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


def grey_key(artist: Any, shared: Shared) -> Artist:
    """Return an empty grey copy of an artist, to stand for its like in all colours."""
    grey = style.ink(0.6)
    keyword = {"center": "center_kws", "contour": "contour_kws"}.get(artist.get_gid())
    if keyword is not None and isinstance(artist, Line2D):
        own = given(shared, keyword)
        grey = own.get("markerfacecolor", own.get("color", grey))
    if isinstance(artist, Cloud):
        return style.symbol(grey, artist.marker)
    if isinstance(artist, LineCollection):
        return Line2D([], [], color=grey, linewidth=np.max(artist.get_linewidth()))
    if isinstance(artist, Line2D):
        key = Line2D([], [])
        key.update_from(artist)
        is_open = np.array_equal(artist.get_markerfacecolor(), style.paper())
        key.set(color=grey, markerfacecolor=style.paper() if is_open else grey, path_effects=[])
        key.set_markersize(min(artist.get_markersize(), 9))
        if artist.get_markeredgecolor() != style.ink():
            key.set_markeredgecolor(grey)
        return key
    return shaded_key(facecolor=style.ink(0.2), linewidth=0)
