"""Excel's xlsx workbooks."""

import io
import warnings
import zipfile
from xml.etree.ElementTree import ParseError

from ...messages import missing_extra
from ..limits import check_size
from ..request import Request
from .format import Format, Source, starts_with
from .sheets import as_text, chosen_sheet, refuse_doctype


def _sheets(content: bytes) -> dict[str, bytes]:
    """Return the text of each sheet of an xlsx workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise ValueError(
                    "This zip archive is no xlsx workbook. Unpack it, or save it as xlsx."
                )
            check_size(sum(each.file_size for each in archive.infolist()), "The unpacked workbook")
            for name in archive.namelist():
                with archive.open(name) as member:
                    refuse_doctype(member)
        try:
            import openpyxl
        except ImportError:
            raise missing_extra("Reading xlsx", "openpyxl", "xlsx") from None
        with warnings.catch_warnings():
            # They are about styles and extensions, which have no bearing on the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                # Some programs record a wrong size, which would cut the table short.
                sheet.reset_dimensions()
            return {sheet.title: as_text(sheet.values) for sheet in book.worksheets}
    except (zipfile.BadZipFile, ParseError, KeyError) as error:
        raise ValueError(f"The workbook is damaged ({error}). Save it again.") from None


def _open(source: Source, request: Request) -> Source:
    return chosen_sheet(source, _sheets(source.content.read()), "xlsx", request)


FORMAT = Format(starts_with(b"PK\x03\x04"), _open)
