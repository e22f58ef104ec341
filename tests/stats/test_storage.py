"""Results survive netCDF and Zarr, with their labels and attributes."""

import numpy as np
import pytest
import xarray as xr
from xarray.groupers import BinGrouper

import dirstat
from tests.engine.test_layout import METHODS

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")
RESULTS = METHODS | {
    "fit": lambda view: view.fit(),
    "quantile": lambda view: view.quantile([0.25, 0.5]),
    "summary": lambda view: view.summary(),
    "angles": lambda view: view.to_angles(),
}


@pytest.fixture(params=["netcdf", "zarr"])
def stored(request, tmp_path):
    def round_trip(result):
        path = tmp_path / "result"
        getattr(result, f"to_{request.param}")(path)
        load = xr.load_dataset if isinstance(result, xr.Dataset) else xr.load_dataarray
        return load(path, engine="zarr" if request.param == "zarr" else None)

    return round_trip


def as_dataset(result):
    return result if isinstance(result, xr.Dataset) else result.to_dataset()


@pytest.mark.parametrize("method", RESULTS.values(), ids=RESULTS)
@pytest.mark.filterwarnings("ignore:Far directions")
def test_every_result_round_trips(stored, method):
    view = dirstat.datasets.fibre_specimens().sph.groupby("specimen").groupby(z=BinGrouper(2))
    result = method(view)
    back = stored(result)
    assert back.attrs == result.attrs
    assert set(back.coords) == set(result.coords)
    before = as_dataset(result)
    after = as_dataset(back)
    for name, variable in before.variables.items():
        np.testing.assert_equal(after[name].values.tolist(), variable.values.tolist())
        assert after[name].attrs == variable.attrs


def test_stored_directions_are_still_axial_and_keep_their_groups(stored):
    planes = dirstat.from_angles(strike=[0, 180, 10, 20], dip=[85, 85, 80, 70])
    planes = planes.assign_coords(bed=("sample", np.array(["a", "a", "a", None])))
    back = stored(planes)
    assert "axial vectors, d = 3, frame 'ned'" in repr(back.sph)
    xr.testing.assert_equal(back.sph.groupby("bed").median(), planes.sph.groupby("bed").median())


@pytest.mark.filterwarnings("ignore:Far directions")
def test_a_stored_fit_transforms_new_data(stored):
    view = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
    xr.testing.assert_allclose(view.transform(fit=stored(view.fit())), view.transform())
