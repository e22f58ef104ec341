"""Bare x, y, z, and latitude and longitude, often say where a direction was measured."""

from collections.abc import Hashable

from ...directions.marks import MARKS
from ...messages import listing
from ..advice import Option, Refusal, warn_with_options
from ..names import normalise_name
from ..request import Request
from ..table import Table
from . import rules
from .angle_pairs import unnamed_pairs
from .line_ids import further_ids
from .preview import TablePreview
from .recognition import ColumnSet, stray_angles


def check_positions(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Refuse such columns where others are the likelier directions, and else warn if in doubt."""
    table, cause = preview.table, f"{listing(chosen.all_columns)} may be positions"
    confirm = "If they are directions, name them in the call."
    is_unit = not chosen.is_angles and preview.are_unit_vectors(chosen.all_columns)
    strays = stray_angles(list(table.df), chosen)
    if is_unit and not strays:
        return
    triples = (
        preview.unit_vector_columns(chosen.all_columns) if strays or not chosen.is_angles else []
    )
    options = [Option("for these unit vectors", columns={"vector": each}) for each in triples]
    if strays:
        if is_unit:
            options.append(chosen.as_option("for these unit vectors"))
        raise preview.ask_for_columns(
            f"{cause}, since there are angles in {listing(strays)}", *options
        )
    if triples:
        raise preview.ask_for_columns(
            f"{cause}, since {listing(triples[0])} are unit vectors", *options
        )
    if chosen.is_angles:
        rest = [each for each in table.df if each not in (*chosen.all_columns, *MARKS)]
        suspect = len(rest) > 1 and "frame" not in table.df
    else:
        vectors, in_lengths = (
            preview.vectors(chosen.all_columns),
            preview.have_length_unit(chosen.all_columns),
        )
        is_positive = bool((vectors >= 0).all())
        # East, north and up are a surveyor's positions as often as a field's components.
        suspect = in_lengths or normalise_name(chosen.all_columns[2]) == "up"
        suspect |= is_positive and (len(vectors) >= 8 or bool((vectors > 20).any()))
        if (line := _line_column(table)) is not None:
            needed, possible = further_ids(table, [line], chosen.all_columns)
            ids = [*needed, line]
            words = (
                f"{listing(chosen.all_columns)} look like positions along lines, one for each "
                f"{' and '.join(map(repr, ids))}."
            )
            segments = _segment_options(ids, possible)
            if in_lengths or is_positive:
                raise Refusal(f"{words} {confirm}", *segments)
            return warn_with_options(
                request, f"{words} They were read as directions. {confirm}", *segments
            )
    if (pairs := unnamed_pairs(table)) or suspect:
        words = f"{listing(chosen.all_columns)} were read as directions, but look like positions."
        warn_with_options(request, f"{words} {confirm} {pairs}".strip())


def _segment_options(ids: list[Hashable], possible: list[Hashable]) -> list[Option]:
    """Offer to read lines by their `ids`, and also by each column that may divide them further."""
    when = "for the segments between them"
    if possible:
        when += f", if a line may change its {' and '.join(map(repr, possible))}"
    return [
        Option(when, polyline=ids if len(ids) > 1 else ids[0]),
        *(
            Option(f"if each {name!r} has its own lines", polyline=[name, *ids])
            for name in possible
        ),
    ]


def _line_column(table: Table) -> Hashable | None:
    """Return a column of ids, each of which stands in a run of rows."""
    for name, ids in table.df.iloc[:1000].items():
        if normalise_name(name) and rules.LINE_WORDS.fullmatch(normalise_name(name)):
            runs = int(ids.ne(ids.shift()).sum())
            if runs == ids.nunique() <= len(ids) / 2:
                return name
    return None
