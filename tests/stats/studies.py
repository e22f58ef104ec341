"""Simulated studies and helpers that the tests of inference share.

Weights that are independent of direction change no estimate, so ignoring them would go unseen. The
tests therefore give weights that depend on it.
"""

import warnings

import numpy as np
import pytest
import xarray as xr

import dirstat
from benchmarks.calibration.laws import from_tangents
from tests import plain

X = [1, 0, 0]


ALIGNMENT = {"of": "alignment", "reference": X}


QUICK = {"n_resamples": 39, "rng": 0}


both_sorts = pytest.mark.parametrize("axial", [False, True])


two_levels = pytest.mark.parametrize("level", [0.8, 0.95])


def warns(words):
    return pytest.warns(dirstat.DirstatWarning, match=words)


def table(rng, **sizes):
    vectors = plain.cloud(rng, tuple(sizes.values()), (0.2, 0.1))
    return dirstat.from_vectors(xr.DataArray(vectors, dims=(*sizes, "component")))


def sites(rng, n_sites=12, size=5, between=8, within=5):
    """Two regions, whose sites have the same numbers."""
    tangent = rng.normal(0, between, (2, n_sites, 1, 2)) + rng.normal(
        0, within, (2, n_sites, size, 2)
    )
    region, site, _ = np.indices(tangent.shape[:-1]).reshape(3, -1)
    data = dirstat.from_vectors(from_tangents(tangent).reshape(-1, 3))
    return data.assign_coords(region=("sample", region), site=("sample", site))


def cells(study, labels=("mix", "position")):
    weights = 2 - np.abs(study.isel(component=0, drop=True))
    return study.sph.weighted(weights).groupby(list(labels)).nested("specimen")


def weighted(vectors, weights, axial=False, **labels):
    coords = {name: ("sample", values) for name, values in (labels | {"w": weights}).items()}
    return dirstat.from_vectors(vectors, axial=axial).assign_coords(coords).sph.weighted("w")


def twice(vectors, weights, axial=False):
    """The same directions with these weights, and with equal ones."""
    both = np.r_[weights, np.ones(len(weights))]
    group = np.repeat(["a", "b"], len(weights))
    return weighted(np.r_[vectors, vectors], both, axial, group=group).groupby("group")


def kish(weights):
    return weights.sum() ** 2 / (weights**2).sum()


def warnings_of(call, *args, **keywords):
    """Return the text of all warnings that a call gives, also while its result is computed."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(*args, **keywords).compute()
    return " ".join(str(warning.message) for warning in caught)


def groups_of_units(rng, n_units, unit_sizes):
    """A view of groups 0, 1, ... that have these numbers of units, with these many directions."""
    n_units, unit_sizes = np.broadcast_arrays(n_units, unit_sizes)
    units = [np.repeat(np.arange(n), size) for n, size in zip(n_units, unit_sizes, strict=True)]
    group = np.repeat(np.arange(len(units)), n_units * unit_sizes)
    data = table(rng, row=len(group))
    data = data.assign_coords(group=("row", group), unit=("row", np.concatenate(units)))
    return data.sph.groupby("group").nested("unit")
