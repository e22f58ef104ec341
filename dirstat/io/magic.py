"""MagIC tables: splitting a contribution, tilt corrections, and repeated rows."""

import re
from collections.abc import Hashable

import numpy as np

from ..messages import counted, warn
from .content import Content
from .names import MAGIC_TILT, squash
from .notation import parse_column
from .table import Request, Table

_TITLE = re.compile(rb'^"?tab(?: delimited)? *"?[\t,;] *"?(\w+)"?[ \t,;\r]*$', re.M | re.I)
_DIVIDER = re.compile(rb"^>{4,}", re.M)
# Tables that have one result for each name, and the columns that may hold the name.
_KEYS = {name + "s": (name, f"{name}name") for name in ("site", "sample", "specimen", "location")}


def split_tables(content: Content) -> dict[str, tuple[bytes, int]]:
    """Return each table's text and the number of lines above it; nothing if this is not MagIC."""
    if not _TITLE.match(content.read(2000).lstrip()):
        return {}
    text, tables = content.read(), {}
    titles = list(_TITLE.finditer(text))
    for title, end in zip(titles, [*(each.start() for each in titles[1:]), len(text)], strict=True):
        divider = _DIVIDER.search(text, title.end(), end)
        body = text[title.end() + 1 : divider.start() if divider else end]
        name = title[1].decode().lower()
        if name in tables:
            raise ValueError(f"The contribution has two tables named {name!r}. Save them apart.")
        tables[name] = body, text.count(b"\n", 0, title.end()) + 1
    return tables


def select_rows(table: Table, used: list[Hashable], request: Request) -> None:
    """Keep one tilt correction, and each site's direction once."""
    columns = {squash(column): column for column in table.frame}
    tilt = next((columns[name] for name in MAGIC_TILT if name in columns), None)
    if tilt is not None:
        _select_tilt(table, tilt, used, request)
    elif request.tilt_correction is not None:
        raise ValueError("The table has no dir_tilt_correction column. Leave tilt_correction out.")
    key = next((columns[k] for k in _KEYS.get(table.magic_name or "", ()) if k in columns), None)
    if key is not None and request.drop_repeats:
        _drop_repeats(table, key, [*used, *([] if tilt is None else [tilt])], used, request)


def _select_tilt(table: Table, tilt: Hashable, used: list[Hashable], request: Request) -> None:
    if request.tilt_correction == "all":
        return
    values = parse_column(table.frame[tilt], "any").values
    directed = table.frame[used].notna().all(axis=1).to_numpy()
    present = np.unique(values[directed])
    choices = " and ".join("none stated" if np.isnan(each) else f"{each:g}" for each in present)
    advice = request.call(f"tilt_correction={np.nanmax(present, initial=-np.inf):g}")
    if request.tilt_correction is None:
        if len(present) > 1:
            raise ValueError(
                f"The directions are in several tilt corrections: {choices} (0 is geographic, "
                f"100 is tilt-corrected). Choose one, as in {advice}, or keep them all with "
                "tilt_correction='all'."
            )
        return
    if request.tilt_correction not in present.tolist():
        raise ValueError(
            f"No direction has tilt_correction={request.tilt_correction!r}, only {choices}. "
            f"Try {advice}."
        )
    table.frame = table.frame[(values == request.tilt_correction) | (np.isnan(values) & ~directed)]
    table.notes.append(f"tilt correction {request.tilt_correction:g}")


def _drop_repeats(
    table: Table, key: Hashable, same: list[Hashable], used: list[Hashable], request: Request
) -> None:
    frame = table.frame
    named = frame[[key, *used]].notna().all(axis=1)
    repeated = named & frame.duplicated([key, *same])
    if repeated.any():
        # A repeat often carries what the first row lacks, such as the site's position and pole.
        merged = frame[named].groupby([key, *same], dropna=False, sort=False).transform("first")
        frame = frame.assign(
            **{
                str(name): frame[name].mask(frame[name].isna(), merged[name])
                for name in merged
                if name == str(name)
            }
        )
    table.frame = frame[~repeated]
    words = []
    if repeated.any():
        table.notes.append(f"{counted(repeated.sum(), 'repeated row')} left out")
        words.append(
            f"Left out {counted(repeated.sum(), 'row')} repeating an earlier row's {key} and "
            "direction, which would count twice; their values fill that row's empty cells. "
            f"{request.call('drop_repeats=False')} keeps them."
        )
    rest = frame[named & ~repeated]
    several = rest.loc[rest.duplicated([key, *(name for name in same if name not in used)]), key]
    if len(several):
        words.append(
            f"{several.nunique()} values of {key}, such as {several.iloc[0]!r}, have several "
            "different directions, and all of those are kept."
        )
    if words:
        warn(" ".join([f"In {request.source}:", *words]))
