"""Files that we recognise but do not read."""

from typing import NoReturn

from ..request import Request
from .format import Format, Source, starts_with


def _refuse(source: Source, request: Request) -> NoReturn:
    raise ValueError("This is a binary Excel 97 or an encrypted workbook. Save it as xlsx or CSV.")


FORMAT = Format(starts_with(b"\xd0\xcf\x11\xe0"), _refuse)
