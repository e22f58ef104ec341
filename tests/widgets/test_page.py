"""The page that the explorer saves. `test_browser.py` opens one."""

import base64
import gzip
import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat.plot import style
from tests import plain


@pytest.fixture(scope="module")
def fibres():
    return dirstat.datasets.fibre_specimens()


def test_a_saved_page_of_30000_directions_is_small(rng, tmp_path):
    labels = {name: ("sample", rng.random(30_000)) for name in "abcdefg"}
    data = dirstat.from_vectors(plain.cloud(rng, 30_000)).assign_coords(labels)
    explorer = data.assign_coords(part=data.sample % 4).sph.explore(col="part")
    explorer.save(tmp_path / "page.html")
    assert (tmp_path / "page.html").stat().st_size < 3e6
    with pytest.raises(ValueError, match=r"must end in '\.html'"):
        explorer.save(tmp_path / "page.png")


def test_the_page_has_the_dashes_of_overlaid_contours(fibres, tmp_path):
    explorer = fibres.sph.robust().explore(hue="specimen")
    explorer.save(tmp_path / "page.html")
    packed = re.search(r'octet-stream">(.*?)<', (tmp_path / "page.html").read_text("utf-8"))[1]
    content = json.loads(gzip.decompress(base64.b64decode(packed)))
    first, second = (contour["style"] for contour in content["contours"][:4:2])
    assert first["dashes"] == []
    # matplotlib scales a pattern by the line's width.
    assert_allclose(second["dashes"], second["width"] * np.array(style.DASHES[1][1]))
