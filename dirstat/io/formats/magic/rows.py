"""Which rows of a MagIC table are measurements."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ....core.geometry import Array, angle_between
from ....directions.conventions import find_convention
from ....messages import counted, listing
from ...advice import Option, Refusal, warn_with_options
from ...columns.notation import parse_column
from ...columns.recognition import ColumnSet
from ...names import normalise_name
from ...request import Request
from ...table import Table
from ..format import leave_out

# Names as `normalise_name` leaves them. In 2.5 a column starts with its table's level, and in 3 with "dir".
_LEVELS = ("specimen", "sample", "site", "location")
PREFIXES = ("dir", *_LEVELS, "average", "measurement")
PREFIX = f"({'|'.join(PREFIXES)})"
_QUALITY = f"(result|orientation)?quality|({PREFIX}|anisotropy)?(orientation)?flag"
_COMPONENT = f"({PREFIX}|pole)comp(name)?"
# A site's second row is a repeat if it lies this near the first, in degrees.
_REPEAT_WITHIN = 2.0


def magnetisation_prefix(chosen: ColumnSet) -> str | None:
    """Return what stands before dec and inc, if these are MagIC's magnetisations."""
    spelt = list(map(normalise_name, chosen.all_columns))
    return next((each for each in PREFIXES if spelt == [f"{each}dec", f"{each}inc"]), None)


def choose_measurements(table: Table, chosen: ColumnSet, request: Request) -> None:
    """Keep one tilt correction, and leave out what is no measurement or repeats one."""
    tilt, used = _tilt_column(table, chosen), chosen.all_columns
    _share_bedding(table)
    _make_dips_positive(table)
    _select_tilt(table, tilt, used, request)
    if not (table.magic_name or magnetisation_prefix(chosen) or tilt is not None):
        return
    level = _level(table)
    leave_out(
        table,
        request,
        _flagged_bad(table) & table.filled_rows(used),
        "flagged_bad",
        "flagged as bad",
    )
    if magnetisation_prefix(chosen) and level in ("specimen", "sample"):
        planes = _are_plane_fits(table, level) & table.filled_rows(used)
        words = "with the pole of a fitted plane (DE-BFP), which is no direction of magnetisation"
        leave_out(table, request, planes, "plane_poles", words)
    sorts = _cells(table, "resulttype|datatype").where(table.filled_rows(used), "")
    if (sorts == "i").any():
        leave_out(
            table, request, (sorts == "a").to_numpy(), "averages", "with an average of other rows"
        )
    key = table.column_matching(f"(er)?{level}(name)?") if table.magic_name and level else None
    if key is not None and request.drop_repeats:
        _drop_repeats(table, chosen, [key] if tilt is None else [key, tilt], request)
    _warn_of_pooling(table, used, tilt, request)


def _level(table: Table) -> str | None:
    """Return what a row stands for."""
    if table.magic_name:
        return next((each for each in _LEVELS if table.magic_name.endswith(each + "s")), None)
    return next(
        (each for each in _LEVELS if table.column_matching(f"(er)?{each}(name)?|{each}dec")), None
    )


def one_for_each(frame: pd.DataFrame, key: Hashable) -> pd.DataFrame:
    """Return the other columns by `key`, for the keys whose full rows all agree."""
    return frame.dropna().drop_duplicates().drop_duplicates(key, keep=False).set_index(key)


def _share_bedding(table: Table) -> None:
    """Give a site's or sample's bedding to its rows that lack one, if it has only one."""
    pair = [table.column_matching(f"{PREFIX}?beddip{end}") for end in ("", "direction")]
    key = table.column_matching(f"(er)?{_level(table)}(name)?") if table.magic_name else None
    if key is None or None in pair:
        return
    known = one_for_each(table.df[[key, *pair]], key)
    lacking = table.df[pair].isna().all(axis=1) & table.df[key].isin(known.index)
    if lacking.any():
        table.df = table.df.copy()
        for name in pair:
            table.df[name] = table.df[name].mask(lacking, table.df[key].map(known[name]))
        table.notes.append(f"bedding from other rows of the same {key}")


def _make_dips_positive(table: Table) -> None:
    """Turn round the beds that have a negative dip, which in MagIC means the opposite way."""
    dip, facing = (table.column_matching(f"{PREFIX}?beddip{end}") for end in ("", "direction"))
    if dip is None or facing is None or not table.magic_name:
        return
    dips, bearings = (parse_column(table.df[name], "any").values for name in (dip, facing))
    is_negative = (dips < 0) & (dips >= -90) & ~np.isnan(bearings)
    if is_negative.any():
        table.df = table.df.copy()
        for name, turned in ((dip, -dips), (facing, (bearings + 180) % 360)):
            column = table.df[name]
            is_text = column.dtype.kind not in "fiu"
            table.df[name] = column.mask(is_negative, turned.astype(str) if is_text else turned)
        table.notes.append(f"{counted(is_negative.sum(), 'negative dip')} turned round")


def _cells(table: Table, pattern: str) -> pd.Series:
    """Return the trimmed text of such a column, and blanks if there is none."""
    column = table.column_matching(pattern)
    cells = pd.Series("", table.df.index) if column is None else table.df[column]
    return cells.astype(object).fillna("").astype(str).str.strip()


def _flagged_bad(table: Table) -> Array:
    bad = np.zeros(len(table.df), dtype=bool)
    for name in {each for each in map(normalise_name, table.df) if re.fullmatch(_QUALITY, each)}:
        flags = _cells(table, name).str.lower()
        # On a scale of a to d, b is good.
        if not flags.isin(["a", "c"]).any():
            bad |= (flags == "b").to_numpy()
    return bad


def _are_plane_fits(table: Table, level: str) -> Array:
    codes = _cells(table, "(magic)?methodcodes").str.upper()
    planes = codes.str.contains("DE-BFP")
    if level == "sample":
        # The code is also inherited by a true mean of lines and planes.
        planes &= ~codes.str.contains("DE-FM|DE-BFL")
    return (planes | (_cells(table, f"{PREFIX}?directiontype") == "p")).to_numpy()


def _tilt_column(table: Table, chosen: ColumnSet) -> Hashable | None:
    """Return the tilt correction that goes with the chosen columns, by what their names share."""
    name = normalise_name(chosen.all_columns[0])
    found = {
        match[1]: column
        for column in table.df
        if (match := re.fullmatch("(.*)tiltcorr(ection)?", normalise_name(column)))
    }
    own = [start for start in found if start and name.startswith(start)]
    own += [
        start
        for start in found
        if start.startswith("aniso") == name.startswith("aniso") or not start
    ]
    return found[own[0]] if own else None


def _select_tilt(
    table: Table, tilt: Hashable | None, used: list[Hashable], request: Request
) -> None:
    wanted, attempt = request.tilt_correction, request.attempt
    if tilt is None and wanted is not None and not (attempt.has_several_files and table.magic_name):
        raise Refusal("The table has no column of tilt corrections.", Option(tilt_correction=None))
    if wanted == "all" or (tilt is None and not table.magic_name):
        return
    values = (
        np.full(len(table.df), np.nan)
        if tilt is None
        else parse_column(table.df[tilt], "any").values
    )
    directed = table.filled_rows(used)
    present = {None if np.isnan(each) else each for each in np.unique(values[directed]).tolist()}
    attempt.tilt_corrections |= present
    if wanted is None:
        if len(attempt.tilt_corrections) > 1:
            where = (
                "The directions" if len(present) > 1 else "With the files before it, the directions"
            )
            choices, options = _tilt_choices(attempt.tilt_corrections)
            raise Refusal(
                f"{where} are in several tilt corrections: {choices} (-3 is unknown, -2 partly "
                "oriented, -1 unoriented, 0 geographic and 100 tilt-corrected). "
                "tilt_correction='all' would pool them.",
                *options,
            )
        return
    chosen = values == wanted
    if wanted not in present:
        choices, options = _tilt_choices(present)
        words = f"No direction has tilt_correction={wanted!r}, only {choices}."
        if not attempt.has_several_files:
            raise Refusal(words, *options)
        warn_with_options(request, f"In {request.source_name}: {words}")
    elif (key := table.column_matching(f"(er)?{_level(table)}(name)?")) is not None:
        names = table.df[key][directed]
        if lost := set(names.dropna()) - set(names[chosen[directed]]):
            words = f"In {request.source_name}, {counted(len(lost), 'value')} of {key} had no direction at"
            warn_with_options(
                request, f"{words} that tilt correction, such as {min(lost, key=str)!r}."
            )
    table.df = table.df[chosen | (np.isnan(values) & ~directed)]
    table.notes.append(f"tilt correction {wanted:g}")


def _tilt_choices(present: set[float | None]) -> tuple[str, list[Option]]:
    stated = sorted(each for each in present if each is not None)
    spelt = [f"{correction:g}" for correction in stated]
    if None in present:
        spelt.append("none stated")
    words = " and ".join(spelt)
    oriented = [each for each in stated if each >= 0] or stated
    return words, [
        Option(tilt_correction=int(each) if each % 1 == 0 else each) for each in oriented[::-1]
    ]


def _first_of_repeats(table: Table, chosen: ColumnSet, same: list[Hashable]) -> Array:
    """Return for each row the position of the row that it repeats, or its own."""
    frame, rows = table.df, np.arange(len(table.df))

    def first_with(columns: list[Hashable]) -> Array:
        groups = frame.groupby(columns, dropna=False, sort=False).ngroup().where(named, -1)
        firsts, inverse = np.unique(groups, return_index=True, return_inverse=True)[1:]
        return np.where(named, firsts[inverse], rows)

    named = table.filled_rows([same[0], *chosen.all_columns])
    first = first_with([*same, *chosen.all_columns])
    if _level(table) == "site" and magnetisation_prefix(chosen):
        # A site's row for its pole often restates its direction, rounded or found again.
        site = first_with(same)
        angles = [parse_column(frame[each], "any").values for each in chosen.all_columns]
        vectors = find_convention(chosen.columns, "read").to_vectors(
            angles[0] % 360, angles[1].clip(-90, 90)
        )
        near = np.degrees(angle_between(vectors, vectors[site])) < _REPEAT_WITHIN
        for column in filter(
            None, map(table.column_matching, (_COMPONENT, "(er)?location(name)?"))
        ):
            labels, blank = frame[column].to_numpy(), frame[column].isna().to_numpy()
            near &= blank | blank[site] | (labels == labels[site])
        first = np.where(near, site, first)[first]
    return first


def _drop_repeats(table: Table, chosen: ColumnSet, same: list[Hashable], request: Request) -> None:
    key, first = same[0], _first_of_repeats(table, chosen, same)
    repeated = first != np.arange(len(first))
    if repeated.any():
        # A repeat often carries what the first row lacks, such as the site's position and pole.
        merged = table.df.groupby(first).transform("first")[~repeated]
        # pandas marks a text that no row has as None.
        table.df = merged.where(merged.notna(), np.nan)
        count = counted(repeated.sum(), "row")
        table.notes.append(f"{counted(repeated.sum(), 'repeated row')} left out")
        warn_with_options(
            request,
            f"In {request.source_name}: Left out {count} repeating an earlier row's {key} and direction "
            f"(a site's to within {_REPEAT_WITHIN:g}°), which would count twice; their values fill "
            "that row's empty cells.",
            Option("to keep them", drop_repeats=False),
        )
    rest = table.df[table.filled_rows([key, *chosen.all_columns])]
    if len(several := rest.loc[rest.duplicated(same), key]):
        warn_with_options(
            request,
            f"In {request.source_name}: {several.nunique()} values of {key}, such as "
            f"{several.iloc[0]!r}, have several different directions, and all of those are kept.",
        )


def _warn_of_pooling(
    table: Table, used: list[Hashable], tilt: Hashable | None, request: Request
) -> None:
    component, select = table.column_matching(_COMPONENT), request.select or {}
    directed, where = table.df[table.filled_rows(used)], f"In {request.source_name}"
    if component is not None and len(counts := directed[component].value_counts()) > 1:
        (commonest,) = counts.index[:1].tolist()
        words = f"{where}, the components {listing(counts.index.tolist(), 8)} are pooled."
        only = Option("for the commonest alone", select={**select, component: commonest})
        warn_with_options(request, f"{words} Group by {component!r}.", only)
    own_axes = "so directions of different specimens cannot be compared"
    codes = np.empty(0) if tilt is None else parse_column(directed[tilt], "any").values
    if (codes < 0).any():
        for code, count in zip(*np.unique(codes[codes < 0], return_counts=True), strict=True):
            meaning = {
                -3: "unknown, so they may be geographic, tilt-corrected or neither",
                -2: "partly oriented, so their declinations cannot be compared",
            }.get(code, f"unoriented, {own_axes}")
            rows = counted(count, "row")
            warn_with_options(
                request, f"{where}, the tilt correction of {rows} is {code:g}: {meaning}."
            )
    elif (table.magic_name or "").endswith("measurements") and len(directed):
        warn_with_options(
            request, f"{where}, each row is one step of a specimen, unoriented, {own_axes}."
        )
