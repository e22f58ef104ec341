"""A result keeps its call's warnings, and a table shows each in the rows that it concerns."""

import pytest
import xarray as xr

import dirstat


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@pytest.mark.parametrize("chunks", [None, {"station": 1}])
def test_a_warning_stands_in_its_own_rows(wind, chunks, tmp_path):
    def told(result):
        return [bool(text) for text in dirstat.to_table(result).warnings]

    gap = wind.where((wind.station == "a") | (wind.time.dt.month != 2))
    summary = (gap.chunk(chunks) if chunks else gap).sph.resample(time="MS").summary()
    assert told(summary) == [False] * 4 + [True, False]
    assert "station='<b>$', time='2024-02-01'" in dirstat.to_table(summary).warnings.iloc[4]
    if not chunks:
        summary.to_netcdf(tmp_path / "summary.nc")
        assert told(xr.load_dataset(tmp_path / "summary.nc")) == told(summary)
        assert told(summary.isel(station=0)) == [False] * 3
        assert told(summary.isel(station=1)) == [False, True, False]
        assert all(told(summary.assign_coords(station=["renamed", "too"])))


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_a_warning_stands_in_the_pairs_and_directions_of_its_sample():
    fibres = dirstat.datasets.fibre_specimens()[::10]
    view = fibres[:-62].sph.groupby("specimen")
    table = dirstat.to_table(view.compare(n_resamples=19))
    assert table.index[table.warnings != ""].tolist() == ["A vs D", "B vs D", "C vs D"]
    table = dirstat.to_table(view.depth())
    assert (table.warnings != "").tolist() == (table.specimen == "D").tolist()
