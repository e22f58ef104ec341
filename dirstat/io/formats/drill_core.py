"""Logs of oriented core, whose alpha and beta are measured from the hole's own direction."""

import re

from ...messages import listing
from ..columns.recognition import ColumnSet
from ..columns.survey import Survey
from ..names import squash
from ..request import Request
from .format import Format

_HOLE = re.compile("hole|collar|survey|well|drill|^(bh|dh)|^core(az|trend|plunge)")


def _columns(survey: Survey, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    table = survey.table
    measured = [
        table.column(f"(core|struct[a-z]*)?({name})(angle)?") for name in ("alpha|α", "beta|β")
    ]
    if (
        request.columns
        or None in measured
        or any("dec" in each.columns and not each.doubtful for each in sets)
    ):
        return sets
    others = [each for each in sets if not each.weak and not _HOLE.search(squash(each.used[0]))]
    planes = [each for each in others if "dip" in each.columns and not each.doubtful]
    if planes:
        return planes
    raise survey.ask(
        f"{listing(measured)} look like the measurements, taken in a drill core, and any other "
        "direction like that of the hole. dirstat does not combine the two: export dips and dip "
        "directions from the logging program"
    )


FORMAT = Format(columns=_columns)
