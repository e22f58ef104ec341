"""Finds the symbols that mean different things in the panels that share a legend.

Each call of a plot starts with the same colours and markers. So a blue circle may be a group in one
panel, and an entry of the orientation tensor in the next. Such legend entries name their panels.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import to_hex, to_rgba, to_rgba_array
from matplotlib.container import Container
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import style
from ..text import plain
from .heading import reading_order
from .legend_contents import NO_MARKER, Entry
from .sizing import find_state

# The ways in which matplotlib writes that a line has no marker, or that it is not drawn.
_NOTHING = ("None", "none", "", " ")


class Symbol(NamedTuple):
    """What a reader tells marks apart by. Sizes and widths are left out, as they follow the panel.

    Attributes
    ----------
    colour : str
        The hex colour, without its opacity.
    shape : str
        "solid line", "dashed line", "area", or a marker, such as "filled o" or "open s".
    """

    colour: str
    shape: str


def clashing_names(entries: Sequence[Entry]) -> list[str]:
    """Return the names of the entries that a common palette would tell apart.

    Those are the groups that have two styles, and any pair of entries from different panels that
    look alike, if one of them is a group.
    """
    names = [
        plain(entry.name)
        for pair in _confusable_pairs(entries)
        if any(entry.group_style is not None for entry in pair)
        for entry in pair
    ]
    return list(dict.fromkeys(names))


def set_scopes(entries: Sequence[Entry], panels: Sequence[Axes]) -> None:
    """Make each entry name its panels, if its symbol means something else in another of `panels`.

    The other meaning may be a second entry, or marks that have no entry but look like a group.
    """
    if len(panels) < 2:
        return
    ambiguous = {
        entry
        for first, second in _confusable_pairs(entries)
        if first.panels != second.panels
        for entry in (first, second)
    }
    ambiguous.update(_groups_with_lookalikes(entries, panels))
    for entry in ambiguous:
        noun = "panel" if len(entry.panels) == 1 else "panels"
        names = dict.fromkeys(map(_panel_name, entry.panels))
        entry.scope = f"{noun} {', '.join(names)}"


def _confusable_pairs(entries: Sequence[Entry]) -> list[tuple[Entry, Entry]]:
    """Return the pairs that are one group in two styles, or two things with one symbol."""
    symbols = {entry: _symbols_of_entry(entry) for entry in entries}
    pairs = []
    for first, second in combinations(entries, 2):
        are_groups = first.group_style is not None and second.group_style is not None
        is_one_group = are_groups and first.name == second.name
        have_one_style = are_groups and first.group_style == second.group_style
        look_alike = have_one_style or not symbols[first].isdisjoint(symbols[second])
        if is_one_group or (look_alike and _are_in_different_panels(first, second)):
            pairs.append((first, second))
    return pairs


def _are_in_different_panels(first: Entry, second: Entry) -> bool:
    """Return whether each of two entries is in a panel that lacks the other.

    Entries that always come together, such as the contours of one plot, are told apart by that
    plot.
    """
    first_panels = set(first.panels)
    second_panels = set(second.panels)
    return bool(first_panels - second_panels) and bool(second_panels - first_panels)


def _groups_with_lookalikes(entries: Sequence[Entry], panels: Sequence[Axes]) -> list[Entry]:
    """Return the groups whose marker or line is also drawn in a panel that is not about them."""
    symbols_in_panel: dict[Axes, set[Symbol]] = {}
    groups = []
    for entry in entries:
        if entry.group_style is None:
            continue
        # Pale shading is not taken for a group.
        symbols = {symbol for symbol in _symbols_of_entry(entry) if symbol.shape != "area"}
        for ax in panels:
            if _is_about_group(ax, entry):
                continue
            if ax not in symbols_in_panel:
                symbols_in_panel[ax] = _symbols_in_panel(ax)
            if not symbols.isdisjoint(symbols_in_panel[ax]):
                groups.append(entry)
                break
    return groups


def _is_about_group(ax: Axes, group: Entry) -> bool:
    """Return whether a panel has a group's entry or name, or was drawn by a call that has it."""
    if ax in group.panels or group.name in ax.get_title():
        return True
    return any(not _captions(ax).isdisjoint(_captions(other)) for other in group.panels)


def _captions(ax: Axes) -> set[tuple[str, ...]]:
    """Return the caption of each call that drew on a panel. A call's panels have the same one."""
    state = find_state(ax)
    return set() if state is None else set(map(tuple, state.captions))


def _panel_name(ax: Axes) -> str:
    """Return a panel's letter or, if it has none, its number in reading order."""
    letters = [text.get_text() for text in ax.texts if text.get_gid() == "letter"]
    return letters[0] if letters else str(reading_order(ax) + 1)


def _symbols_of_entry(entry: Entry) -> set[Symbol]:
    """Return the symbols that the legend shows for an entry, and a group's in all its panels."""
    if entry.group_style is None:
        return _symbols_of(entry.handles[0])
    symbols = {symbol for handle in entry.handles for symbol in _symbols_of(handle)}
    colour, marker = entry.group_style
    if marker != NO_MARKER:
        symbols.add(Symbol(colour, f"filled {marker}"))
    return symbols


def _symbols_in_panel(ax: Axes) -> set[Symbol]:
    """Return the symbols of a panel's lines, points and patches. Its grid is none of them."""
    points = [artist for artist in ax.collections if isinstance(artist, PathCollection)]
    artists = [*ax.lines, *points, *ax.patches]
    return {symbol for artist in artists for symbol in _symbols_of(artist)}


def _symbols_of(artist: Any) -> set[Symbol]:
    """Return the symbols that an artist draws. One of an unknown class has none."""
    if isinstance(artist, Container):
        return {symbol for child in artist.get_children() for symbol in _symbols_of(child)}
    if isinstance(artist, Line2D):
        return _symbols_of_line(artist)
    if isinstance(artist, Patch):
        symbols = _coloured("area", artist.get_facecolor())
        if artist.get_linewidth() > 0:
            is_dashed = artist.get_linestyle() not in ("solid", "-")
            symbols |= _coloured(_line_shape(is_dashed), artist.get_edgecolor())
        return symbols
    if isinstance(artist, Collection):
        return _symbols_of_collection(artist)
    return set()


def _symbols_of_line(line: Line2D) -> set[Symbol]:
    """Return the symbols of a line and of its markers."""
    symbols: set[Symbol] = set()
    if line.get_linestyle() not in _NOTHING:
        symbols |= _coloured(_line_shape(line.is_dashed()), line.get_color())
    marker = str(line.get_marker())
    if marker not in _NOTHING:
        symbols |= _marker_symbols(marker, line.get_markerfacecolor(), line.get_markeredgecolor())
    return symbols


def _symbols_of_collection(collection: Any) -> set[Symbol]:
    """Return the symbol of a collection of points, lines or areas that all have one colour."""
    if isinstance(collection, LineCollection):
        line_styles: Any = collection.get_linestyle()
        is_dashed = any(dashes is not None for _, dashes in line_styles)
        return _coloured(_line_shape(is_dashed), collection.get_edgecolor())
    if not isinstance(collection, PathCollection):
        return _coloured("area", collection.get_facecolor())
    # matplotlib does not keep the marker, so the user's points are taken to have the default one.
    state = find_state(collection.axes)
    marker = "o" if state is None else state.markers.get(collection, "o")
    return _marker_symbols(str(marker), collection.get_facecolor(), collection.get_edgecolor())


def _marker_symbols(marker: str, face: Any, edge: Any) -> set[Symbol]:
    """Return a marker in the colour of its face or, if it is open, of its edge."""
    faces = to_rgba_array(face)
    is_open = not len(faces) or not faces[0, 3] or tuple(faces[0]) == to_rgba(style.background())
    if is_open:
        return _coloured(f"open {marker}", edge)
    return _coloured(f"filled {marker}", faces)


def _line_shape(is_dashed: bool) -> str:
    """Return the shape of a line. matplotlib does not tell its patterns of dashes apart."""
    return "dashed line" if is_dashed else "solid line"


def _coloured(shape: str, colours: Any) -> set[Symbol]:
    """Return a shape in its colour, or nothing if it is invisible or has several colours."""
    rgba = to_rgba_array(colours)
    if not len(rgba) or not rgba[0, 3] or (rgba != rgba[0]).any():
        return set()
    return {Symbol(to_hex(rgba[0]), shape)}
