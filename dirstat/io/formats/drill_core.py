"""Logs of oriented drill core, known by their columns alpha and beta.

Those angles are measured from the hole's own direction, and dirstat does not convert them. The
hole's azimuth and dip often stand beside them, and must not be read in their place.
"""

import re

from ...messages import listing
from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..names import normalise_name
from ..request import Request
from .format import Format

# Part of the normalised name of an angle of the hole itself.
_HOLE = re.compile("hole|collar|survey|well|drill|^(bh|dh)|^core(az|trend|plunge)")


def _narrow_columns(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Keep only the planes that a core's log has beside alpha and beta, and refuse it if none.

    Other tables, and those with declinations or with named columns, keep their sets.
    """
    core_angles = [
        preview.table.column_matching(f"(core|struct[a-z]*)?({name})(angle)?")
        for name in ("alpha|α", "beta|β")
    ]
    if request.columns or None in core_angles:
        return sets
    unambiguous = [column_set for column_set in sets if not column_set.is_ambiguous]
    if any("dec" in column_set.columns for column_set in unambiguous):
        return sets
    planes = []
    for column_set in unambiguous:
        is_of_hole = _HOLE.search(normalise_name(column_set.all_columns[0]))
        if "dip" in column_set.columns and not is_of_hole:
            planes.append(column_set)
    if planes:
        return planes
    raise preview.ask_for_columns(
        f"{listing(core_angles)} look like the measurements, taken in a drill core, and any other "
        "direction like that of the hole. dirstat does not combine the two: export dips and dip "
        "directions from the logging program"
    )


FORMAT = Format(columns=_narrow_columns)
