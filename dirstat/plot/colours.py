"""Reads the options that set a plot's appearance: colour scales, palettes, markers and labels.

The defaults are in `style.py`. Several functions take the groups as `keys` and `shown`, which are
those of `Groups`: the labels of all the groups, and the indices among them of the ones to draw.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, Normalize, is_color_like
from matplotlib.dates import date2num
from matplotlib.markers import MarkerStyle
from matplotlib.ticker import MaxNLocator

from ..core.geometry import Array
from ..engine.arguments.checks import check_count
from ..messages import listing, suggest, warn
from . import style
from .options import Options
from .text import from_template, has_field, literal, spell_label

# A colour map with at most this many colours is a list of distinct ones, as "tab20" is.
_MAX_QUALITATIVE = 20
# An unknown colour map gets a suggestion only if a name is this similar, on a scale of 0 to 1.
_MIN_SIMILARITY = 0.8
# The depth of the centre, which no direction exceeds.
_MAX_DEPTH = 0.5
# A value within this fraction of a scale's range from its end lies on it but for rounding.
_EDGE_ROUNDING = 1e-9
# matplotlib's name for a colour bar's arrowheads, by whether values go below it and above it.
_ARROWHEADS = {
    (False, False): "neither",
    (True, False): "min",
    (False, True): "max",
    (True, True): "both",
}


def colour_map(name: Any, keyword: str = "cmap") -> Colormap:
    """Return one of matplotlib's colour maps. An error names the option `keyword`."""
    if isinstance(name, Colormap):
        return name
    if not isinstance(name, str) or name not in colormaps:
        hint = suggest(lambda meant: f"{keyword}={meant!r}", name, colormaps, _MIN_SIMILARITY)
        raise ValueError(f"{keyword}={name!r} is not the name of a matplotlib colour map.{hint}")
    return colormaps[name]


def level_edges(levels: Any, low: float, high: float) -> Array:
    """Return the edges in `levels` or, for a number, those of about so many steps over a range."""
    if np.ndim(levels) == 0:
        n_steps = check_count(levels, "levels", least=1, usual=8)
        return np.asarray(MaxNLocator(n_steps, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    edges = np.asarray(levels, dtype=float)
    if edges.ndim > 1 or len(edges) < 2 or not (np.diff(edges) > 0).all():
        raise ValueError(
            "Steps must be given as their number, or as two or more edges in rising order, not as "
            f"{levels!r}."
        )
    return edges


def colour_scale(
    options: Options, low: float, high: float, usual: Any = "viridis"
) -> ScalarMappable:
    """Return the colours of a quantity from `low` to `high`, in steps if `levels` asks for them.

    The colour map is the `usual` one, unless the user gave `cmap`.
    """
    cmap = colour_map(usual if options.cmap is None else options.cmap)
    if options.levels is None:
        return ScalarMappable(Normalize(low, high), cmap)
    edges = level_edges(options.levels, low, high)
    return stepped_scale(edges, cmap(np.linspace(0, 1, len(edges) - 1)), low, high)


def stepped_scale(edges: Array, colours: Array, low: float, high: float) -> ScalarMappable:
    """Return a scale with an RGBA colour between each two edges, for values from `low` to `high`.

    Values beyond the edges take the nearest colour, and a colour bar then ends in an arrowhead.
    """
    cmap: Any = ListedColormap(colours)
    rounding = _EDGE_ROUNDING * np.ptp(edges)
    goes_below = bool(low < edges[0] - rounding)
    goes_above = bool(high > edges[-1] + rounding)
    cmap.colorbar_extend = _ARROWHEADS[goes_below, goes_above]
    return ScalarMappable(BoundaryNorm(edges, cmap.N), cmap)


class DateScale(ScalarMappable):
    """The colours of dates, which are given to it as matplotlib's day numbers."""


def scale_of(options: Options, values: Array) -> tuple[Array, ScalarMappable]:
    """Return numbers, dates or durations as floats, and the colours that span those floats.

    Dates become matplotlib's day numbers, and durations become days.
    """
    are_dates = values.dtype.kind == "M"
    if are_dates:
        numbers = date2num(values)
        if options.levels is not None and np.ndim(options.levels) > 0:
            edges = date2num(np.asarray(options.levels, dtype=values.dtype))
            options = replace(options, levels=edges)
    elif values.dtype.kind == "m":
        numbers = values / np.timedelta64(1, "D")
    else:
        numbers = values.astype(float)
    finite = numbers[np.isfinite(numbers)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    scale = colour_scale(options, low, high)
    return numbers, DateScale(scale.norm, scale.cmap) if are_dates else scale


def depth_scale(options: Options) -> ScalarMappable:
    """Return the colours of depth. The deepest directions stand out most from the background."""
    # These are positions in viridis, short of the end that would be lost on the background.
    shallowest, deepest = (0.15, 1) if style.is_dark() else (0.93, 0)
    viridis = colormaps["viridis"]
    cmap = ListedColormap(viridis(np.linspace(shallowest, deepest, viridis.N)))
    return colour_scale(options, 0, _MAX_DEPTH, cmap)


def _lookup_key(label: Any) -> Any:
    """Return the key for a label in a dict, which for a date is the same in any of its types."""
    return spell_label(label) if isinstance(label, date | np.datetime64) else label


def _by_lookup_key(values: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return a user's dict of values by label, with keys from `_lookup_key`."""
    return {_lookup_key(label): value for label, value in values.items()}


def plain_labels(labels: Array) -> list[Any]:
    """Return labels as Python's own objects, and dates as text. `tolist` makes some integers."""
    if labels.dtype.kind == "M":
        return [spell_label(label) for label in labels]
    return labels.tolist()


def _for_each_group(
    keyword: str, values: Any, keys: Sequence[Any], shown: Sequence[int]
) -> dict[int, Any]:
    """Deal the list or dict of the option `keyword` out to the shown groups, by their indices."""
    if isinstance(values, Mapping):
        return _from_dict(keyword, values, keys, shown)
    if len(values) >= len(keys):
        # With an entry for every group, each keeps its entry under any `select`.
        return {group: values[group] for group in shown}
    if len(values) < len(shown):
        raise ValueError(
            f"{keyword} has {len(values)} entries for {len(shown)} groups. Give one for each."
        )
    return {group: values[index] for index, group in enumerate(shown)}


def _from_dict(
    keyword: str, values: Mapping[Any, Any], keys: Sequence[Any], shown: Sequence[int]
) -> dict[int, Any]:
    """Look the shown groups up in the dict of the option `keyword`."""
    is_ungrouped = keys == [()]
    if is_ungrouped and values:
        if len(values) > 1:
            warn(
                f"{keyword} has entries for {listing(values, 4)}, but the data are not split "
                "into groups, so only the first is used. Name their coordinate in hue=."
            )
        return {0: next(iter(values.values()))}
    values = _by_lookup_key(values)
    shown_keys = {group: _lookup_key(keys[group]) for group in shown}
    missing = [key for key in shown_keys.values() if key not in values]
    if missing:
        raise ValueError(
            f"{keyword} has nothing for {listing(missing, 8)}; it has {listing(values, 8)}."
        )
    return {group: values[key] for group, key in shown_keys.items()}


def group_colours(
    options: Options, keys: Sequence[Any], shown: Sequence[int], n_taken: int
) -> dict[int, Any]:
    """Return the shown groups' colours by index. Earlier calls have the first `n_taken`."""
    if options.color is not None:
        return dict.fromkeys(shown, options.color)
    palette = options.palette
    if palette is None:
        palette = style.group_colours(n_taken + len(keys))[n_taken:]
    elif isinstance(palette, str | Colormap):
        palette = _pick_colours(colour_map(palette, "palette"), n_taken + len(keys))[n_taken:]
    colours = _for_each_group("palette", palette, keys, shown)
    invalid = [colour for colour in colours.values() if not is_color_like(colour)]
    if invalid:
        raise ValueError(
            f"palette must hold colours, such as 'navy' or '#0072B2', not {listing(invalid, 3)}."
        )
    return colours


def _pick_colours(cmap: Colormap, count: int) -> list[Any]:
    """Return the first colours of a qualitative map, or evenly spaced ones of any other."""
    if count <= cmap.N <= _MAX_QUALITATIVE:
        return [tuple(rgba) for rgba in cmap(np.arange(count))]
    # The ends of many maps are nearly white or black.
    return [tuple(rgba) for rgba in cmap(np.linspace(0.1, 0.9, count))]


def group_markers(
    options: Options, keys: Sequence[Any], shown: Sequence[int], n_taken: int
) -> dict[int, Any]:
    """Return the shown groups' markers by index. Earlier calls have the first `n_taken`."""
    if options.marker is None:
        return {group: style.nth_marker(n_taken + group) for group in shown}
    if isinstance(options.marker, list | Mapping):
        markers = _for_each_group("marker", options.marker, keys, shown)
    else:
        markers = dict.fromkeys(shown, options.marker)
    for marker in markers.values():
        # matplotlib refuses an unknown marker here, before anything is drawn.
        MarkerStyle(marker)
    return markers


def part_colours(
    options: Options, is_grouped: bool, usual: dict[str, Any]
) -> dict[str, Any] | None:
    """Return the palette as the colours of a plot's parts, or None if it is not meant for them.

    `usual` has the parts' default colours by name, such as "kept" and "trimmed". A dict with those
    names is always meant for the parts, and any other palette only if the data have no groups.
    """
    palette = options.palette
    names = list(usual)
    if isinstance(palette, Mapping):
        if not palette or not set(palette) <= set(names):
            return None
        palette = usual | dict(palette)
    elif palette is None or is_grouped:
        return None
    elif not isinstance(palette, str | Colormap):
        # A short list leaves the last parts their usual colours.
        palette = [*palette, *list(usual.values())[len(palette) :]]
    colours = group_colours(replace(options, palette=palette), names, range(len(names)), 0)
    return dict(zip(names, colours.values(), strict=True))


def group_names(
    label: Any, fields: Mapping[Hashable, Any], spellings: list[str], short: bool = False
) -> list[str]:
    """Name a group, as ["mix A", "site 3"] or, if `short`, as ["A", "3"].

    Parameters
    ----------
    label : str, dict or None
        The user's option. A template names the whole group, and a dict renames single labels.
    fields : dict
        The group's labels by name.
    spellings : list of str
        Those labels as text, with enough digits to tell them from the other groups'.
    short : bool
        Whether to leave out the labels' names.
    """
    if isinstance(label, str) and has_field(label, fields):
        return [from_template(label, fields)]
    renamed = _by_lookup_key(label) if isinstance(label, Mapping) else {}
    parts = []
    for (name, value), spelling in zip(fields.items(), spellings, strict=True):
        if _lookup_key(value) in renamed:
            parts.append(from_template(str(renamed[_lookup_key(value)]), {}))
        elif short:
            parts.append(literal(spelling))
        else:
            parts.append(literal(f"{str(name).removesuffix('_bins')} {spelling}"))
    return parts
