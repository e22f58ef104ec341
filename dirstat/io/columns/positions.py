"""Bare x, y, z, and latitude and longitude, often say where a direction was measured."""

from collections.abc import Hashable

from ...directions.marks import MARKS
from ...messages import listing
from ..advice import Option, Refusal, doubt
from ..names import squash
from ..request import Request
from ..table import Table
from . import rules
from .guesses import Survey, unknown_columns
from .paired import unnamed_pairs
from .recognition import ColumnSet, stray_angles


def check_positions(survey: Survey, request: Request, chosen: ColumnSet) -> None:
    """Refuse such columns where others are the likelier directions, and else warn if in doubt."""
    table, cause = survey.table, f"{listing(chosen.used)} may be positions"
    confirm = chosen.option("if they are directions")
    if strays := stray_angles(list(table.frame), chosen):
        options = survey.guesses(chosen.used)
        if not chosen.is_angles and survey.are_unit(chosen.used):
            options = [confirm]
        raise unknown_columns(
            table, f"{cause}, since there are angles in {listing(strays)}", options
        )
    if chosen.is_angles:
        rest = [each for each in table.frame if each not in (*chosen.used, *MARKS)]
        suspect = len(rest) > 1 and "frame" not in table.frame
    elif survey.are_unit(chosen.used):
        return
    else:
        if triple := survey.unit_triple(chosen.used):
            cause += f", since {listing(triple)} are unit vectors"
            raise unknown_columns(table, cause, [Option(columns={"vector": triple})])
        vectors, in_lengths = survey.vectors(chosen.used), survey.have_lengths(chosen.used)
        suspect = in_lengths or bool(
            (vectors >= 0).all() and (len(vectors) >= 8 or (vectors > 20).any())
        )
        if (line := _line_column(table)) is not None:
            words = (
                f"{listing(chosen.used)} look like positions along lines, one for each {line!r}."
            )
            options = [Option("for the segments between them", polyline=line), confirm]
            if in_lengths or (vectors >= 0).all():
                raise Refusal(words, *options)
            return doubt(request, f"{words} They were read as directions.", *options)
    if (pairs := unnamed_pairs(table)) or suspect:
        words = f"{listing(chosen.used)} were read as directions, but look like positions. {pairs}"
        doubt(request, words.strip(), confirm)


def _line_column(table: Table) -> Hashable | None:
    """Return a column of ids, each of which stands in a run of rows."""
    for name, ids in table.frame.iloc[:1000].items():
        if squash(name) and rules.LINE_WORDS.fullmatch(squash(name)):
            runs = int(ids.ne(ids.shift()).sum())
            if runs == ids.nunique() <= len(ids) / 2:
                return name
    return None
