"""The recipes in docs/architecture.md, run as they stand."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat.io.formats import find
from dirstat.plot.picture import Pictures
from dirstat.stats.method import selection_of
from tests import plain

PAGE = Path(__file__).parents[1] / "docs/architecture.md"


def recipe(title, package):
    code = re.search(rf"\*\*{title}.*?```py\n(.*?)```", PAGE.read_text("utf-8"), re.S)[1]
    exec(code, names := {"__package__": package})
    return names


@pytest.mark.parametrize("axial", [False, True])
def test_a_statistic(rng, axial):
    method = recipe("A statistic", "dirstat.stats.descriptive")["mean_cosine"]
    vectors = plain.cloud(rng, 50)
    data = dirstat.from_vectors(plain.flip(rng, vectors) if axial else vectors, axial=axial)
    expected = np.cos(plain.angles(vectors, data.sph.median().values, axial)).mean()
    assert_allclose([method(data.sph), method(data.chunk(20).sph)], expected)
    with pytest.warns(dirstat.DirstatWarning):
        assert "No directions" in method((data * np.nan).sph).attrs["warnings"]


def test_a_picture():
    points = recipe("A picture", "dirstat.plot.kinds")["points"]
    view = dirstat.datasets.osler().sph.groupby("polarity")
    grid = points(Pictures(selection_of(view)))
    assert [ax.get_title().split("n = ")[1].strip(")") for ax in grid.axs[0]] == ["5", "25"]


def test_a_format(tmp_path, monkeypatch):
    new = recipe("A format", "dirstat.io.formats")["FORMAT"]
    monkeypatch.setattr(find, "BINARY", [*find.BINARY, new])
    pd.DataFrame({"dec": [10], "inc": [20]}).to_stata(path := tmp_path / "a.dta", version=118)
    assert_allclose(dirstat.read(path), dirstat.from_angles(dec=[10], inc=[20]))
