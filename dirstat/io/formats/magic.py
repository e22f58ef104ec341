"""MagIC tables: splitting a contribution, tilt corrections, and repeated rows."""

import re
from collections.abc import Hashable

import numpy as np

from ...messages import counted
from ..advice import Option, Refusal, doubt
from ..columns.notation import parse_column
from ..columns.recognition import ColumnSet
from ..names import squash
from ..request import Request
from ..table import Table
from ..text.parse import parse_text
from ..text.scanning import ScannedBytes
from .format import Format, Source
from .sheets import choose_part

_TITLE = re.compile(rb'^"?tab(?: delimited)? *"?[\t,;] *"?(\w+)"?[ \t,;\r]*$', re.M | re.I)
# The set that a table is about, beside its bedding, poles and positions.
_DIRECTION = ["dirdec", "dirinc"]
_TILT = ("dirtiltcorrection", "tiltcorrection")
_DIVIDER = re.compile(rb"^>{4,}", re.M)
# Tables that have one result for each name, and the columns that may hold the name.
_KEYS = {name + "s": (name, f"{name}name") for name in ("site", "sample", "specimen", "location")}


def _split_tables(content: ScannedBytes) -> dict[str, tuple[bytes, int]]:
    """Return each table's text and the number of lines above it."""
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


def _open(source: Source, request: Request) -> Table:
    tables = _split_tables(source.content)
    texts = {name: text for name, (text, _) in tables.items()}
    name = choose_part(texts, "table", request.table, request, source.separator)
    table = parse_text(
        ScannedBytes(texts[name]), request, source.separator, tables[name][1], source.word
    )
    table.format, table.magic_name = source.describe(f"MagIC table {name!r}"), name
    return table


def _columns(table: Table, sets: list[ColumnSet]) -> list[ColumnSet]:
    return [each for each in sets if list(map(squash, each.used)) == _DIRECTION][:1] or sets


def _rows(table: Table, chosen: ColumnSet, request: Request) -> None:
    """Keep one tilt correction, and each site's direction once."""
    columns, used = {squash(column): column for column in table.frame}, chosen.used
    tilt = next((columns[name] for name in _TILT if name in columns), None)
    if tilt is not None:
        _select_tilt(table, tilt, used, request)
    elif request.tilt_correction is not None:
        raise Refusal("The table has no dir_tilt_correction column.", Option(tilt_correction=None))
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
    advice = Option(tilt_correction=int(np.nanmax(present, initial=-1)))
    if request.tilt_correction is None:
        if len(present) > 1:
            raise Refusal(
                f"The directions are in several tilt corrections: {choices} (0 is geographic, "
                "100 is tilt-corrected).",
                advice,
                Option("to keep them all", tilt_correction="all"),
            )
        return
    if request.tilt_correction not in present.tolist():
        raise Refusal(
            f"No direction has tilt_correction={request.tilt_correction!r}, only {choices}.", advice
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
            "direction, which would count twice; their values fill that row's empty cells."
        )
    rest = frame[named & ~repeated]
    several = rest.loc[rest.duplicated([key, *(name for name in same if name not in used)]), key]
    if len(several):
        words.append(
            f"{several.nunique()} values of {key}, such as {several.iloc[0]!r}, have several "
            "different directions, and all of those are kept."
        )
    if words:
        keep = [Option("to keep them", drop_repeats=False)] * bool(repeated.any())
        doubt(request, " ".join([f"In {request.source}:", *words]), *keep)


FORMAT = Format(
    lambda source: bool(_TITLE.match(source.content.read(2000).lstrip())), _open, _columns, _rows
)
