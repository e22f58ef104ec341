"""Deciding which columns hold the directions, or saying what would decide it."""

from collections.abc import Callable, Hashable
from typing import NoReturn

import numpy as np

from ...core.geometry import Array, norm
from ...directions.conventions import find_convention
from ...messages import listing
from .. import names
from ..advice import Option, Refusal, doubt
from ..request import Request
from ..table import Table
from . import rules
from .notation import compass_column, parse_column
from .paired import split_pairs, unnamed_pairs
from .recognition import VECTOR_KEYWORDS, ColumnSet, candidates, stray_angles


def choose_columns(
    table: Table, request: Request, narrow: Callable[[Table, list[ColumnSet]], list[ColumnSet]]
) -> ColumnSet:
    """Return the columns that the user named, or else the one set that the rules find."""
    if not len(table.frame) and request.from_file:
        raise ValueError("The table has no rows of data.")
    split_pairs(table, request)
    if request.columns:
        return _named(table, request)
    if not table.has_header:
        _refuse_unknown(table, request, "There is no header with a name for each column")
    found = _drop_restated_planes(table, request, narrow(table, candidates(list(table.frame))))
    if not found:
        _refuse_unknown(table, request, "No set of columns has the usual names of a direction")
    if len(found) > 1:
        same = len({frozenset(each.used) for each in found}) == 1
        cause = "The names do not say whether these are lines or planes"
        _refuse(
            table,
            request,
            cause if same else "Several sets of columns could hold the directions",
            found,
        )
    (chosen,) = found
    if chosen.doubtful:
        _refuse(table, request, f"{listing(chosen.used)} may be positions or directions", found)
    if chosen.weak:
        _check_positions(table, request, chosen)
    if "start" in chosen.columns and all(
        _are_unit(table, each) for each in chosen.columns.values()
    ):
        axes = [ColumnSet({"vector": each}) for each in chosen.columns.values()]
        _refuse(
            table, request, "Both triples are unit vectors, so hardly end points", [*axes, chosen]
        )
    _check_theta_phi(table, request, chosen)
    return chosen


def _named(table: Table, request: Request) -> ColumnSet:
    keywords = set(request.columns)
    if not keywords & VECTOR_KEYWORDS:
        convention = find_convention(request.columns, request.caller)
        chosen = ColumnSet({k: table.find(request.columns[k], k) for k in convention.names})
    else:
        lists = list(request.columns.values())
        alike = all(isinstance(each, list) and len(each) == len(lists[0]) > 1 for each in lists)
        if keywords not in ({"vector"}, {"start", "end"}) or not alike:
            raise TypeError(
                "Name either a vector's columns or those of both end points: vector=['x', 'y', "
                "'z'], or start=['x1', 'y1', 'z1'], end=['x2', 'y2', 'z2']."
            )
        chosen = ColumnSet(
            {k: [table.find(each, k) for each in v] for k, v in request.columns.items()}
        )
    if len(set(chosen.used)) < len(chosen.used):
        raise ValueError(
            f"{chosen.call()} names one column twice; the columns are {listing(table.frame)}."
        )
    return chosen


def _refuse(
    table: Table,
    request: Request,
    cause: str,
    sets: list[ColumnSet],
    unknown: list[Hashable] | None = None,
) -> NoReturn:
    """Offer `sets`, and the `unknown` columns that may be angles."""
    options = []
    if unknown is not None:
        first, second, *_ = [*unknown, "...", "..."]
        pairs = (("strike", "dip"), ("trend", "plunge"), ("dec", "inc"))
        options = [Option(columns={a: first, b: second}) for a, b in pairs]
    options += [Option(columns=each.columns) for each in sets[:6]]
    raise Refusal(f"{cause}. The columns are {listing(table.frame)}.", *options)


def _refuse_unknown(table: Table, request: Request, cause: str) -> NoReturn:
    measured = _measured_columns(table, [])
    if pairs := unnamed_pairs(table):
        cause = f"{pairs} {cause}"
    triple = _unit_triple(table, measured)
    if triple:
        _refuse(table, request, cause, [ColumnSet({"vector": triple})])
    vector = ColumnSet({"vector": measured if len(measured) == 3 else ["..."] * 3})
    _refuse(table, request, cause, [vector], _likely_angles(measured))


def _measured_columns(table: Table, taken: list[Hashable]) -> list[Hashable]:
    """Return the columns of numbers, but for labels and row numbers."""
    found = []
    for name in table.frame:
        values = _head_values(table, name)
        counts_rows = len(values) > 2 and (np.diff(values) == 1).all()
        is_label = names.squash(name) in rules.LABELS | rules.ROW_NUMBERS
        if not (name in taken or is_label or counts_rows or np.isnan(values).all()):
            found.append(name)
    return found


def _likely_angles(measured: list[Hashable]) -> list[Hashable]:
    """Return the columns to suggest as angles, and none where that would be a wild guess."""
    return measured if len(measured) == 2 else stray_angles(measured, ColumnSet({}))


def _unit_triple(table: Table, columns: list[Hashable]) -> list[Hashable] | None:
    triples = (columns[at : at + 3] for at in range(len(columns) - 2))
    return next((each for each in triples if _are_unit(table, each)), None)


def _head_values(table: Table, column: Hashable) -> Array:
    return parse_column(table.frame[column].iloc[:1000], "any", "any").values


def _head_vectors(table: Table, columns: list[Hashable]) -> Array:
    vectors = np.stack([_head_values(table, each) for each in columns], axis=1)
    return vectors[norm(vectors) > 0]


def _are_unit(table: Table, columns: list[Hashable]) -> bool:
    lengths = norm(_head_vectors(table, columns))
    return bool(len(lengths) and (np.abs(lengths - 1) < 0.02).all())


def _drop_restated_planes(
    table: Table, request: Request, found: list[ColumnSet]
) -> list[ColumnSet]:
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
        place = table.place(table.frame.index[np.argmin(agree)])
        _refuse(table, request, f"The strike and the dip direction do not agree in {place}", found)
    return [facing]


def _check_theta_phi(table: Table, request: Request, chosen: ColumnSet) -> None:
    """Physicists' theta is the colatitude, but mathematicians' is the azimuth."""
    theta, phi = chosen.columns.get("colatitude"), chosen.columns.get("azimuth")
    if chosen.defaults or not any(each in names.squash(theta) for each in rules.THETA):
        return
    values = parse_column(table.frame[theta], "any", "angle").values
    unit = names.degrees_per(table.unit(theta)) or 1.0
    if request.degrees is not None:
        unit = 1.0 if request.degrees else np.degrees(1)
    if ((values < 0) | (values * unit > 180.001)).any():
        others = [{"azimuth": theta, "colatitude": phi}, {"lon": phi, "lat": theta}]
        span = f"{np.nanmin(values):g} to {np.nanmax(values):g}"
        cause = f"{theta!r} runs from {span}, so it is no colatitude"
        _refuse(table, request, cause, [ColumnSet(each) for each in others])
    words = f"{theta!r} was read as the colatitude (from +z) and {phi!r} as the azimuth (from +x)."
    doubt(
        request, words, Option("to confirm that, or swap the names there", columns=chosen.columns)
    )


def _check_positions(table: Table, request: Request, chosen: ColumnSet) -> None:
    """Bare x, y, z, and latitude and longitude, often say where a direction was measured."""
    cause = f"{listing(chosen.used)} may be positions"
    others = _measured_columns(table, chosen.used)
    if strays := stray_angles(list(table.frame), chosen):
        cause += f", since there are angles in {listing(strays)}"
        _refuse(table, request, cause, [chosen], _likely_angles(others))
    if chosen.is_angles:
        rest = [each for each in table.frame if each not in (*chosen.used, "axial", "frame")]
        suspect = len(rest) > 1 and "frame" not in table.frame
    elif _are_unit(table, chosen.used):
        return
    else:
        if triple := _unit_triple(table, others):
            cause += f", since {listing(triple)} are unit vectors"
            _refuse(table, request, cause, [ColumnSet({"vector": triple}), chosen])
        vectors = _head_vectors(table, chosen.used)
        suspect = bool((vectors >= 0).all() and (len(vectors) >= 8 or (vectors > 20).any()))
        suspect |= any(table.unit(each) in names.LENGTH_UNITS for each in chosen.used)
    if (pairs := unnamed_pairs(table)) or suspect:
        words = f"{listing(chosen.used)} were read as directions, but look like positions. {pairs}"
        doubt(request, words.strip(), Option("if they are directions", columns=chosen.columns))
