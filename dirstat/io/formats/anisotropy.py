"""Tables of magnetic anisotropy, known by columns such as "K1dec" and "K1inc".

Their principal directions are given as declinations and inclinations, which would otherwise be
read as directed, but are axes.
"""

import re
from dataclasses import replace

from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..names import normalise_name
from ..request import Request
from .format import Format

# The start of the normalised name of a principal axis's angle: "k1dec", "deckmax" or "amsdec".
_PRINCIPAL_AXIS = re.compile(
    r"(aniso[a-z]*|ams)?[kv]([123]|max|int|min)(dec|inc)"
    r"|(dec|inc)[a-z]*[kv]([123]|max|int|min)"
    r"|(aniso[a-z]*|ams)(dec|inc)"
)
# Part of the name of an axis of their confidence ellipses.
_CONFIDENCE_AXIS = re.compile(r"v[123]z?eta")


def _narrow_columns(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Mark principal directions as axes, and drop their confidence ellipses unless named."""
    kept = []
    for column_set in sets:
        name = normalise_name(column_set.all_columns[0])
        if _CONFIDENCE_AXIS.search(name) and not request.columns:
            continue
        if column_set.is_angles and _PRINCIPAL_AXIS.match(name):
            column_set = replace(column_set, implied_marks={"axial": True})
        kept.append(column_set)
    return kept


FORMAT = Format(columns=_narrow_columns)
