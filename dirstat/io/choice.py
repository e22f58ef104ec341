"""Deciding which columns hold the directions, or saying what would decide it."""

from collections.abc import Hashable
from typing import NoReturn

import numpy as np

from ..core.geometry import Array, norm
from ..messages import listing, warn
from . import names
from .conventions import find_convention
from .notation import compass_column, parse_column
from .recognition import ColumnSet, candidates, stray_angles
from .table import Request, Table


def choose_columns(table: Table, request: Request) -> ColumnSet:
    """Return the columns that the user named, or else the one set that the rules find."""
    if request.columns:
        return _named(table, request)
    if not table.has_header:
        _refuse(table, request, "The table has no header, so its columns mean nothing yet", [])
    found = _drop_restated_planes(table, candidates(list(table.frame)))
    if not found:
        _refuse(table, request, "No set of columns has the usual names of a direction", [])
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
    if chosen.weak and (strays := stray_angles(list(table.frame), chosen)):
        cause = f"Beside the angles {listing(strays)}, {listing(chosen.used)} may be positions"
        _refuse(table, request, cause, found, unknown=strays)
    if "start" in chosen.columns and all(
        _are_unit(table, each) for each in chosen.columns.values()
    ):
        axes = [ColumnSet({"vector": each}) for each in chosen.columns.values()]
        _refuse(
            table, request, "Both triples are unit vectors, so hardly end points", [*axes, chosen]
        )
    _check_theta_phi(table, request, chosen)
    if chosen.weak and not chosen.is_angles:
        _warn_of_positions(table, request, chosen)
    return chosen


def _named(table: Table, request: Request) -> ColumnSet:
    keywords = set(request.columns)
    if not keywords & {"vector", "start", "end"}:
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
    calls = [request.call(each.call()) for each in sets[:6]]
    if not sets or unknown:
        numeric = [name for name in table.frame if not np.isnan(_head_values(table, name)).all()]
        angles = stray_angles(numeric, ColumnSet({}))
        first, second, *_ = [*dict.fromkeys([*(unknown or ()), *angles, *numeric]), "...", "..."]
        if len(numeric) >= 3 and not sets:
            calls.append(request.call(f"vector={numeric[:3]!r}"))
        pairs = (("strike", "dip"), ("trend", "plunge"), ("dec", "inc"))
        calls += [request.call(f"{a}={first!r}, {b}={second!r}") for a, b in pairs]
    raise ValueError(
        f"{cause}. The columns are {listing(table.frame)}. Name the right ones, as in "
        f"{' or '.join(calls)}."
    )


def _head_values(table: Table, column: Hashable) -> Array:
    return parse_column(table.frame[column].iloc[:1000], "any", "any").values


def _head_vectors(table: Table, columns: list[Hashable]) -> Array:
    vectors = np.stack([_head_values(table, each) for each in columns], axis=1)
    return vectors[norm(vectors) > 0]


def _are_unit(table: Table, columns: list[Hashable]) -> bool:
    return bool((np.abs(norm(_head_vectors(table, columns)) - 1) < 0.02).all())


def _drop_restated_planes(table: Table, found: list[ColumnSet]) -> list[ColumnSet]:
    """Make one set of strike, dip and dip direction, where they describe the same planes."""
    if len(found) != 2 or {*found[0].columns, *found[1].columns} != {
        "strike",
        "dip",
        "dip_direction",
    }:
        return found
    facing, striking = found
    if facing.columns["dip"] != striking.columns["dip"]:
        return found
    column = table.frame[facing.columns["dip_direction"]]
    if not compass_column(column)[1].any():
        return [striking]
    bearing = parse_column(column, "any", "bearing").values
    strike = parse_column(table.frame[striking.columns["strike"]], "any", "bearing").values
    agree = (np.abs(np.cos(np.radians(bearing - strike))) < 0.03) | np.isnan(strike)
    return [facing] if agree.all() else found


def _check_theta_phi(table: Table, request: Request, chosen: ColumnSet) -> None:
    """Physicists' theta is the colatitude, but mathematicians' is the azimuth."""
    theta, phi = chosen.columns.get("colatitude"), chosen.columns.get("azimuth")
    if chosen.defaults or not any(each in names.squash(theta) for each in names.THETA):
        return
    values = parse_column(table.frame[theta], "any", "tilt").values
    unit = names.degrees_per(table.unit(theta)) or 1.0
    if request.degrees is not None:
        unit = 1.0 if request.degrees else np.degrees(1)
    if ((values < 0) | (values * unit > 180.001)).any():
        others = [{"azimuth": theta, "colatitude": phi}, {"lon": phi, "lat": theta}]
        span = f"{np.nanmin(values):g} to {np.nanmax(values):g}"
        cause = f"{theta!r} runs from {span}, so it is no colatitude"
        _refuse(table, request, cause, [ColumnSet(each) for each in others])
    warn(
        f"{theta!r} was read as the colatitude (from +z) and {phi!r} as the azimuth (from +x). "
        f"To confirm that, or to swap them, name them: {request.call(chosen.call())}."
    )


def _warn_of_positions(table: Table, request: Request, chosen: ColumnSet) -> None:
    vectors = _head_vectors(table, chosen.used)
    measured = any(table.unit(each) in names.LENGTH_UNITS for each in chosen.used)
    one_octant = len(vectors) >= 8 and (vectors >= 0).all()
    if (measured or one_octant) and not _are_unit(table, chosen.used):
        warn(
            f"{listing(chosen.used)} were read as directions, but look like positions. If they "
            f"are directions, name them: {request.call(chosen.call())}."
        )
