"""The repr of a view, as text and as HTML."""

import dask
import numpy as np
import pytest
import xarray as xr

import dirstat


def test_the_repr_counts_what_is_present_and_shows_a_few_as_angles(wind):
    sites = dirstat.from_angles(dec=[10, np.nan, 30.25], inc=-45)
    lines = repr(sites.assign_coords(site=("sample", list("abc"))).sph).splitlines()
    assert "2 directed vectors and 1 missing" in lines[0]
    assert [line.split()[1:] for line in lines[-2:]] == [["a", "10", "-45"], ["c", "30.25", "-45"]]
    html = wind.sph.median("time").sph._repr_html_()
    assert "&lt;b&gt;$" in html and "colatitude" in html
    assert "&lt;i&gt;" in wind.rename(station="<i>").sph.groupby("<i>")._repr_html_()


def test_the_repr_computes_nothing(wind, tmp_path):
    with dask.config.set(scheduler=lambda *args, **kwargs: pytest.fail("computed")):
        assert "up to 6 " in wind[:3].chunk().sph._repr_html_()
    wind.to_netcdf(tmp_path / "wind.nc")
    with xr.open_dataarray(tmp_path / "wind.nc") as stored:
        assert "up to 180 " in repr(stored.sph)


def test_the_repr_lists_the_choices_and_counts_what_is_in_no_group():
    vectors = [[0, 0, 1], [0, 1, 1], [1, 0, 1], [0, 0, 0], [np.inf, 0, 1], [1, 1, 1]]
    data = xr.DataArray(vectors, {"axial": True}, ("sample", "component"))
    data = data.assign_coords(
        site=("sample", [1, np.nan, np.nan, np.nan, 2, 2]), w=("sample", [1] * 6)
    )
    assert repr(data.sph.groupby("site").weighted("w").nested(sample=2)).splitlines() == [
        "<SphericalView: 4 axial vectors and 2 missing, d = 3, frame 'xyz'>",
        "grouped by site (2 groups, 2 vectors in none)",
        "weighted by w",
        "nested in sample=2",
    ]


def test_the_table_has_at_most_twenty_rows_and_six_labels():
    data = dirstat.from_angles(dec=np.arange(21), inc=12.34567)
    data = data.assign_coords({name: ("sample", np.full(21, 12345.5)) for name in "abcdefg"})
    assert len(repr(data.sph).splitlines()) == 1
    _, header, *rows = repr(data[:20].sph).splitlines()
    assert header.split() == [*"abcdef", "dec", "inc"]
    assert rows[-1].split()[-3:] == ["12345.5", "19", "12.35"]
