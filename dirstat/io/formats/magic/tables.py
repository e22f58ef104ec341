"""A MagIC contribution's tables, and which of their columns are magnetisations."""

import re
from dataclasses import replace
from io import BytesIO

import pandas as pd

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
from ..format import Format, Source, choose_part
from .rows import PREFIX, PREFIXES, choose_measurements, magnetisation_prefix, one_for_each

_TITLE = re.compile(rb'^"?tab(?: delimited)? *"?[\t,;] *"?(\w+)"?[ \t,;\r]*$', re.M | re.I)
_DIVIDER = re.compile(rb"^>{4,}", re.M)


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

    def likely() -> list[str]:
        shapes = {
            name: find_structure(head_lines(ScannedBytes(text)), request, source.separator)
            for name, (text, _) in tables.items()
        }
        fitting = [
            name for name, shape in shapes.items() if could_be_header(shape.names or [], request)
        ]
        directed = [
            name
            for name in fitting
            if any(
                re.fullmatch(f"{PREFIX}dec", normalise_name(each))
                for each in shapes[name].names or []
            )
        ]
        return fitting if request.columns else directed or fitting

    name = choose_part("table", request, list(tables), likely)
    text, lines_before = tables[name]
    table = parse_text(
        ScannedBytes(text),
        request,
        source.separator,
        lines_before=lines_before,
        row_noun=source.word,
        has_quoting=False,
    )
    table.format_name, table.magic_name = f"MagIC table {name!r}", name
    if name == "specimens" and "sample" in table.df and "site" not in table.df:
        _add_sites(table, tables, source)
    return source.finished(table)


def _add_sites(table: Table, tables: dict[str, tuple[bytes, int]], source: Source) -> None:
    """Look up each specimen's site, which MagIC 3 keeps in the table of samples."""
    beside, where = (
        source.path.with_name(source.path.name.replace("specimens", "samples")),
        "the samples table",
    )
    try:
        if "samples" not in tables and beside != source.path and beside.is_file():
            check_size(beside.stat().st_size, beside.name)
            tables, where = _split_tables(ScannedBytes(beside.read_bytes())), beside.name
        text = tables["samples"][0]
        samples = pd.read_csv(
            BytesIO(text),
            sep=source.separator or "\t",
            usecols=["sample", "site"],
            dtype=str,
            quoting=3,
            keep_default_na=False,
            na_values=[""],
            index_col=False,
        )
    except (KeyError, ValueError, OSError):
        return
    own = table.df["sample"].astype(object).map(str, na_action="ignore")
    found = own.map(one_for_each(samples, "sample")["site"]).astype(object)
    if found.notna().any():
        table.df["site"] = found
        table.notes.append(f"site from {where}")


def _columns(preview: TablePreview, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    """Let the magnetisation outrank a table's bedding, poles and positions."""
    table = preview.table
    own = [
        each
        for each in sets
        if magnetisation_prefix(each) in (PREFIXES if table.magic_name else ["dir"])
    ]
    if request.columns or own or not table.magic_name:
        return sorted(own, key=lambda each: magnetisation_prefix(each) != "dir")[:1] or sets
    # A sample's azimuth and dip are those of its core.
    has_cores = any(each.is_ambiguous for each in sets)
    sets = [each for each in sets if not each.is_ambiguous and "elevation" not in each.columns]
    tensor = table.column_matching("aniso(tropy)?(v[123]|s[1-6]?)")
    if tensor is not None and all(each.may_be_positions for each in sets):
        raise ValueError(
            f"This table holds anisotropy, as in {tensor!r}, and no directions of magnetisation. "
            "dirstat does not unpack such cells: give an axis's declination and inclination a "
            "column each, and name them as dec= and inc=, with axial=True."
        )
    if not sets or (has_cores and all(each.may_be_positions for each in sets)):
        raise preview.ask_for_columns("This table has no directions of magnetisation")
    if len(sets) == 1:
        words = f"{request.source_name} has no magnetisations, so {listing(sets[0].all_columns)} were read"
        if sets[0].may_be_positions:
            warn_with_options(
                request, f"{words}, which are positions. If you mean those, name them."
            )
        else:
            warn_with_options(request, f"{words}.", sets[0].as_option("if you mean those"))
        return [replace(sets[0], may_be_positions=False)]
    return [each for each in sets if not each.may_be_positions] or sets


FORMAT = Format(
    lambda source: bool(_TITLE.match(source.content.read(2000).lstrip())),
    _open,
    _columns,
    choose_measurements,
)
