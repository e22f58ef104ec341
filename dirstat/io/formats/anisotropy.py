"""Tables of magnetic anisotropy, whose principal directions are axes."""

import re
from dataclasses import replace

from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..names import normalise_name
from ..request import Request
from .format import Format

_AXIS = re.compile(
    r"(aniso[a-z]*|ams)?[kv]([123]|max|int|min)(dec|inc)|(dec|inc)[a-z]*[kv]([123]|max|int|min)|(aniso[a-z]*|ams)(dec|inc)"
)
# The axes of their confidence ellipses.
_ELLIPSE = re.compile(r"v[123]z?eta")


def _columns(preview: TablePreview, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    return [
        replace(each, implied_marks={"axial": True})
        if each.is_angles and _AXIS.match(normalise_name(each.all_columns[0]))
        else each
        for each in sets
        if request.columns or not _ELLIPSE.search(normalise_name(each.all_columns[0]))
    ]


FORMAT = Format(columns=_columns)
