"""Logs of oriented core, whose alpha and beta are measured from the hole's own direction."""

import re

from ...messages import listing
from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..names import normalise_name
from ..request import Request
from .format import Format

_HOLE = re.compile("hole|collar|survey|well|drill|^(bh|dh)|^core(az|trend|plunge)")


def _columns(preview: TablePreview, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    table = preview.table
    measured = [
        table.column_matching(f"(core|struct[a-z]*)?({name})(angle)?")
        for name in ("alpha|α", "beta|β")
    ]
    if (
        request.columns
        or None in measured
        or any("dec" in each.columns and not each.is_ambiguous for each in sets)
    ):
        return sets
    others = [
        each
        for each in sets
        if not each.may_be_positions and not _HOLE.search(normalise_name(each.all_columns[0]))
    ]
    planes = [each for each in others if "dip" in each.columns and not each.is_ambiguous]
    if planes:
        return planes
    raise preview.ask_for_columns(
        f"{listing(measured)} look like the measurements, taken in a drill core, and any other "
        "direction like that of the hole. dirstat does not combine the two: export dips and dip "
        "directions from the logging program"
    )


FORMAT = Format(columns=_columns)
