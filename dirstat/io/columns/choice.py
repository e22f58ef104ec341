"""Deciding which columns hold the directions. The reader knows, or it asks.

`recognition.py` proposes sets of columns by their names, and the formats narrow those down. This
module takes the one that is left, unless its values speak against it. Otherwise it refuses, and
offers a call only where names, units or unit lengths support it, never for a range alone.
`named.py` deals with columns that the user named.
"""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import permutations

import numpy as np

from ...directions.components import label_order
from ...messages import listing
from ..advice import Option, Refusal, warn_with_options
from ..names import normalise_name
from ..request import Request
from ..table import Table
from .angle_pairs import advice_on_unnamed_pairs, split_angle_pairs
from .named import check_named_columns, find_named_columns
from .notation import holds_compass_points, parse_column, parse_compass_points
from .positions import check_for_positions
from .preview import TablePreview
from .recognition import ColumnSet, candidate_sets, position_triples
from .theta_phi import check_theta_and_phi

# What a format knows of a table's sets of columns: it may drop some, change them, or refuse.
NarrowColumnSets = Callable[[TablePreview, list[ColumnSet], Request], list[ColumnSet]]

# Vectors with one of these words in their names are axes.
_AXIS_WORD = re.compile("ellipsoid|eigen|axis|grain|fibre|fiber")
# A strike and a dip direction agree if their cosine is below this, about 2° from square. Chosen.
_MAX_STRIKE_COSINE = 0.03
# A message lists at most so many ambiguous pairs of angles. Chosen.
_MAX_LISTED_PAIRS = 6


def choose_columns(table: Table, request: Request, narrow: NarrowColumnSets) -> ColumnSet:
    """Return the columns that the user named, or else the one set that the names point to.

    A column with two angles in each cell may be split in `table`.
    """
    if not len(table.df) and request.from_file:
        raise ValueError("The table has no rows of data.")
    split_angle_pairs(table, request)
    preview = TablePreview(table)
    if request.columns:
        (chosen,) = narrow(preview, [find_named_columns(table, request)], request)
        check_named_columns(preview, request, chosen)
        return chosen
    if request.polyline is not None:
        triples = position_triples(list(table.df))
        if len(triples) != 1:
            raise preview.ask_for_columns(
                "The names do not say which columns hold the lines' points"
            )
        return ColumnSet({"vector": triples[0]})
    chosen = _only_recognised_set(preview, request, narrow)
    _check_recognised_set(preview, request, chosen)
    return chosen


def _only_recognised_set(
    preview: TablePreview, request: Request, narrow: NarrowColumnSets
) -> ColumnSet:
    """Return the one set with the names of directions. Refuse none, several or an ambiguous one."""
    sets = _filled_sets(preview, request, narrow)
    if len(sets) > 1:
        sets = _without_compass_letters(preview.table, sets)
        sets = _without_restated_strike(preview, sets)
    if not sets:
        raise _nothing_recognised(preview)
    if len(sets) > 1:
        cause = "Several sets of columns could hold the directions"
        raise _ask_among(preview, cause, _without_false_end_points(preview, sets))
    if sets[0].is_ambiguous:
        cause = f"The names do not say what {listing(sets[0].all_columns)} hold"
        raise _ask_among(preview, cause, sets)
    return sets[0]


def _check_recognised_set(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Refuse or warn where the table suggests that the columns are not what their names say."""
    if chosen.may_be_positions:
        check_for_positions(preview, request, chosen)
    if "start" in chosen.columns:
        _check_end_points(preview, request, chosen)
    check_theta_and_phi(preview, request, chosen)
    if "elevation" in chosen.columns:
        position = preview.table.column_matching("lat(itude)?|easting|northing")
        if position is not None:
            warn_with_options(
                request,
                f"{chosen.columns['elevation']!r} was read as an angle, but beside positions it "
                "may be a height.",
                chosen.as_option("if it is an angle"),
            )


def _filled_sets(
    preview: TablePreview, request: Request, narrow: NarrowColumnSets
) -> list[ColumnSet]:
    """Return the recognised sets, without those that have an empty column if others have none."""
    df = preview.table.df
    columns = [column for column in df if column not in preview.table.position_columns]
    sets = narrow(preview, candidate_sets(columns), request)
    filled = [
        column_set
        for column_set in sets
        if not any(df[column].isna().all() for column in column_set.all_columns)
    ]
    # Among several files, one with no directions is no reason to read other columns.
    if not sets or request.attempt.has_several_files:
        return sets
    if filled:
        return filled
    # The empty sets may have outranked others, which the user may want.
    filled_columns = [column for column in columns if df[column].count()]
    outranked = narrow(preview, candidate_sets(filled_columns), request)
    if outranked:
        cause = f"The columns {listing(sets[0].all_columns)} hold no direction"
        raise _ask_among(preview, cause, outranked)
    return sets


def _without_compass_letters(table: Table, sets: list[ColumnSet]) -> list[ColumnSet]:
    """Drop the planes of which one column holds compass points, and not angles.

    Letters are no dip. As a dip direction beside a strike, they only say to which side it dips.
    """
    dips_with_strike = {
        column_set.columns["dip"] for column_set in sets if "strike" in column_set.columns
    }
    kept = []
    for column_set in sets:
        if "dip" in column_set.columns:
            bearing, dip = column_set.all_columns
            if holds_compass_points(table.df[dip]):
                continue
            if "dip_direction" in column_set.columns and dip in dips_with_strike:
                _, is_no_letter = parse_compass_points(table.df[bearing])
                if not is_no_letter.any():
                    continue
        kept.append(column_set)
    return kept


def _without_restated_strike(preview: TablePreview, sets: list[ColumnSet]) -> list[ColumnSet]:
    """Keep only the dip direction where one dip has a strike too. Refuse if the two disagree."""
    keywords = [set(column_set.columns) for column_set in sets]
    if keywords != [{"dip_direction", "dip"}, {"strike", "dip"}]:
        return sets
    by_dip_direction, by_strike = sets
    if by_dip_direction.columns["dip"] != by_strike.columns["dip"]:
        return sets
    df = preview.table.df
    dip_directions = parse_column(df[by_dip_direction.columns["dip_direction"]], notation="bearing")
    strikes = parse_column(df[by_strike.columns["strike"]], notation="strike")
    cosines = np.cos(np.radians(dip_directions.values - strikes.values))
    agrees = (np.abs(cosines) < _MAX_STRIKE_COSINE) | np.isnan(strikes.values)
    if not agrees.all():
        raise preview.ask_for_columns(
            "The strike and the dip direction do not agree in "
            + preview.table.locate_first(~agrees),
            *(planes.as_option(f"to go by {planes.all_columns[0]!r}") for planes in sets),
        )
    return [by_dip_direction]


def _without_false_end_points(preview: TablePreview, sets: list[ColumnSet]) -> list[ColumnSet]:
    """Replace pairs of end points by their separate triples, if any of those holds unit vectors.

    The numbers in such a table's names count things, such as two eyes, and not a fibre's ends.
    """
    triples = []
    others = []
    for column_set in sets:
        if "start" in column_set.columns:
            triples += list(column_set.columns.values())
        else:
            others.append(column_set)
    if not any(map(preview.are_unit_vectors, triples)):
        return sets
    return others + [ColumnSet({"vector": triple}, is_ambiguous=True) for triple in triples]


def _check_end_points(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Refuse end points that are both unit vectors. Warn if one is, as for an origin and a ray."""
    ends = list(chosen.columns.values())
    if all(map(preview.are_unit_vectors, ends)):
        vectors = [ColumnSet({"vector": end}) for end in ends]
        raise _ask_among(preview, "Both triples are unit vectors, so hardly end points", vectors)
    for end, other_end in permutations(ends):
        # A few rows may have unit length by chance, and a start at 0 makes no difference.
        is_varied = len(np.unique(preview.vectors(end), axis=0)) > 3
        if is_varied and preview.are_unit_vectors(end) and len(preview.vectors(other_end)):
            warn_with_options(
                request,
                f"{listing(end)} were read as end points, but are unit vectors.",
                Option("if they are the directions", columns={"vector": end}),
            )


def _nothing_recognised(preview: TablePreview) -> Refusal:
    """Return the refusal of a table with no known names, which offers any unit vectors in it."""
    table = preview.table
    n_rows, n_columns = table.df.shape
    if table.has_header:
        cause = "No set of columns has the usual names of a direction"
    elif n_rows == 3 < n_columns and all(map(preview.is_numeric, table.df)):
        return Refusal(
            f"The table has no header, 3 rows and {n_columns} columns, so its rows may be the "
            "components x, y and z. If they are, load it with numpy.loadtxt and pass that to "
            "dirstat.from_vectors(values, component=0). If each row is one direction, name its "
            "columns by their numbers, as in vector=[0, 1, 2]."
        )
    else:
        cause = table.no_header_reason or "There is no header with a name for each column"
    runs = preview.unit_vector_columns(excluded=[])
    vectors = [ColumnSet({"vector": components}) for components in runs]
    return _ask_among(preview, f"{advice_on_unnamed_pairs(table)} {cause}".strip(), vectors)


def _ask_among(preview: TablePreview, cause: str, sets: list[ColumnSet]) -> Refusal:
    """Return a refusal that offers those sets whose names or unit lengths say what they are.

    It names the pairs of angles that may be lines or planes, but offers no call for them.
    """
    options = []
    ambiguous_pairs: list[list[Hashable]] = []
    for column_set in sets:
        if "vector" in column_set.columns and preview.are_unit_vectors(column_set.all_columns):
            options += _unit_vector_options(column_set)
        elif not (column_set.is_ambiguous or column_set.may_be_positions):
            options.append(column_set.as_option())
        elif column_set.is_ambiguous and column_set.is_angles:
            ambiguous_pairs.append(column_set.all_columns)
    if ambiguous_pairs:
        pairs = ", and ".join(
            f"{first!r} with {second!r}" for first, second in ambiguous_pairs[:_MAX_LISTED_PAIRS]
        )
        cause += (
            f". Only you can say whether {pairs} are lines or planes: lines take trend= and "
            "plunge=, or dec= and inc= if they have a sense, and planes take dip= with "
            "dip_direction= or strike=. An angle from the vertical, such as a well's inclination, "
            "takes colatitude= with azimuth= and frame='ned'"
        )
    return preview.ask_for_columns(cause, *options)


def _unit_vector_options(vectors: ColumnSet) -> list[Option]:
    """Return the advice for columns of unit vectors: in the order x, y, z, and perhaps as axes."""
    if not vectors.implied_marks:
        order = label_order(vectors.all_columns) or range(len(vectors.all_columns))
        vectors = vectors.with_columns([vectors.all_columns[index] for index in order])
    axes = replace(vectors, implied_marks={"axial": True})
    if _AXIS_WORD.search(normalise_name(vectors.all_columns[0])):
        return [axes.as_option("for these unit vectors")]
    options = []
    if len(vectors.all_columns) == 2 and not vectors.implied_marks:
        options.append(axes.as_option("if these two components have no sense, as fibres"))
    return [*options, vectors.as_option("for these unit vectors")]
