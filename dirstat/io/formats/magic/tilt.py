"""MagIC's tilt corrections, of which `rows.py` keeps one.

A table may list each direction several times, with a code for the percentage of its bed's tilt that
was removed: 0 is geographic and 100 tilt-corrected. Negative codes stand for directions that were
not oriented, or not known to be.
"""

import re
from collections.abc import Hashable

import numpy as np

from ....core.geometry import Array
from ....messages import counted
from ...advice import Option, Refusal, warn_with_options
from ...columns.notation import parse_column
from ...columns.recognition import ColumnSet
from ...names import normalise_name
from ...request import Request
from ...table import Table
from .columns import name_column


def find_tilt_column(table: Table, chosen: ColumnSet) -> Hashable | None:
    """Return the column of tilt corrections that goes with the chosen columns, if there is one.

    It has their prefix, as "dir_tilt_correction" has that of "dir_dec". Failing that, it has no
    prefix, or is about anisotropy just if they are.
    """
    by_prefix = {}
    for column in table.df:
        if match := re.fullmatch("(.*)tiltcorr(ection)?", normalise_name(column)):
            by_prefix[match[1]] = column
    name = normalise_name(chosen.all_columns[0])
    for prefix, column in by_prefix.items():
        if prefix and name.startswith(prefix):
            return column
    for prefix, column in by_prefix.items():
        if not prefix or prefix.startswith("aniso") == name.startswith("aniso"):
            return column
    return None


def select_tilt_correction(
    table: Table, chosen: ColumnSet, tilt_column: Hashable | None, request: Request
) -> None:
    """Keep the rows with the call's `tilt_correction`. If it gives none, refuse a mixture."""
    wanted = request.tilt_correction
    attempt = request.attempt
    # Among several MagIC files, some may lack the column.
    may_lack_column = attempt.has_several_files and table.magic_name
    if tilt_column is None and wanted is not None and not may_lack_column:
        raise Refusal("The table has no column of tilt corrections.", Option(tilt_correction=None))
    if wanted == "all" or (tilt_column is None and not table.magic_name):
        return

    if tilt_column is None:
        codes = np.full(len(table.df), np.nan)
    else:
        codes = parse_column(table.df[tilt_column]).values
    has_direction = table.filled_rows(chosen.all_columns)
    distinct = np.unique(codes[has_direction]).tolist()
    present = {None if np.isnan(code) else code for code in distinct}
    attempt.tilt_corrections |= present
    if wanted is None:
        if len(attempt.tilt_corrections) > 1:
            raise _mixture_refusal(attempt.tilt_corrections, is_in_one_file=len(present) > 1)
        return

    is_wanted = codes == wanted
    if wanted in present:
        _warn_of_lost_names(table, request, has_direction, is_wanted)
    else:
        message = f"No direction has tilt_correction={wanted!r}, only {_list_codes(present)}."
        if not attempt.has_several_files:
            raise Refusal(message, *_options(present))
        warn_with_options(request, f"In {request.source_name}: {message}")
    # A row with neither a direction nor a code belongs to every correction.
    table.df = table.df[is_wanted | (np.isnan(codes) & ~has_direction)]
    table.notes.append(f"tilt correction {wanted:g}")


def _mixture_refusal(codes: set[float | None], *, is_in_one_file: bool) -> Refusal:
    """Return the refusal of directions in several tilt corrections, which offers each of them."""
    subject = "The directions" if is_in_one_file else "With the files before it, the directions"
    return Refusal(
        f"{subject} are in several tilt corrections: {_list_codes(codes)} (-3 is unknown, -2 "
        "partly oriented, -1 unoriented, 0 geographic and 100 tilt-corrected). "
        "tilt_correction='all' would pool them.",
        *_options(codes),
    )


def _warn_of_lost_names(
    table: Table, request: Request, has_direction: Array, is_wanted: Array
) -> None:
    """Warn of the sites, or samples, that have directions but none with the wanted correction.

    Both masks have shape (n,), with an entry for each row.
    """
    key = name_column(table)
    if key is None:
        return
    names = table.df[key]
    lost = set(names[has_direction].dropna()) - set(names[has_direction & is_wanted])
    if lost:
        warn_with_options(
            request,
            f"In {request.source_name}, {counted(len(lost), 'value')} of {key} had no direction at "
            f"that tilt correction, such as {min(lost, key=str)!r}.",
        )


def _list_codes(codes: set[float | None]) -> str:
    """Return words such as "0 and 100 and none stated". None stands for a row with no code."""
    words = [f"{code:g}" for code in sorted(code for code in codes if code is not None)]
    if None in codes:
        words.append("none stated")
    return " and ".join(words)


def _options(codes: set[float | None]) -> list[Option]:
    """Return the advice to take each code, from the highest. Negative ones are a last resort."""
    stated = sorted((code for code in codes if code is not None), reverse=True)
    oriented = [code for code in stated if code >= 0]
    return [
        Option(tilt_correction=int(code) if code % 1 == 0 else code) for code in oriented or stated
    ]
