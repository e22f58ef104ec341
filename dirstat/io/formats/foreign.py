"""Files that we recognise but do not read, each with the way in."""

import re
from typing import NoReturn

from ..request import Request
from .format import ZIP_START, Format, Source, zip_members

_GIS = "Export its points as GeoJSON or CSV, or pass geopandas.read_file(path) to from_dataframe."
_AGICO = "Export a text table from Agico's program, or convert it to MagIC with PmagPy."
_UNPACK = "Unpack it first; of the packed formats, only gzip is read."
_OF_R = "a data file of R. Load it there, and save the table with write.csv."
_TO_SCAN = "and pass that array with its voxel_size to dirstat.from_volume or dirstat.find_fibres."
_BY_START = {
    rb"\xd0\xcf\x11\xe0": "a binary Excel 97 or an encrypted workbook. Save it as xlsx or CSV.",
    rb"\0\0\x27\x0a": f"a shapefile. {_GIS}",
    rb"SQLite format 3": f"an SQLite database, such as a GeoPackage. {_GIS}",
    rb"II[*+]\0|MM\0[*+]": "a TIFF image, which holds grey values. dirstat.from_volume finds "
    "the directions in a stack.",
    rb"\x89PNG|\xff\xd8\xff|%PDF-\d": "a picture or a PDF, and no table. Export CSV or xlsx.",
    rb"MATLAB \d\.\d MAT": "a MATLAB file. Pass an array from scipy.io.loadmat to from_vectors.",
    rb"RD[ABX][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0": _OF_R,
    # saveRDS(ascii=TRUE) starts with its format's version and two versions of R.
    rb"A\r?\n[23]\r?\n(\d{6}\r?\n){2}": _OF_R,
    # What dput and dump write.
    rb"(\S+ <-\s+)?structure\((list|c)\(": _OF_R,
    rb"(?ms)(?=.*^NDims *=).*^(DimSize|ElementDataFile) *=": "a MetaImage volume. Load it with "
    f"SimpleITK.GetArrayFromImage(SimpleITK.ReadImage(path)), {_TO_SCAN}",
    rb"NRRD000\d": f"an NRRD volume. Load it with nrrd.read(path, index_order='C')[0], {_TO_SCAN}",
    rb"# vtk DataFile.*\n.*\nBINARY|(?s:.{0,200})<VTKFile": "a VTK file. Save its data as CSV in "
    "ParaView, or pass an array from pyvista.read(path) to from_vectors.",
    rb"PAR1\x15": "a Parquet file. Pass pandas.read_parquet(path) to from_dataframe.",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": f"an archive. {_UNPACK}",
    rb"(?s).{0,200}ANISOTROPY OF SUSCEPTIBILITY +Program": f"a report of Agico's. {_AGICO}",
}
# These have no mark of their own.
_BINARY_BY_SUFFIX = {
    **dict.fromkeys((".ams", ".ran"), f"a binary file of Agico's. {_AGICO}"),
    ".dbf": f"the table of a shapefile. {_GIS}",
}
_BY_MEMBER = {
    ".shp": f"a zipped shapefile. {_GIS}",
    ".kml": f"a KMZ file. {_GIS}",
    "content.xml": "an OpenDocument file. Save it as xlsx or CSV.",
}


def _what(source: Source) -> str | None:
    head = source.content.read(2000)
    if head.startswith(ZIP_START):
        members = zip_members(source)
        if members is None or any(name.startswith("xl/") for name in members):
            return None
        known = (
            words
            for end, words in _BY_MEMBER.items()
            if any(each.endswith(end) for each in members)
        )
        return next(known, f"a zip archive, and no xlsx workbook. {_UNPACK}")
    # R packs its files with bzip2 or xz as often as with gzip.
    if source.path.suffix.lower() in (".rda", ".rdata", ".rds") and head.startswith(
        (b"BZh", b"\xfd7zXZ")
    ):
        return _OF_R
    by_suffix = _BINARY_BY_SUFFIX.get(source.path.suffix.lower()) if b"\0" in head else None
    return next((words for start, words in _BY_START.items() if re.match(start, head)), by_suffix)


def _refuse(source: Source, request: Request) -> NoReturn:
    raise ValueError(f"This is {_what(source)}")


FORMAT = Format(lambda source: _what(source) is not None, _refuse)
