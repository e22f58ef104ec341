"""The look keywords: what the user's colours, symbols, scales and words come to."""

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

_QUALITATIVE = 20


def colour_map(name: Any, keyword: str = "cmap") -> Colormap:
    """Return one of matplotlib's colour maps."""
    if isinstance(name, Colormap):
        return name
    if not isinstance(name, str) or name not in colormaps:
        hint = suggest(lambda meant: f"{keyword}={meant!r}", name, colormaps, 0.8)
        raise ValueError(f"{keyword}={name!r} is not the name of a matplotlib colour map.{hint}")
    return colormaps[name]


def level_edges(levels: Any, low: float, high: float) -> Array:
    """Return the edges of about this many even steps, or those that are given."""
    if np.ndim(levels) == 0:
        count = check_count(levels, "levels", least=1, usual=8)
        return np.asarray(MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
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
    """Return the colours of a quantity: continuous, or in the user's steps."""
    shades = colour_map(usual if options.cmap is None else options.cmap)
    if options.levels is None:
        return ScalarMappable(Normalize(low, high), shades)
    edges = level_edges(options.levels, low, high)
    steps = ListedColormap(shades(np.linspace(0, 1, len(edges) - 1)))
    return ScalarMappable(BoundaryNorm(edges, steps.N), steps)


class DateScale(ScalarMappable):
    """The colours of dates, which are given to it as matplotlib's day numbers."""


def scale_of(options: Options, values: Array) -> tuple[Array, ScalarMappable]:
    """Return numbers, dates or durations as floats, with the colours that span them."""
    kind, levels = values.dtype.kind, options.levels
    if kind == "M" and levels is not None and np.ndim(levels):
        options = replace(options, levels=date2num(np.asarray(levels, dtype=values.dtype)))
    if kind == "M":
        numbers = date2num(values)
    else:
        numbers = values / np.timedelta64(1, "D") if kind == "m" else values.astype(float)
    known = numbers[np.isfinite(numbers)]
    scale = colour_scale(options, *((known.min(), known.max()) if len(known) else (0, 1)))
    return numbers, DateScale(scale.norm, scale.cmap) if kind == "M" else scale


def depth_scale(options: Options) -> ScalarMappable:
    """Return the colours of depth. The deepest stand out most from the paper."""
    ends = (0.15, 1) if style.is_dark() else (0.93, 0)
    return colour_scale(
        options, 0, 0.5, ListedColormap(colormaps["viridis"](np.linspace(*ends, 256)))
    )


def _key(label: Any) -> Any:
    """Return a label under which a date is found in a dict, however it was written."""
    return spell_label(label) if isinstance(label, date | np.datetime64) else label


def plain_labels(labels: Array) -> list[Any]:
    """Return labels as Python's own objects. `tolist` would turn some dates into integers."""
    return list(map(spell_label, labels)) if labels.dtype.kind == "M" else labels.tolist()


def for_each_group(
    keyword: str, value: Any, keys: Sequence[Any], shown: Sequence[int]
) -> dict[int, Any]:
    """Deal a list or a dict out to the shown groups, given by their places among all `keys`.

    A list with an entry for every group gives each the same one under any `select`.
    """
    if isinstance(value, Mapping):
        if keys == [()] and value:
            if len(value) > 1:
                warn(
                    f"{keyword} has entries for {listing(value, 4)}, but the data are not split "
                    "into groups, so only the first is used. Name their coordinate in hue=."
                )
            return {0: next(iter(value.values()))}
        value, keys = {_key(name): each for name, each in value.items()}, list(map(_key, keys))
        if absent := [keys[at] for at in shown if keys[at] not in value]:
            raise ValueError(
                f"{keyword} has nothing for {listing(absent, 8)}; it has {listing(value, 8)}."
            )
        return {at: value[keys[at]] for at in shown}
    if len(value) < len(shown):
        raise ValueError(
            f"{keyword} has {len(value)} entries for {len(shown)} groups. Give one for each."
        )
    return {at: value[at if len(value) >= len(keys) else place] for place, at in enumerate(shown)}


def group_colours(
    options: Options, keys: Sequence[Any], shown: Sequence[int], taken: int
) -> dict[int, Any]:
    """Return the shown groups' colours. `taken` have gone to earlier layers."""
    palette = options.palette
    if options.color is not None:
        return dict.fromkeys(shown, options.color)
    if palette is None:
        palette = style.group_colours(taken + len(keys))[taken:]
    elif isinstance(palette, str | Colormap):
        shades, count = colour_map(palette, "palette"), taken + len(keys)
        listed = count <= shades.N <= _QUALITATIVE
        palette = list(
            map(tuple, shades(np.arange(count) if listed else np.linspace(0.1, 0.9, count)))
        )[taken:]
    colours = for_each_group("palette", palette, keys, shown)
    if wrong := [each for each in colours.values() if not is_color_like(each)]:
        raise ValueError(
            f"palette must hold colours, such as 'navy' or '#0072B2', not {listing(wrong, 3)}."
        )
    return colours


def group_markers(
    options: Options, keys: Sequence[Any], shown: Sequence[int], taken: int
) -> dict[int, Any]:
    """Return the shown groups' symbols."""
    marker = options.marker
    if marker is None:
        return {at: style.MARKERS[(taken + at) % len(style.MARKERS)] for at in shown}
    markers = for_each_group(
        "marker",
        marker if isinstance(marker, list | Mapping) else [marker] * len(keys),
        keys,
        shown,
    )
    for each in markers.values():
        MarkerStyle(each)
    return markers


def part_colours(
    options: Options, is_grouped: bool, usual: dict[str, Any]
) -> dict[str, Any] | None:
    """Return the palette as the colours of a picture's parts, or None if it is for the groups."""
    palette, names = options.palette, list(usual)
    if isinstance(palette, Mapping) and palette and set(palette) <= set(names):
        palette = usual | dict(palette)
    elif palette is None or is_grouped or isinstance(palette, Mapping):
        return None
    elif not isinstance(palette, str | Colormap):
        palette = [*palette, *list(usual.values())[len(palette) :]]
    colours = group_colours(replace(options, palette=palette), names, range(len(names)), 0)
    return dict(zip(names, colours.values(), strict=True))


def group_words(
    label: Any, fields: Mapping[Hashable, Any], spelt: list[str], short: bool = False
) -> list[str]:
    """Name a group, as in "specimen A" or if `short` "A", unless `label` has other words for it."""
    if isinstance(label, str) and has_field(label, fields):
        return [from_template(label, fields)]
    given = (
        {_key(name): words for name, words in label.items()} if isinstance(label, Mapping) else {}
    )
    return [
        from_template(str(given[_key(value)]), {})
        if _key(value) in given
        else literal(words if short else f"{str(name).removesuffix('_bins')} {words}")
        for (name, value), words in zip(fields.items(), spelt, strict=True)
    ]
