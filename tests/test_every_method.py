"""What holds for every method of the accessor. A new one is tried without being listed."""

import inspect

import dask
import numpy as np
import pytest
import xarray as xr
from scipy.spatial.transform import Rotation

import dirstat
from dirstat.stats.view import Statistics
from tests import plain

pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
VIEWS = {"groupby", "coarsen", "resample", "rolling", "weighted", "nested"}
METHODS = sorted({name for name in dir(Statistics) if name[0] != "_"} - VIEWS)
# Only what a method cannot do without.
ARGUMENTS = {
    "angle_to": {"other": [1, 2, 3]},
    "contour": {"tau": 0.5},
    "crossing": {"z": 0.5},
    "cut": {"z": [0, 0.5, 1]},
    "fold_test": {"dip_direction": "dip_direction", "dip": "dip"},
    "inside": {"tau": 0.3},
    "quantile": {"tau": 0.3},
    "regress": {"on": "mid_x"},
    "rotate": {"axis": [1, 2, 3], "angle": 40},
    "trim": {"tau": 0.3},
    "untilt": {"dip_direction": "dip_direction", "dip": "dip"},
}
# These hand back the input's own vectors, or say which of them they turned round.
KEEP_SIGNS = {"trim", "rotate", "untilt", "cut"}
# These take the axes of the frame, or a grid that is fixed to them.
IN_THE_FRAME = {"angle_to", "crossing", "cut", "density", "fold_test", "regress", "to_angles"}
EXTRA = {"rng": 0, "n_resamples": 39}


@pytest.fixture(scope="module")
def axes():
    rng = np.random.default_rng(0)
    numbers = {f"mid_{axis}": rng.random(80) for axis in "xyz"} | {"length": rng.random(80)}
    numbers |= {"dip_direction": 360 * rng.random(80), "dip": 30 * rng.random(80)}
    labels = numbers | {"site": np.arange(80) % 2}
    data = dirstat.from_vectors(plain.cloud(rng, 80, (0.3, 0.1)), axial=True, frame="ned")
    return data.assign_coords({name: ("sample", each) for name, each in labels.items()})


def call(name, data):
    method = getattr(data.sph.groupby("site"), name)
    extra = {
        key: each for key, each in EXTRA.items() if key in inspect.signature(method).parameters
    }
    with dask.config.set(scheduler="synchronous"):
        found = method(**ARGUMENTS.get(name, {}), **extra).compute()
    return found if isinstance(found, xr.Dataset) else found.to_dataset(name="result")


@pytest.mark.parametrize("name", METHODS)
def test_the_signs_of_axes_change_nothing(axes, name, rng):
    flipped = axes.copy(data=plain.flip(rng, axes.values))
    found, expected = (
        call(name, each).drop_vars("flipped", errors="ignore") for each in (flipped, axes)
    )
    if name in KEEP_SIGNS:
        found, expected = (each * np.sign(each.isel(component=2)) for each in (found, expected))
    assert any(each.notnull().any() for each in expected.values())
    xr.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize("name", METHODS)
def test_chunks_change_nothing(axes, name):
    xr.testing.assert_allclose(call(name, axes.chunk(sample=50)), call(name, axes), atol=1e-8)


@pytest.mark.parametrize("name", sorted(set(METHODS) - IN_THE_FRAME))
def test_turning_the_data_changes_no_number(axes, name):
    turned = axes.copy(data=Rotation.from_rotvec([1, 0.5, 0]).apply(axes.values.copy()))
    found, expected = call(name, turned), call(name, axes)
    if "component" in found.dims:
        # A vector turns with the data, but keeps its length.
        found, expected = (
            each.map(lambda v: (v**2).sum([dim for dim in v.dims if "component" in dim]))
            for each in (found, expected)
        )
    numbers = [key for key in expected if not key.endswith(("_trend", "_plunge"))]
    xr.testing.assert_allclose(found[numbers], expected[numbers], rtol=1e-5, atol=1e-8)
