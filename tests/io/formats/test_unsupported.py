"""Formats that are named, but not read."""

import gzip
import io
import zipfile

import pytest

import dirstat
from tests.io.helpers import CASES


def zipped(name):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(name, "x")
    return content.getvalue()


R_AS_TEXT = (CASES / "text_r_object.rds").read_bytes()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\0\0\x27\x0a" + bytes(96), "shapefile.*GeoJSON"),
        (zipped("beds.shp"), "zipped shapefile"),
        (zipped("content.xml"), "OpenDocument"),
        (b"II*\0" + bytes(20), "TIFF"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5.*h5py"),
        (b"a1   ANISOTROPY OF SUSCEPTIBILITY    Program SUFAR ver.1.2\n", "Agico"),
        (b'[{"dec": 1, "inc": 2}]', "JSON.*read_json"),
        (b'{"a": ' + b"[" * 10**5, "JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named_with_the_way_in(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


def test_agicos_binary_files_go_by_their_extension(tmp_path):
    (tmp_path / "site.ams").write_bytes(b"a1  \0\0\x01\x02")
    with pytest.raises(ValueError, match="Agico"):
        dirstat.read(tmp_path / "site.ams")


@pytest.mark.parametrize(
    "content",
    [
        R_AS_TEXT,
        R_AS_TEXT.replace(b"\n", b"\r\n"),
        gzip.compress(R_AS_TEXT, mtime=0),
        b"RDA3\r\n" + R_AS_TEXT,
        b"B\n\3\0\0\0\1\3\4\0",
        b'structure(list(dec = c(10, 20), inc = c(30, 40)), class = "data.frame")\n',
    ],
    ids=["text", "Windows", "packed", "workspace", "native", "dput"],
)
def test_r_objects_are_named_in_every_form(read, content):
    with pytest.raises(ValueError, match="a data file of R"):
        read(content)
