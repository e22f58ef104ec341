"""The recipes in docs/architecture.md, run as they stand."""

import pkgutil
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from dirstat.core.regions.kinds import REGIONS
from dirstat.io.formats import find
from dirstat.plot.methods import PlotMethods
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


@pytest.mark.parametrize("size", [40, 200_000])
def test_a_kind_of_region(rng, monkeypatch, size):
    ring = recipe("A kind of region", "dirstat.core.regions")["RingRegion"]
    monkeypatch.setitem(REGIONS, "ring", ring)
    vectors = plain.cloud(rng, size)
    data = dirstat.from_vectors(vectors)
    center = data.sph.median().values
    angles = plain.angles(vectors, center, axial=False)
    radii = np.abs(angles - angles.mean())
    half_width = np.sort(radii)[-size // 4]

    for view in (data.sph, data.chunk(size // 2).sph):
        assert_array_equal(view.inside(0.25, kind="ring"), radii <= half_width)
    assert data.sph.depth(kind="ring").argmax("sample") == radii.argmin()
    assert data.sph.trim(0.25, kind="ring", drop=True).sizes["sample"] == 3 * size // 4 + 1
    inner, outer = data.sph.contour(0.25, kind="ring").values
    assert_allclose(plain.angles(inner, center, axial=False), angles.mean() - half_width)
    assert_allclose(plain.angles(outer, center, axial=False), angles.mean() + half_width)


def test_the_papers_definitions_are_where_the_page_says():
    table = PAGE.read_text("utf-8").split("## The paper in the code")[1].split("##")[0]
    names = re.findall(r"`((?!dirstat)[\w.]+)`", table)
    assert names
    for name in names:
        assert callable(pkgutil.resolve_name(f"dirstat.core.{name}"))


def test_a_plot():
    points = recipe("A plot", "dirstat.plot.kinds")["points"]
    view = dirstat.datasets.osler().sph.groupby("polarity")
    grid = points(PlotMethods(selection_of(view)))
    assert [ax.get_title().split("n = ")[1].strip(")") for ax in grid.axs[0]] == ["5", "25"]


def test_a_format(tmp_path, monkeypatch):
    new = recipe("A format", "dirstat.io.formats")["FORMAT"]
    monkeypatch.setattr(find, "BINARY", [*find.BINARY, new])
    pd.DataFrame({"dec": [10], "inc": [20]}).to_stata(path := tmp_path / "a.dta", version=118)
    assert_allclose(dirstat.read(path), dirstat.from_angles(dec=[10], inc=[20]))
