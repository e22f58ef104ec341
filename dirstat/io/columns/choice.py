"""Deciding which columns hold the directions. Where that cannot be done, the options are ranked."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from ...directions.attributes import RADIAN, degrees_per
from ...directions.components import label_order
from ...directions.conventions import find_convention
from ...messages import likeliest, listing
from ..advice import Option, Refusal, doubt
from ..names import squash
from ..request import Request
from ..table import Table
from . import rules
from .guesses import Survey, meaning, unknown_columns
from .notation import compass_column, parse_column
from .paired import split_pairs, unnamed_pairs
from .positions import check_positions
from .recognition import VECTOR_KEYWORDS, ColumnSet, candidates, position_triples

# What the formats know: they may drop sets, change them, or refuse.
Narrow = Callable[[Survey, list[ColumnSet], Request], list[ColumnSet]]


def choose_columns(table: Table, request: Request, narrow: Narrow) -> ColumnSet:
    """Return the columns that the user named, or else the one set that the rules find."""
    if not len(table.frame) and request.from_file:
        raise ValueError("The table has no rows of data.")
    split_pairs(table, request)
    survey = Survey(table)
    if request.columns:
        (chosen,) = narrow(survey, [_named(table, request)], request)
        _check_named(survey, request, chosen)
        return chosen
    if request.polyline is not None:
        return _points_of_lines(table)
    found = candidates([each for each in table.frame if each not in table.positions])
    found = _drop_restated_planes(table, narrow(survey, found, request))
    if not found:
        cause = "No set of columns has the usual names of a direction"
        cause = cause if table.has_header else "There is no header with a name for each column"
        _refuse(table, f"{unnamed_pairs(table)} {cause}".strip(), survey.guesses([]))
    chosen = found[0]
    if len(found) > 1:
        cause = "Several sets of columns could hold the directions"
        if len({frozenset(each.used) for each in found}) == 1:
            cause = "The names do not say whether these are lines or planes"
        _refuse(table, cause, _ranked(survey, found))
    if chosen.doubtful:
        _refuse(
            table, f"{listing(chosen.used)} may be positions or directions", _ranked(survey, found)
        )
    if chosen.weak:
        check_positions(survey, request, chosen)
    if "start" in chosen.columns and all(map(survey.are_unit, chosen.columns.values())):
        axes = [ColumnSet({"vector": each}) for each in chosen.columns.values()]
        _refuse(table, "Both triples are unit vectors, so hardly end points", _ranked(survey, axes))
    _check_theta_phi(table, request, chosen)
    if "elevation" in chosen.columns and table.column("lat(itude)?|easting|northing") is not None:
        words = f"{chosen.used[1]!r} was read as an angle, but beside positions it may be a height."
        doubt(request, words, chosen.option("if it is an angle"))
    return chosen


def _refuse(table: Table, cause: str, options: list[Option]) -> NoReturn:
    raise unknown_columns(table, cause, options)


def _ranked(survey: Survey, sets: list[ColumnSet]) -> list[Option]:
    """Return the sets that may be directions. Beside unit vectors, other triples are not."""
    triples = [each for each in sets if "vector" in each.columns]
    likely = [each for each in triples if survey.are_unit(each.used)]
    likely = likely or [each for each in triples if not survey.have_lengths(each.used)]
    options = []
    for each in sets:
        if each in likely and rules.AXIS_WORDS.search(squash(each.used[0])):
            options.append(replace(each, defaults={"axial": True}).option())
        elif each in likely or not (each in triples or each.weak):
            is_shared = sum(set(each.used) == set(other.used) for other in sets) > 1
            options.append(each.option(meaning(each) if is_shared else ""))
    return options or survey.guesses([name for each in sets for name in each.used])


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
    found = [table.find(name, next(iter(given))) for name in asked.used]
    if None in found:
        raise table.no_column(asked.used[found.index(None)], *_meant(table, asked, found))
    chosen = asked.renamed(found)
    if len(set(found)) < len(found):
        raise ValueError(
            f"{chosen.call()} names one column twice; the columns are {listing(table.frame)}."
        )
    return chosen


def _meant(table: Table, asked: ColumnSet, found: list[Any]) -> list[Option]:
    """Return the known sets that agree with the names that were found, or else like names."""
    known = [
        each
        for each in candidates(list(table.frame))
        if each.columns.keys() == asked.columns.keys()
        and len(each.used) == len(found)
        and all(name in (None, own) for name, own in zip(found, each.used, strict=True))
    ]
    free = [each for each in table.frame if each not in found]
    meant = [
        likeliest(name, free) if column is None else [column]
        for name, column in zip(asked.used, found, strict=True)
    ]
    if not known and all(meant):
        known = [asked.renamed([each[0] for each in meant])]
    return [Option(columns=each.columns) for each in known]


def _check_named(survey: Survey, request: Request, chosen: ColumnSet) -> None:
    """Naming columns settles all doubts, but for those of a slip."""
    if chosen.is_angles:
        return
    orders = [label_order(each) or [] for each in chosen.columns.values()]
    if any(order != sorted(order) for order in orders):
        words = f"{listing(chosen.used)} were taken as x, y, z in that order, despite their names."
        by_name = {
            key: [each[at] for at in order] or each
            for (key, each), order in zip(chosen.columns.items(), orders, strict=True)
        }
        doubt(request, words, Option("to go by the names", columns=by_name))
    placed = "vector" in chosen.columns and survey.have_lengths(chosen.used)
    triple = placed and request.polyline is None and survey.unit_triple(chosen.used)
    if triple and not survey.are_unit(chosen.used):
        words = (
            f"{listing(chosen.used)} look like positions, and {listing(triple)} are unit vectors."
        )
        doubt(request, words, Option("to read those", columns={"vector": triple}))


def _points_of_lines(table: Table) -> ColumnSet:
    found = [ColumnSet({"vector": triple}) for triple in position_triples(list(table.frame))]
    if len(found) != 1:
        cause = "The names do not say which columns hold the lines' points (see vector=)"
        raise Refusal(
            f"{cause}; the columns are {listing(table.frame)}.", *(each.option() for each in found)
        )
    return found[0]


def _drop_restated_planes(table: Table, found: list[ColumnSet]) -> list[ColumnSet]:
    """Make one set of strike, dip and dip direction, where they describe the same planes."""
    if [set(each.columns) for each in found] != [{"dip_direction", "dip"}, {"strike", "dip"}]:
        return found
    facing, striking = found
    if facing.columns["dip"] != striking.columns["dip"]:
        return found
    column = table.frame[facing.columns["dip_direction"]]
    if not compass_column(column)[1].any():
        return [striking]
    bearing = parse_column(column, "any", "bearing").values
    strike = parse_column(table.frame[striking.columns["strike"]], "any", "strike").values
    agree = (np.abs(np.cos(np.radians(bearing - strike))) < 0.03) | np.isnan(strike)
    if not agree.all():
        cause = f"The strike and the dip direction do not agree in {table.first(~agree)}"
        _refuse(table, cause, [each.option(f"to go by {each.used[0]!r}") for each in found])
    return [facing]


def _check_theta_phi(table: Table, request: Request, chosen: ColumnSet) -> None:
    """Physicists' theta is the colatitude, but mathematicians' is the azimuth."""
    theta, phi = chosen.columns.get("colatitude"), chosen.columns.get("azimuth")
    if chosen.defaults or not any(each in squash(theta) for each in rules.THETA):
        return
    values = parse_column(table.frame[theta], "any", "angle").values
    unit = degrees_per(table.unit(theta)) or 1.0
    if request.degrees is not None:
        unit = 1.0 if request.degrees else RADIAN
    swapped = Option(
        f"if {phi!r} is the angle from +z", columns={"azimuth": theta, "colatitude": phi}
    )
    if ((values < 0) | (values * unit > 180.001)).any():
        level = [
            Option(
                f"if {b!r} is the angle from the x-y plane", columns={"azimuth": a, "elevation": b}
            )
            for a, b in ((phi, theta), (theta, phi))
        ]
        span = f"{np.nanmin(values):g} to {np.nanmax(values):g}"
        _refuse(table, f"{theta!r} runs from {span}, so it is no colatitude", [swapped, *level])
    words = f"{theta!r} was read as the colatitude (from +z) and {phi!r} as the azimuth (from +x)."
    doubt(request, words, chosen.option("to confirm that, or swap the names there"))
