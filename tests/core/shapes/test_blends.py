"""The margin between the sets of a field."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist

import dirstat
from dirstat.core.shapes.blends import window_reach, without_blends


def field_of(is_second, steps=(1, 1, 1)):
    places = {a: np.arange(n) * s for a, n, s in zip("zyx", is_second.shape, steps, strict=True)}
    vectors = np.where(is_second[..., None], [0.0, 1, 0], [1.0, 0, 0])
    return xr.DataArray(vectors, places | {"axial": True}, (*places, "component"))


@pytest.fixture
def oblique():
    z, _, x = np.indices((20, 5, 12))
    return z > 8 + x / 2


def test_the_margin_is_a_distance_to_the_other_set(oblique):
    field = field_of(oblique, (1, 3, -0.5))
    places = np.argwhere(np.ones_like(oblique)) * [1, 3, -0.5]
    other = oblique.reshape(-1, 1) != oblique.ravel()
    near = ((cdist(places, places) <= 3.2) & other).any(axis=1).reshape(oblique.shape)
    expected = xr.DataArray(np.where(near, np.nan, 1 + oblique), dims=("z", "y", "x"))
    for same in (field, field.transpose(), field.chunk(z=6, x=5)):
        assert_array_equal(same.sph.find_sets(margin=3.2).transpose("z", "y", "x"), expected)
    both = xr.concat([field, field.copy(data=field.values * 0 + [1, 0, 0])], "time")
    labels = both.sph.find_sets(["z", "y", "x"], margin=3.2)
    assert_array_equal(labels, [expected, np.ones(oblique.shape)])


@pytest.mark.parametrize("present", [1, 0.5])
def test_strays_and_masked_voxels_have_no_margin(rng, present):
    z = np.indices((40, 16, 16))[0]
    is_stray = rng.random(z.shape) < 0.02
    is_kept = rng.random(z.shape) < present
    field = field_of((z >= 24) ^ is_stray).where(xr.DataArray(is_kept, dims=("z", "y", "x")))
    is_labelled = field.sph.find_sets(margin=6).notnull().values
    far = (z < 16) | (z > 31)
    assert_array_equal(is_labelled[far], (is_kept & ~is_stray)[far])
    assert not is_labelled[20:28].any()


def test_two_simulated_plies_come_out_as_straight_as_they_are(rng):
    # Noise that is constant along x below an oblique interface, and along x + y above it.
    z, y, x = np.indices((56, 40, 40))
    first, second = gaussian_filter(rng.normal(size=(2, 56, 80)), (0, 1.2, 1.2))
    scan = np.where(z < 24 + x / 5, first[z, y], gaussian_filter(second, (0, 0.8))[z, x - y + 40])
    scan += rng.normal(0, 0.02, scan.shape)
    field = dirstat.from_volume(scan, 1, 3, mask=np.ones(scan.shape, bool))[:, 8:-8, 8:-8]
    below = xr.DataArray([1, 0, 0], dims="component")
    above = xr.DataArray([1, 1, 0], dims="component")
    truth = xr.where(field.z < 24 + field.x / 5, below, above)
    errors = field.sph.angle_to(truth)
    # Beyond 4 rho from the interface only the noise is left.
    noise = errors.where(abs(field.z - 24 - field.x / 5) > 12).mean()
    assert errors.where(field.sph.find_sets().notnull()).mean() > noise + 1
    kept = field.sph.find_sets(margin=6).notnull()
    assert errors.where(kept).mean() < noise + 0.2
    assert kept.mean() > 0.7


def test_the_laminate_is_no_worse_than_between_level_cuts():
    field = dirstat.datasets.laminate()
    plies = field.sph.find_sets(margin=10)
    assert_array_equal(plies, field.sph.find_sets().where(plies.notnull()))
    with pytest.warns(dirstat.DirstatWarning, match="peaks close together in set=1,"):
        angles = field.sph.groupby(plies).summary().mean_angle.values
    # Level slabs 10 voxels from the interfaces leave some blends in. Set 1 is two plies.
    assert_allclose(angles[0], 2.1, atol=0.5)
    assert (angles[1:] < [2.0, 2.1, 3.5]).all()


def test_warnings_and_refusals(oblique):
    field = field_of(oblique)
    for stored in (field, field.chunk(z=10)):
        with pytest.warns(dirstat.DirstatWarning, match="only 0% of set 1, 0% of set 2"):
            stored.sph.find_sets(margin=15)
    with pytest.warns(dirstat.DirstatWarning, match="leaves nothing out"):
        field.sph.find_sets(margin=0.1)
    for call, words in [
        (lambda: field.sph.find_sets(margin=-1), "is a distance"),
        (lambda: field.sph.find_sets(["x", "y"], margin=2), "one sample"),
        (lambda: field.sph.coarsen(z=5).find_sets(margin=2), "one sample"),
        (lambda: field[[0, 1, 5, 19]].sph.find_sets(margin=2), "evenly spaced"),
        (lambda: dirstat.datasets.fibre_specimens().sph.find_sets(margin=2), "do not blend"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


def test_the_window_reaches_a_quarter_of_the_margin_and_at_least_one_voxel():
    assert window_reach(np.array([0.5, 1, 1.1, 9]), 8).tolist() == [4, 2, 1, 1]


@pytest.mark.parametrize(("margin", "reach"), [(1.0, (1, 1)), (4.0, (1, 2))])
def test_only_voxels_whose_set_leads_in_their_window_have_a_margin(rng, margin, reach):
    steps = np.array([1, 0.5])
    labels = rng.choice([1, 2, 3, np.nan], (12, 40), p=[0.15, 0.1, 0.05, 0.7])
    voxels = np.argwhere(~np.isnan(labels))
    set_of_voxel = labels[tuple(voxels.T)].astype(int)
    is_solid = []
    for voxel, label in zip(voxels, set_of_voxel, strict=True):
        counts = np.bincount(set_of_voxel[(abs(voxels - voxel) <= reach).all(axis=1)])
        is_solid.append(counts[label] == counts.max() >= 3)
    is_near = cdist(voxels * steps, voxels * steps) <= margin
    is_blend = (is_near & is_solid & (set_of_voxel[:, None] != set_of_voxel)).any(axis=1)
    assert 0 < is_blend.mean() < 1
    kept = without_blends(labels, steps, margin)[tuple(voxels.T)]
    assert_array_equal(kept, np.where(is_blend, np.nan, set_of_voxel))
