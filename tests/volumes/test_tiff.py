"""TIFF files that are damaged, or need a codec."""

import subprocess
import sys
from pathlib import Path

import pytest
import tifffile

import dirstat
from dirstat.volumes import tiff
from tests.scan.specimens import labelled_rods
from tests.volumes.stacks import WRITERS, lzw, refused


def test_a_warning_raised_as_an_error_is_not_called_damage():
    with pytest.raises(DeprecationWarning), tiff.explain_decoding_errors(Path("scan.tif")):
        raise DeprecationWarning


@pytest.mark.parametrize("kind", [kind for kind in WRITERS if kind != "folder"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, kind):
    path = tmp_path / "a.tif"
    WRITERS[kind](path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    refused(path, "a.tif is damaged")


@pytest.mark.parametrize("how", [{"compression": "lzw"}, {"ome": True}, {"compression": "zlib"}])
def test_a_file_that_lacks_its_last_bytes_is_refused(tmp_path, how):
    labels = labelled_rods()
    path = tmp_path / "scan.tif"
    tifffile.imwrite(path, labels, **how)
    whole = path.read_bytes()
    for size in range(len(whole) - 20, len(whole) - 400, -19):
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match="damaged"):
            dirstat.from_volume(path)


def test_lzw_without_its_codec_names_the_extra(tmp_path):
    path = tmp_path / "a.tif"
    lzw(path)
    code = (
        "import sys; sys.modules['imagecodecs'] = None\n"
        "from dirstat.volumes.volume import as_volume; as_volume(sys.argv[1], None)"
    )
    process = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert "needs imagecodecs, which comes with the extra 'ct'" in process.stderr
