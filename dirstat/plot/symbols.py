"""The artists for points, centres and contours, and the keys that stand for them in a legend.

Positions are in the axes' data coordinates, so these functions serve hemispheres and charts alike.
Each starts from the default style, applies the caller's, and then the user's `point_kws`,
`contour_kws` or `center_kws`. A size that the user has not set follows the size of the panel.
"""

from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist, getp
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from ..core.geometry import Array
from . import stacking, style
from .layout.sizing import state_of
from .options import Options

# With more points than this, the middle of a cloud is a solid blot.
DENSE_FROM = 2000
# The smallest area of a symbol that still prints, in points².
_MIN_AREA = 0.35
# The thinnest line that still prints, in points.
_MIN_LINE_WIDTH = 0.3
# The width of an open symbol's outline, in points.
_OPEN_EDGE_WIDTH = 0.55
# A larger symbol, in points, would not fit a line of the legend.
_MAX_KEY_SIZE = 9
# matplotlib's own `contour` takes these plurals, so users write them in `contour_kws` too.
_SINGULAR = {"colors": "color", "linewidths": "linewidth", "linestyles": "linestyle"}
# The artist whose keywords each option holds.
_ARTIST_CLASSES = {"point_kws": Collection, "contour_kws": Line2D, "center_kws": Line2D}
# The properties of a `Line2D` that describe its symbol and not its line.
_SYMBOL_PROPERTIES = (
    "marker",
    "markersize",
    "markerfacecolor",
    "markeredgecolor",
    "markeredgewidth",
)


def user_keywords(options: Options, option: str) -> dict[str, Any]:
    """Return a copy of "point_kws", "contour_kws" or "center_kws", with matplotlib's full names."""
    as_given = getattr(options, option) or {}
    keywords = {_SINGULAR.get(name, name): value for name, value in as_given.items()}
    keywords = normalize_kwargs(keywords, _ARTIST_CLASSES[option])
    unknown = [name for name in keywords if not hasattr(Line2D, f"set_{name}")]
    if unknown and option != "point_kws":
        raise TypeError(
            f"{option} takes the keywords of matplotlib's Line2D, such as 'color', 'linewidth' "
            f"and 'markersize', and {unknown[0]!r} is not one of them."
        )
    return keywords


def default_alpha(n_points: int) -> float:
    """Return an opacity at which a cloud of so many points still shows its density."""
    return float(np.clip((3000 / max(n_points, 1)) ** 0.7, 0.02, 0.8))


def draw_points(
    ax: Axes,
    positions: Array,
    colour: Any,
    options: Options,
    n_points: int,
    far: bool = False,
    **keywords: Any,
) -> PathCollection:
    """Draw a symbol at each position.

    Parameters
    ----------
    positions : array of point × 2
        In data coordinates.
    colour : colour, or array of point × RGBA
        One colour for all the points, or one for each.
    n_points : int
        How many points the whole panel has. More get smaller and fainter symbols.
    far : bool
        Whether the points are on the far side of the sphere, which gives them open symbols.
    **keywords
        Passed to `scatter`, unless the user's options say otherwise.
    """
    overrides = _point_overrides(options)
    colour = overrides.pop("color", colour)
    keywords = _default_point_style(n_points) | keywords | overrides
    keywords = _with_face_and_edge(keywords, colour, far)
    # A cartopy map's own `scatter` would project the positions again.
    cloud: Any = Axes.scatter(ax, positions[:, 0], positions[:, 1], **keywords)
    cloud.set_in_layout(False)
    state = state_of(ax)
    state.markers[cloud] = keywords["marker"]
    if "s" not in overrides:
        state.scale(cloud, "sizes", power=2, minimum=_MIN_AREA)
    if cloud.get_rasterized() and cloud.get_zorder() == stacking.DENSE_POINTS:
        # EPS drops an image's transparency. The cloud would become an opaque rectangle with a blot
        # in it, unless the background and the shading are blended into the same image.
        ax.set_rasterization_zorder(stacking.RASTERISED)
    return cloud


def _default_point_style(n_points: int) -> dict[str, Any]:
    """Return the keywords of `scatter` that suit a panel of so many points."""
    return {
        "s": style.symbol_area(n_points),
        "alpha": default_alpha(n_points),
        "rasterized": n_points > style.RASTERISED_FROM,
        "marker": "o",
        "gid": "points",
        "zorder": stacking.DENSE_POINTS if n_points > DENSE_FROM else stacking.POINTS,
        # Tiny squares would otherwise be widened to whole pixels, and outshine the other symbols.
        "snap": False,
    }


def _point_overrides(options: Options) -> dict[str, Any]:
    """Return the user's `point_kws`, `size` and `alpha` as keywords of `scatter`.

    A colour that was given as "c" is returned as "color".
    """
    overrides = user_keywords(options, "point_kws")
    if options.size is not None:
        overrides.setdefault("s", options.size**2)
    if options.alpha is not None:
        overrides.setdefault("alpha", options.alpha)
    if "c" in overrides:
        overrides.setdefault("color", overrides.pop("c"))
    return overrides


def _with_face_and_edge(keywords: dict[str, Any], colour: Any, far: bool) -> dict[str, Any]:
    """Return the keywords of `scatter`, with those that make the symbols filled or open."""
    is_stroke = style.is_stroke(keywords["marker"])
    edge_width = 0.4 if "edgecolor" in keywords else 0
    if is_stroke:
        # A cross cannot be open, so on the far side it is thin.
        edge_width = 0.35 if far else 0.9
    keywords = {"facecolor": colour, "linewidth": edge_width} | keywords

    if _is_no_colour(keywords["facecolor"]):
        edge_colour = keywords.get("edgecolor", colour)
    elif far and not is_stroke:
        # An open symbol says that a direction is on the far side, whatever else was asked for.
        edge_colour = keywords["facecolor"]
    else:
        return keywords
    edge_width = keywords["linewidth"] or _OPEN_EDGE_WIDTH
    return keywords | {"facecolor": "none", "edgecolor": edge_colour, "linewidth": edge_width}


def _is_no_colour(colour: Any) -> bool:
    """Return whether a colour, which may be an array, is matplotlib's "none"."""
    return isinstance(colour, str) and colour == "none"


def map_colours(
    cloud: PathCollection, values: Array | float | None, scale: ScalarMappable, options: Options
) -> None:
    """Colour points through a scale, as `scatter(c=values)` does, so that `colorbar` can read it.

    `values` has a number for each point, or one for all. With None, or if the user's `point_kws`
    fix the colour, the points keep their colour and only carry the scale.
    """
    cloud.set(cmap=scale.cmap, norm=scale.norm)
    if values is None or _has_fixed_colour(_point_overrides(options)):
        return
    if not len(cloud.get_facecolor()):
        # Only with exactly these values does matplotlib colour the edges and leave the faces open.
        cloud.set(facecolor="none", edgecolor=cast(Any, None))
    cloud.set_array(np.atleast_1d(values))
    cloud.update_scalarmappable()


def _has_fixed_colour(overrides: dict[str, Any]) -> bool:
    """Return whether the user's keywords set the colour that would otherwise show a value."""
    if "color" in overrides:
        return True
    if _is_no_colour(overrides.get("facecolor")):
        return "edgecolor" in overrides
    return "facecolor" in overrides


def draw_center(ax: Axes, positions: Array, options: Options, **keywords: Any) -> Line2D:
    """Draw a centre's symbol at positions, point × 2. `keywords` are those of a `Line2D`."""
    overrides = user_keywords(options, "center_kws")
    if "color" in overrides:
        # The edge has the colour of an open symbol, and the face that of a filled one.
        is_open = keywords["markerfacecolor"] == style.background()
        coloured_part = "markeredgecolor" if is_open else "markerfacecolor"
        overrides.setdefault(coloured_part, overrides["color"])
    defaults = {"zorder": stacking.CENTERS, "clip_on": False, "gid": "center"}
    symbol = _add_line(ax, positions, defaults | keywords | overrides)
    for name, power in (("markersize", 1), ("markeredgewidth", 0.8)):
        if name not in overrides:
            state_of(ax).scale(symbol, name, power)
    return symbol


def draw_line(ax: Axes, vertices: Array, overrides: dict[str, Any], **keywords: Any) -> Line2D:
    """Draw a contour or another curve through vertices, vertex × 2.

    `keywords` are those of a `Line2D`, and the user's `overrides` take precedence over them.
    """
    defaults = {"zorder": stacking.CONTOURS, "gid": "contour"}
    line = _add_line(ax, vertices, defaults | keywords | overrides)
    if "linewidth" not in overrides:
        state_of(ax).scale(line, "linewidth", power=0.7, minimum=_MIN_LINE_WIDTH)
    return line


def _add_line(ax: Axes, vertices: Array, keywords: dict[str, Any]) -> Line2D:
    """Add a `Line2D` through vertices, vertex × 2, for which the layout makes no room."""
    line = Line2D(vertices[:, 0], vertices[:, 1], **keywords)
    line.set_in_layout(False)
    ax.add_line(line)
    return line


def marker_of(points: PathCollection) -> Any:
    """Return the marker with which `draw_points` drew a collection."""
    return state_of(cast(Axes, points.axes)).markers[points]


def points_key(points: PathCollection, contour: Line2D | None = None) -> Line2D:
    """Return a proxy artist for some points, with the line of their contour if one is given.

    The points themselves may be too small and faint to be legible in a legend.
    """
    faces = np.asarray(points.get_facecolor())
    edges = np.asarray(points.get_edgecolor())
    colour = to_rgba([*faces[:1], *edges[:1], style.POINT_GREY][0], 1)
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


def shaded_key(**keywords: Any) -> Patch:
    """Return a patch with no area, to stand for shading in a legend."""
    return Polygon(np.full((3, 2), np.nan), **keywords)


def grey_key(artist: Any, options: Options) -> Artist:
    """Return a grey proxy of an artist, to stand in a legend for its like in all colours."""
    grey = style.foreground(0.6)
    if isinstance(artist, PathCollection):
        return style.symbol(grey, marker_of(artist))
    if isinstance(artist, LineCollection):
        return Line2D([], [], color=grey, linewidth=np.max(artist.get_linewidth()))
    if not isinstance(artist, Line2D):
        return shaded_key(facecolor=style.foreground(0.2), linewidth=0)
    # If the user has given all centres or all contours one colour, the key has that too.
    option = {"center": "center_kws", "contour": "contour_kws"}.get(artist.get_gid() or "")
    overrides = {} if option is None else user_keywords(options, option)
    return _recoloured_key(artist, overrides.get("markerfacecolor", overrides.get("color", grey)))


def _recoloured_key(line: Line2D, colour: Any) -> Line2D:
    """Return a proxy of a line or a centre's symbol in another colour, and without its halo."""
    key = Line2D([], [])
    key.update_from(line)
    is_open = np.array_equal(line.get_markerfacecolor(), style.background())
    key.set(
        color=colour,
        markerfacecolor=style.background() if is_open else colour,
        markersize=min(line.get_markersize(), _MAX_KEY_SIZE),
        path_effects=[],
    )
    if line.get_markeredgecolor() != style.foreground():
        key.set_markeredgecolor(colour)
    return key
