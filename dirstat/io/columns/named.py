"""The columns that the user named in the call: finding them, and warning of likely mistakes.

Naming columns settles the doubts that `choice.py` would have about them. What is left are the
user's own mistakes, such as a misspelt name or components in the wrong order.
"""

from collections.abc import Hashable
from itertools import product

from ...directions.components import label_order
from ...directions.conventions import find_convention
from ...messages import closest_names, listing
from ..advice import Option, warn_with_options
from ..names import normalise_name
from ..request import Request
from ..table import Table
from .preview import TablePreview
from .recognition import VECTOR_KEYWORDS, ColumnSet, candidate_sets, north_east_down_order

# The normalised name of the elevation of MorphoLibJ's ellipsoids, which is -arcsin z.
_MIRRORED_ELEVATION = "ellielev"


def find_named_columns(table: Table, request: Request) -> ColumnSet:
    """Return the table's columns for the names or positions in the call."""
    named = _as_column_set(request)
    keyword = next(iter(named.columns))
    columns = [table.find_column(name, keyword) for name in named.all_columns]
    if None in columns:
        unknown = named.all_columns[columns.index(None)]
        likely_sets = _likely_meant(table, named, columns)
        options = [Option(columns=column_set.columns) for column_set in likely_sets]
        raise table.unknown_column(unknown, *options)
    chosen = named.with_columns(columns)
    if len(set(columns)) < len(columns):
        raise ValueError(
            f"{chosen.as_arguments()} names one column twice; the columns are {listing(table.df)}."
        )
    return chosen


def _as_column_set(request: Request) -> ColumnSet:
    """Return the call's names as a set, and refuse keywords that do not make one."""
    given = request.columns
    if VECTOR_KEYWORDS.isdisjoint(given):
        keywords = find_convention(given, request.caller).names
        return ColumnSet({keyword: given[keyword] for keyword in keywords})
    lengths = {len(names) if isinstance(names, list) else 0 for names in given.values()}
    if set(given) not in ({"vector"}, {"start", "end"}) or len(lengths) > 1 or min(lengths) < 2:
        raise TypeError(
            "Name either a vector's columns or those of both end points: vector=['x', 'y', "
            "'z'], or start=['x1', 'y1', 'z1'], end=['x2', 'y2', 'z2']."
        )
    return ColumnSet(given)


def _likely_meant(
    table: Table, named: ColumnSet, columns: list[Hashable | None]
) -> list[ColumnSet]:
    """Return the sets that the user may have meant. `columns` has None for each unknown name.

    Those are the recognised sets with the same keywords and the known columns in their places, or
    else the set with the most similar names.
    """
    recognised = []
    for candidate in candidate_sets(list(table.df)):
        if candidate.columns.keys() != named.columns.keys():
            continue
        if len(candidate.all_columns) != len(columns):
            continue
        pairs = zip(columns, candidate.all_columns, strict=True)
        if all(column in (None, proposed) for column, proposed in pairs):
            recognised.append(candidate)
    if recognised:
        return recognised
    unused = [column for column in table.df if column not in columns]
    similar = [
        closest_names(name, unused) if column is None else [column]
        for name, column in zip(named.all_columns, columns, strict=True)
    ]
    return [named.with_columns(combination) for combination in product(*similar)]


def check_named_columns(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Warn where the columns that the user named are probably not read as was meant."""
    if chosen.is_angles:
        _warn_of_mirrored_elevation(request, chosen)
        _warn_of_unnamed_second_angle(preview.table, request, chosen)
    else:
        _warn_of_component_order(request, chosen)
        _warn_of_positions(preview, request, chosen)


def _warn_of_mirrored_elevation(request: Request, chosen: ColumnSet) -> None:
    """Warn if the elevation is MorphoLibJ's, which has the opposite sign to ours."""
    elevation = chosen.columns.get("elevation")
    if normalise_name(elevation) == _MIRRORED_ELEVATION:
        warn_with_options(
            request,
            f"In MorphoLibJ's tables {elevation!r} is measured toward -z, "
            "but it was read as toward +z, which gives the mirror image. For the axes in the "
            "scan, use dirstat.from_vectors(data * [1, 1, -1], axial=True).",
        )


def _warn_of_unnamed_second_angle(table: Table, request: Request, chosen: ColumnSet) -> None:
    """Warn if an azimuth was named alone, though the table has the other angle of its pair."""
    if len(chosen.all_columns) != 1:
        return
    for candidate in candidate_sets(list(table.df)):
        if candidate.is_angles and candidate.all_columns[0] == chosen.all_columns[0]:
            warn_with_options(
                request,
                "An azimuth alone gives two components, so the angle in "
                f"{candidate.all_columns[1]!r} is only a label. Name it too to use it.",
            )


def _warn_of_component_order(request: Request, chosen: ColumnSet) -> None:
    """Warn if components were given in another order than their names say, as in z, y, x."""
    # In this frame north, east and up or down are put in their places by name.
    if request.frame == "ned" and north_east_down_order(chosen.all_columns):
        return
    in_order_of_names = {}
    for keyword, components in chosen.columns.items():
        order = label_order(components) or range(len(components))
        in_order_of_names[keyword] = [components[index] for index in order]
    if in_order_of_names != chosen.columns:
        warn_with_options(
            request,
            f"{listing(chosen.all_columns)} were taken as x, y, z in that order, despite their "
            "names.",
            Option("to go by the names", columns=in_order_of_names),
        )


def _warn_of_positions(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Warn if a vector's components are lengths, while other columns hold unit vectors."""
    if "vector" not in chosen.columns or request.polyline is not None:
        return
    components = chosen.all_columns
    if not preview.have_length_unit(components) or preview.are_unit_vectors(components):
        return
    others = preview.unit_vector_columns(excluded=components)
    if others:
        warn_with_options(
            request,
            f"{listing(components)} look like positions, and {listing(others[0])} are unit "
            "vectors.",
            Option("to read those", columns={"vector": others[0]}),
        )
