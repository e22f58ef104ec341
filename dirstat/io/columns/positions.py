"""Bare x, y, z, and latitude and longitude, often say where a direction was measured."""

from collections.abc import Hashable

from ...directions.marks import MARKS
from ...messages import listing
from ..advice import Option, Refusal, warn_with_options
from ..names import squash
from ..request import Request
from ..table import Table
from . import rules
from .line_ids import further_ids
from .paired import unnamed_pairs
from .recognition import ColumnSet, stray_angles
from .survey import Survey


def check_positions(survey: Survey, request: Request, chosen: ColumnSet) -> None:
    """Refuse such columns where others are the likelier directions, and else warn if in doubt."""
    table, cause = survey.table, f"{listing(chosen.used)} may be positions"
    confirm = "If they are directions, name them in the call."
    is_unit = not chosen.is_angles and survey.are_unit(chosen.used)
    strays = stray_angles(list(table.frame), chosen)
    if is_unit and not strays:
        return
    triples = survey.unit_triples(chosen.used) if strays or not chosen.is_angles else []
    options = [Option("for these unit vectors", columns={"vector": each}) for each in triples]
    if strays:
        if is_unit:
            options.append(chosen.option("for these unit vectors"))
        raise survey.ask(f"{cause}, since there are angles in {listing(strays)}", *options)
    if triples:
        raise survey.ask(f"{cause}, since {listing(triples[0])} are unit vectors", *options)
    if chosen.is_angles:
        rest = [each for each in table.frame if each not in (*chosen.used, *MARKS)]
        suspect = len(rest) > 1 and "frame" not in table.frame
    else:
        vectors, in_lengths = survey.vectors(chosen.used), survey.have_lengths(chosen.used)
        is_positive = bool((vectors >= 0).all())
        # East, north and up are a surveyor's positions as often as a field's components.
        suspect = in_lengths or squash(chosen.used[2]) == "up"
        suspect |= is_positive and (len(vectors) >= 8 or bool((vectors > 20).any()))
        if (line := _line_column(table)) is not None:
            needed, possible = further_ids(table, [line], chosen.used)
            ids = [*needed, line]
            words = (
                f"{listing(chosen.used)} look like positions along lines, one for each "
                f"{' and '.join(map(repr, ids))}."
            )
            segments = _segment_options(ids, possible)
            if in_lengths or is_positive:
                raise Refusal(f"{words} {confirm}", *segments)
            return warn_with_options(
                request, f"{words} They were read as directions. {confirm}", *segments
            )
    if (pairs := unnamed_pairs(table)) or suspect:
        words = f"{listing(chosen.used)} were read as directions, but look like positions."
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
    for name, ids in table.frame.iloc[:1000].items():
        if squash(name) and rules.LINE_WORDS.fullmatch(squash(name)):
            runs = int(ids.ne(ids.shift()).sum())
            if runs == ids.nunique() <= len(ids) / 2:
                return name
    return None
