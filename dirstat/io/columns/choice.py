"""Deciding which columns hold the directions. The reader knows, or it asks.

A call is offered only where names, units or unit lengths support it, and never for a range alone.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from ...directions.attributes import RADIAN, degrees_per
from ...directions.components import label_order
from ...directions.conventions import find_convention
from ...messages import likeliest, listing
from ..advice import Option, Refusal, warn_with_options
from ..names import normalise_name
from ..request import Request
from ..table import Table
from . import rules
from .angle_pairs import split_pairs, unnamed_pairs
from .angle_units import could_be_radians
from .notation import compass_column, is_compass, parse_column
from .positions import check_positions
from .preview import TablePreview
from .recognition import VECTOR_KEYWORDS, ColumnSet, by_compass, candidate_sets, position_triples

# What the formats know: they may drop sets, change them, or refuse.
NarrowColumnSets = Callable[[TablePreview, list[ColumnSet], Request], list[ColumnSet]]


def choose_columns(table: Table, request: Request, narrow: NarrowColumnSets) -> ColumnSet:
    """Return the columns that the user named, or else the one set that the rules find."""
    if not len(table.df) and request.from_file:
        raise ValueError("The table has no rows of data.")
    split_pairs(table, request)
    preview = TablePreview(table)
    if request.columns:
        (chosen,) = narrow(preview, [_named(table, request)], request)
        _check_named(preview, request, chosen)
        return chosen
    if request.polyline is not None:
        if len(points := position_triples(list(table.df))) != 1:
            raise preview.ask_for_columns(
                "The names do not say which columns hold the lines' points"
            )
        return ColumnSet({"vector": points[0]})
    found = _drop_restated_planes(preview, _filled_sets(preview, request, narrow))
    if not found:
        cause = "No set of columns has the usual names of a direction"
        if not table.has_header:
            cause = table.header_fault or "There is no header with a name for each column"
            _check_components_in_rows(preview, request)
        vectors = [ColumnSet({"vector": each}) for each in preview.unit_vector_columns([])]
        raise _ask(preview, f"{unnamed_pairs(table)} {cause}".strip(), vectors)
    chosen = found[0]
    if len(found) > 1:
        cause = "Several sets of columns could hold the directions"
        raise _ask(preview, cause, _without_false_ends(preview, found))
    if chosen.is_ambiguous:
        raise _ask(preview, f"The names do not say what {listing(chosen.all_columns)} hold", found)
    if chosen.may_be_positions:
        check_positions(preview, request, chosen)
    if "start" in chosen.columns and all(map(preview.are_unit_vectors, chosen.columns.values())):
        axes = [ColumnSet({"vector": each}) for each in chosen.columns.values()]
        raise _ask(preview, "Both triples are unit vectors, so hardly end points", axes)
    if "start" in chosen.columns:
        _warn_of_a_unit_end(preview, request, chosen)
    _check_theta_phi(preview, request, chosen)
    if (
        "elevation" in chosen.columns
        and table.column_matching("lat(itude)?|easting|northing") is not None
    ):
        words = f"{chosen.all_columns[1]!r} was read as an angle, but beside positions it may be a height."
        warn_with_options(request, words, chosen.as_option("if it is an angle"))
    return chosen


def _filled_sets(
    preview: TablePreview, request: Request, narrow: NarrowColumnSets
) -> list[ColumnSet]:
    """Return the sets of columns, without those that have an empty one if others have values."""
    frame = preview.table.df
    columns = [name for name in frame if name not in preview.table.position_columns]
    found = narrow(preview, candidate_sets(columns), request)
    empty = {name for each in found for name in each.all_columns if frame[name].isna().all()}
    # Among several files, one with no directions is no reason to read other columns.
    if not empty or request.attempt.has_several_files:
        return found
    filled = [each for each in found if empty.isdisjoint(each.all_columns)]
    if filled:
        return filled
    others = narrow(
        preview, candidate_sets([name for name in columns if frame[name].count()]), request
    )
    if others:
        raise _ask(
            preview, f"The columns {listing(found[0].all_columns)} hold no direction", others
        )
    return found


def _without_false_ends(preview: TablePreview, sets: list[ColumnSet]) -> list[ColumnSet]:
    """Replace pairs of end points by their triples, if any of those holds unit vectors.

    The numbers in such a table's names count things, such as two eyes, and not a fibre's ends.
    """
    triples = [
        triple for pair in sets if "start" in pair.columns for triple in pair.columns.values()
    ]
    if not any(map(preview.are_unit_vectors, triples)):
        return sets
    others = [columns for columns in sets if "start" not in columns.columns]
    return others + [ColumnSet({"vector": triple}, is_ambiguous=True) for triple in triples]


def _warn_of_a_unit_end(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Warn where one end is a unit vector and the other a position, as an origin and a ray are."""
    for end, other in permutations(chosen.columns.values()):
        # A few rows may have unit length by chance, and a start at 0 makes no difference.
        is_varied = len(np.unique(preview.vectors(end), axis=0)) > 3
        if is_varied and preview.are_unit_vectors(end) and len(preview.vectors(other)):
            words = f"{listing(end)} were read as end points, but are unit vectors."
            warn_with_options(
                request, words, Option("if they are the directions", columns={"vector": end})
            )


def _check_components_in_rows(preview: TablePreview, request: Request) -> None:
    frame = preview.table.df
    if len(frame) == 3 < frame.shape[1] and all(map(preview.is_numeric, frame)):
        raise Refusal(
            f"The table has no header, 3 rows and {frame.shape[1]} columns, so its rows may be the "
            "components x, y and z. If they are, load it with numpy.loadtxt and pass that to "
            "dirstat.from_vectors(values, component=0). If each row is one direction, name its "
            "columns by their numbers, as in vector=[0, 1, 2]."
        )


def _ask(preview: TablePreview, cause: str, sets: list[ColumnSet]) -> Refusal:
    """Offer the sets whose names or unit lengths say what they are, and ask about the others."""
    options = []
    for each in sets:
        if "vector" in each.columns and preview.are_unit_vectors(each.all_columns):
            if not each.implied_marks:
                order = label_order(each.all_columns) or range(3)
                each = each.with_columns([each.all_columns[at] for at in order])
            if rules.AXIS_WORDS.search(normalise_name(each.all_columns[0])):
                each = replace(each, implied_marks={"axial": True})
            if len(each.all_columns) == 2 and not each.implied_marks:
                axes = replace(each, implied_marks={"axial": True})
                options.append(axes.as_option("if these two components have no sense, as fibres"))
            options.append(each.as_option("for these unit vectors"))
        elif not (each.is_ambiguous or each.may_be_positions):
            options.append(each.as_option())
    if pairs := [each.all_columns for each in sets if each.is_ambiguous and each.is_angles]:
        spelt = ", and ".join(f"{first!r} with {second!r}" for first, second in pairs[:6])
        cause += (
            f". Only you can say whether {spelt} are lines or planes: lines take trend= and "
            "plunge=, or dec= and inc= if they have a sense, and planes take dip= with "
            "dip_direction= or strike=. An angle from the vertical, such as a well's inclination, "
            "takes colatitude= with azimuth= and frame='ned'"
        )
    return preview.ask_for_columns(cause, *options)


def _named(table: Table, request: Request) -> ColumnSet:
    keywords, given = set(request.columns), request.columns
    if not keywords & VECTOR_KEYWORDS:
        given = {name: given[name] for name in find_convention(given, request.caller).names}
    else:
        lists = list(given.values())
        alike = all(isinstance(each, list) and len(each) == len(lists[0]) > 1 for each in lists)
        if keywords not in ({"vector"}, {"start", "end"}) or not alike:
            raise TypeError(
                "Name either a vector's columns or those of both end points: vector=['x', 'y', "
                "'z'], or start=['x1', 'y1', 'z1'], end=['x2', 'y2', 'z2']."
            )
    asked = ColumnSet(given)
    found = [table.find_column(name, next(iter(given))) for name in asked.all_columns]
    if None in found:
        free = [each for each in table.df if each not in found]
        meant = [
            likeliest(name, free) if column is None else [column]
            for name, column in zip(asked.all_columns, found, strict=True)
        ]
        known = [
            each
            for each in candidate_sets(list(table.df))
            if each.columns.keys() == given.keys() and len(each.all_columns) == len(found)
            if all(name in (None, own) for name, own in zip(found, each.all_columns, strict=True))
        ]
        known = known or [asked.with_columns(list(each)) for each in product(*meant)]
        options = (Option(columns=each.columns) for each in known)
        raise table.unknown_column(asked.all_columns[found.index(None)], *options)
    chosen = asked.with_columns(found)
    if len(set(found)) < len(found):
        raise ValueError(
            f"{chosen.as_arguments()} names one column twice; the columns are {listing(table.df)}."
        )
    return chosen


def _check_named(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Naming columns settles all doubts, but for those of a slip."""
    if chosen.is_angles:
        if normalise_name(chosen.columns.get("elevation")) in rules.MIRRORED_ELEVATIONS:
            warn_with_options(
                request,
                f"In MorphoLibJ's tables {chosen.columns['elevation']!r} is measured toward -z, "
                "but it was read as toward +z, which gives the mirror image. For the axes in the "
                "scan, use dirstat.from_vectors(data * [1, 1, -1], axial=True).",
            )
        for each in candidate_sets(list(preview.table.df)) if len(chosen.all_columns) == 1 else ():
            if each.is_angles and each.all_columns[0] == chosen.all_columns[0]:
                words = "An azimuth alone gives two components, so the angle in "
                warn_with_options(
                    request,
                    f"{words}{each.all_columns[1]!r} is only a label. Name it too to use it.",
                )
        return
    # In this frame north, east and up or down are put in their places by name.
    is_placed = request.frame == "ned" and by_compass(chosen.all_columns)
    orders = [[] if is_placed else label_order(each) or [] for each in chosen.columns.values()]
    if any(order != sorted(order) for order in orders):
        words = f"{listing(chosen.all_columns)} were taken as x, y, z in that order, despite their names."
        by_name = {
            key: [each[at] for at in order] or each
            for (key, each), order in zip(chosen.columns.items(), orders, strict=True)
        }
        warn_with_options(request, words, Option("to go by the names", columns=by_name))
    in_lengths = "vector" in chosen.columns and preview.have_length_unit(chosen.all_columns)
    if in_lengths and request.polyline is None and not preview.are_unit_vectors(chosen.all_columns):
        for triple in preview.unit_vector_columns(chosen.all_columns)[:1]:
            words = (
                f"{listing(chosen.all_columns)} look like positions, and {listing(triple)} are unit"
            )
            warn_with_options(
                request, f"{words} vectors.", Option("to read those", columns={"vector": triple})
            )


def _drop_restated_planes(preview: TablePreview, found: list[ColumnSet]) -> list[ColumnSet]:
    """Make one set of strike, dip and dip direction, where they describe the same planes."""
    if len(found) < 2:
        return found
    table = preview.table
    struck = {each.columns["dip"] for each in found if "strike" in each.columns}

    def is_sides(each: ColumnSet) -> bool:
        """Letters are no dip, and beside a strike they give only the side to which it dips."""
        bearing, dip = (table.df[name] for name in each.all_columns)
        is_restated = "dip_direction" in each.columns and dip.name in struck
        return is_compass(dip) or (is_restated and not compass_column(bearing)[1].any())

    found = [each for each in found if "dip" not in each.columns or not is_sides(each)]
    if [set(each.columns) for each in found] != [{"dip_direction", "dip"}, {"strike", "dip"}]:
        return found
    facing, striking = found
    if facing.columns["dip"] != striking.columns["dip"]:
        return found
    column = table.df[facing.columns["dip_direction"]]
    bearing = parse_column(column, "any", "bearing").values
    strike = parse_column(table.df[striking.columns["strike"]], "any", "strike").values
    agree = (np.abs(np.cos(np.radians(bearing - strike))) < 0.03) | np.isnan(strike)
    if not agree.all():
        cause = f"The strike and the dip direction do not agree in {table.locate_first(~agree)}"
        raise preview.ask_for_columns(
            cause, *(each.as_option(f"to go by {each.all_columns[0]!r}") for each in found)
        )
    return [facing]


def _check_theta_phi(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Physicists' theta is the colatitude, but mathematicians' is the azimuth."""
    theta, phi = chosen.columns.get("colatitude"), chosen.columns.get("azimuth")
    if chosen.implied_marks or not any(each in normalise_name(theta) for each in rules.THETA):
        return
    parsed = [parse_column(preview.table.df[each], "any", "angle") for each in (theta, phi)]
    unit = degrees_per(preview.table.physical_unit(theta))
    if request.degrees is not None:
        unit = 1.0 if request.degrees else RADIAN
    elif not (unit or parsed[0].in_degrees or degrees_per(preview.table.physical_unit(phi))):
        unit = RADIAN if could_be_radians(parsed) else 1.0
    if ((parsed[0].values < 0) | (parsed[0].values * (unit or 1) > 180.001)).any():
        cause = f"{theta!r} is no colatitude{' in radians' if unit == RADIAN else ''}"
        raise preview.ask_for_columns(f"{cause}, and the names do not say which angle is which")
    words = f"{theta!r} was read as the colatitude (from +z) and {phi!r} as the azimuth (from +x)."
    options = [chosen.as_option("to confirm that, or swap the names there")]
    # Acoustics measures theta up from the x-y plane, and MATLAB measures phi so.
    for azimuth, elevation, angles in ((phi, theta, parsed[0]), (theta, phi, parsed[1])):
        if not (np.abs(angles.values) * (unit or 1) > 90.001).any():
            when = f"if {elevation!r} is measured up from the x-y plane"
            options.append(Option(when, columns={"azimuth": azimuth, "elevation": elevation}))
    warn_with_options(request, words, *options)
