"""Avizo's tables of fibres."""

from dataclasses import replace

from ..columns.recognition import ColumnSet
from ..names import squash
from ..table import Table
from .format import Format

_XFIBER = ["orientationphi", "orientationtheta"]


def _columns(table: Table, sets: list[ColumnSet]) -> list[ColumnSet]:
    return [
        replace(each, defaults={"axial": True}) if list(map(squash, each.used)) == _XFIBER else each
        for each in sets
    ]


FORMAT = Format(columns=_columns)
