"""The tables in a MagIC file, and which of their columns are magnetisations.

A file has one table or, as a *contribution*, several. Each starts with a title line such as
"tab sites", and a line of ">" may end it. `rows.py` chooses the rows.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from ....messages import listing
from ...advice import warn_with_options
from ...columns.preview import TablePreview
from ...columns.recognition import ColumnSet, could_be_header
from ...limits import check_size
from ...names import normalise_name
from ...request import Request
from ...table import Table
from ...text.lines import head_lines
from ...text.parse import parse_text
from ...text.scanning import ScannedBytes
from ...text.structure import find_structure
from ..format import HEAD_BYTES, Format, Source, choose_part
from .columns import PREFIX, magnetisation_prefix
from .lookups import add_sites
from .rows import choose_measurements

# The group is the table's name.
_TITLE = re.compile(rb'^"?tab(?: delimited)? *"?[\t,;] *"?(\w+)"?[ \t,;\r]*$', re.M | re.I)
_DIVIDER = re.compile(rb"^>{4,}", re.M)


class _TableText(NamedTuple):
    """One table of a file: its `text` from the header on, and the number of lines above that."""

    text: bytes
    lines_before: int


def _is_magic(source: Source) -> bool:
    """Return whether a text starts with the title of a MagIC table."""
    return bool(_TITLE.match(source.content.read(HEAD_BYTES).lstrip()))


def _open(source: Source, request: Request) -> Table:
    """Return the table that the call names, or else the only one with directions."""
    tables = _split_tables(source.content)
    name = choose_part(
        "table", request, list(tables), lambda: _likely_tables(tables, source, request)
    )
    table = parse_text(
        ScannedBytes(tables[name].text),
        request,
        source.separator,
        lines_before=tables[name].lines_before,
        row_noun=source.row_noun,
        has_quoting=False,
    )
    table.format_name = f"MagIC table {name!r}"
    table.magic_name = name
    if name == "specimens" and "sample" in table.df and "site" not in table.df:
        _look_up_sites(table, tables, source)
    return source.annotated(table)


def _split_tables(content: ScannedBytes) -> dict[str, _TableText]:
    """Return the tables of a file, by their names in lower case."""
    text = content.read()
    titles = list(_TITLE.finditer(text))
    next_starts = [*(title.start() for title in titles[1:]), len(text)]
    tables = {}
    for title, next_start in zip(titles, next_starts, strict=True):
        name = title[1].decode().lower()
        if name in tables:
            raise ValueError(f"The contribution has two tables named {name!r}. Save them apart.")
        divider = _DIVIDER.search(text, title.end(), next_start)
        end = divider.start() if divider else next_start
        lines_before = text.count(b"\n", 0, title.end()) + 1
        tables[name] = _TableText(text[title.end() + 1 : end], lines_before)
    return tables


def _likely_tables(tables: dict[str, _TableText], source: Source, request: Request) -> list[str]:
    """Return the tables with the named columns or else with magnetisations, or any directions."""
    with_columns = []
    with_magnetisations = []
    for name, table in tables.items():
        lines = head_lines(ScannedBytes(table.text))
        header = find_structure(lines, request, source.separator).names or []
        if could_be_header(header, request):
            with_columns.append(name)
            if any(re.fullmatch(f"{PREFIX}dec", normalise_name(column)) for column in header):
                with_magnetisations.append(name)
    return with_columns if request.columns else (with_magnetisations or with_columns)


def _look_up_sites(specimens: Table, tables: dict[str, _TableText], source: Source) -> None:
    """Give specimens their sites, which MagIC 3 keeps in the table of samples.

    That is among the file's `tables`, or in a file beside it, as samples.txt beside specimens.txt.
    """
    origin = "the samples table"
    samples_path = source.path.with_name(source.path.name.replace("specimens", "samples"))
    try:
        if "samples" not in tables and samples_path != source.path and samples_path.is_file():
            check_size(samples_path.stat().st_size, samples_path.name)
            tables = _split_tables(ScannedBytes(samples_path.read_bytes()))
            origin = samples_path.name
    except (ValueError, OSError):
        # The user did not ask for that file, so its faults must not stop the reading.
        return
    if "samples" in tables:
        add_sites(specimens, tables["samples"].text, source.separator or "\t", origin)


def _narrow_columns(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Let the magnetisation outrank a table's bedding, poles and positions.

    "dir_dec" and "dir_inc" do so in any table, and the names of version 2.5 only in a MagIC file.
    """
    for column_set in sets:
        if magnetisation_prefix(column_set) == "dir":
            return [column_set]
    if not preview.table.magic_name:
        return sets
    for column_set in sets:
        if magnetisation_prefix(column_set):
            return [column_set]
    return sets if request.columns else _instead_of_magnetisations(preview, sets, request)


def _instead_of_magnetisations(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Return what else a MagIC table could be read for, such as its bedding, or refuse it.

    If there is only one such set, it is taken with a warning.
    """
    # A sample's azimuth and dip are those of its core.
    has_cores = any(column_set.is_ambiguous for column_set in sets)
    sets = [
        column_set
        for column_set in sets
        if not column_set.is_ambiguous and "elevation" not in column_set.columns
    ]
    directions = [column_set for column_set in sets if not column_set.may_be_positions]
    tensor_column = preview.table.column_matching("aniso(tropy)?(v[123]|s[1-6]?)")
    if tensor_column is not None and not directions:
        raise ValueError(
            f"This table holds anisotropy, as in {tensor_column!r}, and no directions of "
            "magnetisation. dirstat does not unpack such cells: give an axis's declination and "
            "inclination a column each, and name them as dec= and inc=, with axial=True."
        )
    if not sets or (has_cores and not directions):
        raise preview.ask_for_columns("This table has no directions of magnetisation")
    if len(sets) > 1:
        return directions or sets
    (only,) = sets
    message = (
        f"{request.source_name} has no magnetisations, so {listing(only.all_columns)} were read"
    )
    if only.may_be_positions:
        warn_with_options(request, f"{message}, which are positions. If you mean those, name them.")
    else:
        warn_with_options(request, f"{message}.", only.as_option("if you mean those"))
    return [replace(only, may_be_positions=False)]


FORMAT = Format(recognises=_is_magic, open=_open, columns=_narrow_columns, rows=choose_measurements)
