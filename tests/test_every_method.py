"""What holds for every method of the accessor. A new one is tried without being listed."""

import inspect
import re
import warnings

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
# These take the axes of the frame, or a grid that is fixed to them.
IN_THE_FRAME = {"angle_to", "crossing", "cut", "density", "fold_test", "regress", "to_angles"}
# What makes a method that can merely describe say something of a population.
INFERRING = {
    "fabric": {"reference": [0, 0, 1], "level": 0.95},
    "symmetry_test": {"null": "elliptical"},
}
# A result with one of these says something of a population.
CLAIMS = ("pvalue", "_low", "kappa", "alpha95", "log_likelihood")
EXTRA = {"rng": 0, "n_resamples": 39}


@pytest.fixture(scope="module")
def axes():
    rng = np.random.default_rng(0)
    numbers = {f"mid_{axis}": rng.random(80) for axis in "xyz"} | {"length": rng.random(80)}
    numbers |= {"dip_direction": 360 * rng.random(80), "dip": 30 * rng.random(80)}
    labels = numbers | {"site": np.arange(80) % 2, "core": np.arange(80) // 8}
    data = dirstat.from_vectors(plain.cloud(rng, 80, (0.3, 0.1)), axial=True, frame="ned")
    return data.assign_coords({name: ("sample", each) for name, each in labels.items()})


def declared(name):
    return getattr(Statistics, name).declaration


def call(name, data, narrow=lambda view: view, **more):
    method = getattr(narrow(data.sph.groupby("site")), name)
    extra = {
        key: each for key, each in EXTRA.items() if key in inspect.signature(method).parameters
    }
    with dask.config.set(scheduler="synchronous"):
        found = method(**ARGUMENTS.get(name, {}), **extra, **more).compute()
    return found if isinstance(found, xr.Dataset) else found.to_dataset(name="result")


@pytest.mark.parametrize("name", METHODS)
def test_the_signs_of_axes_change_nothing(axes, name, rng):
    flipped = axes.copy(data=plain.flip(rng, axes.values))
    found, expected = (
        call(name, each).drop_vars("flipped", errors="ignore") for each in (flipped, axes)
    )
    if declared(name).axes == "kept":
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


def differ(first, second):
    names = [name for name in first if name in second and first[name].dtype.kind in "fb"]
    return not all(
        first[name].shape == second[name].shape
        and np.allclose(first[name], second[name], rtol=1e-9, atol=0, equal_nan=True)
        for name in names
    )


@pytest.mark.parametrize("name", METHODS)
def test_units_count_as_declared(axes, name):
    more = INFERRING.get(name, {})
    # The directions of a core are nearly the same, so it matters which are independent.
    axes = axes.copy(data=axes.values[::8].repeat(8, axis=0) + 0.1 * axes.values)
    pooled = call(name, axes, **more)
    nested = call(name, axes, lambda view: view.nested("core"), **more)
    assert differ(pooled, nested) == (declared(name).units == "counted")
    if any(str(key).endswith(CLAIMS) for key in pooled):
        assert (declared(name).units, declared(name).altered) == ("counted", "warned")


@pytest.mark.parametrize("name", METHODS)
def test_weights_count_as_declared(axes, name):
    def weighted(weights):
        return call(name, axes, lambda view: view.weighted(weights))

    if declared(name).weights == "refused":
        with pytest.raises(ValueError, match=f"{name} cannot take weights"):
            weighted("length")
    elif declared(name).weights == "irrelevant":
        assert not differ(weighted("length"), call(name, axes))
    else:
        # A weight of zero leaves out a row that lies far from the others.
        is_kept = axes.sample >= 20
        others = axes.where(is_kept, np.array([1.0, 0.1, 0.02]))
        found = call(name, others, lambda view: view.weighted(is_kept * 1.0))
        same = call(name, axes, lambda view: view.weighted(is_kept * 1.0))
        by_row = {"sample": slice(20, None)} if "sample" in found.dims else {}
        xr.testing.assert_allclose(found.isel(by_row), same.isel(by_row), atol=1e-8)


@pytest.mark.parametrize("alter", ["trim", "transform"])
@pytest.mark.parametrize("name", METHODS)
def test_altered_data_warn_as_declared(axes, name, alter):
    if alter == "transform" and name in ("crossing", "cut"):
        with pytest.raises(ValueError, match="not the fibres' own"):
            call(name, axes.sph.transform())
        return
    altered = axes.sph.trim(0.1) if alter == "trim" else axes.sph.transform()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(name, altered, **INFERRING.get(name, {}))
    count = sum(str(each.message).startswith("These directions were") for each in caught)
    assert count == (declared(name).altered == "warned")


@pytest.mark.parametrize("name", METHODS)
def test_every_test_and_fit_describes_itself_with_its_sources(axes, name):
    result = call(name, axes)
    if "result" not in result and name != "to_angles":
        words, *sources = dirstat.describe(result).split("\n\n")
        assert " axes" in words
        assert len(sources) == len(re.findall(r"\b(?:19|20)\d\d\)", words)) > 0
