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
