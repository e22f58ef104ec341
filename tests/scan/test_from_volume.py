"""From grey volumes to fields of directions."""

import numpy as np
import pytest
import tifffile
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import rotate

import dirstat
from benchmarks import scans
from dirstat.datasets.opened_crack import simulate_opened
from dirstat.datasets.phantom import simulate
from tests.scan.specimens import TRUTH, rods, tensor, true_tensor


def error(field):
    """Return a field's largest angle to TRUTH, away from its faces."""
    return field.isel(dict.fromkeys("zyx", slice(10, -10))).sph.angle_to(TRUTH).max().item()


def test_the_components_are_x_y_z_whatever_the_order_and_sense_of_the_dimensions():
    field = dirstat.from_volume(rods(), 1, 2)
    assert error(field) < 0.2
    assert field.coherence[15, 15, 15] > 0.99
    labelled = xr.DataArray(rods(), {axis: field[axis] for axis in "zyx"})
    backwards = labelled.transpose("x", "z", "y").isel(y=slice(None, None, -1))
    xr.testing.assert_allclose(dirstat.from_volume(backwards, 1, 2).sortby("y"), field, atol=1e-5)


def test_unequal_voxels_are_allowed_for(tmp_path):
    grey = rods((2, 1, 1.5)).astype(np.float32)
    assert error(dirstat.from_volume(grey, 1.5, 2, voxel_size=(2, 1, 1.5))) < 0.5
    assert error(dirstat.from_volume(grey, 1.5, 2)) > 10
    stated = {"spacing": 2, "unit": "um", "axes": "ZYX"}
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, grey, imagej=True, resolution=(1 / 1.5, 1), metadata=stated)
    field = dirstat.from_volume(path, 1.5, 2)
    assert error(field) < 0.5
    assert (field.z[0], field.z.units) == (1, "um")


def test_a_volume_that_is_mostly_background_warns_and_a_flat_part_has_no_direction():
    grey = np.zeros((40, 9, 30))
    grey[4, 4] = 1
    with pytest.warns(dirstat.DirstatWarning, match="pass mask="):
        assert dirstat.from_volume(grey, 1, 1)[-1].isnull().all()
    assert_array_equal(dirstat.from_volume(grey, 1, 1, mask="auto")[..., 0] == 1, grey)


@pytest.mark.parametrize(
    ("volume", "how", "words"),
    [
        (np.ones((5, 5)), {}, "three dimensions"),
        (xr.DataArray(np.ones((5, 5, 5))), {}, "named z, y and x"),
        (
            xr.DataArray(np.ones((3, 3, 3)), {"z": [0, 1, 5], "y": range(3), "x": range(3)}),
            {},
            "evenly spaced",
        ),
        (np.ones((5, 5, 5)), {"mask": np.ones((5, 5, 5))}, "truth values"),
        (np.ones((5, 5, 5)), {"voxel_size": (10, 1, 1)}, "sigma=5"),
    ],
)
def test_mistakes(volume, how, words):
    with pytest.raises(ValueError, match=words):
        dirstat.from_volume(volume, 1, 2, **how)


def test_directions_at_the_faces_are_not_turned_and_a_margin_masks_them():
    whole = dirstat.from_volume(rods(), 1, 2, margin=0).sph.angle_to(TRUTH)
    inner = dirstat.from_volume(rods(), 1, 2, margin=6).sph.angle_to(TRUTH)
    assert (whole.count(), inner.count()) == (30 * 34 * 38, 18 * 22 * 26)
    assert whole.max() < 3


@pytest.mark.parametrize("name", scans.SCANS)
def test_with_no_settings_the_directions_are_the_simulated_ones(name):
    known = simulate(10, **scans.SCANS[name], size=64 if "dense" in name else 112)
    field = dirstat.from_volume(known.grey, **scans.settings(name))
    entry, voxel = scans.field_errors(field, known, scans.scored_voxels(name, known))
    assert entry < 0.03
    assert voxel < (11 if "dense" in name else 3)
    assert field.fibre_share == pytest.approx(np.isfinite(known.truth).mean(), rel=0.25)


def test_two_plies_with_no_noise_at_all():
    known = simulate(10, size=68, noise=0, **scans.SCANS["two plies, 4%"])
    entry, voxel = scans.field_errors(dirstat.from_volume(known.grey), known)
    assert entry < 0.03
    assert voxel < 3


def test_given_scales_are_kept_and_get_the_corrections():
    known = simulate(10, size=80, crack=3, core=0.84)
    field = dirstat.from_volume(known.grey, 1, 2.5, mask=35000)
    assert (field.sigma, field.rho, field.threshold) == (1, 2.5, 35000)
    assert_array_equal(field.notnull().all("component"), known.grey > 35000)
    assert scans.field_errors(field, known, known.near_crack)[1] < 3
    assert dirstat.from_volume(known.grey, 1, 2.5, mask=True).notnull().all()


def test_a_rho_that_averages_neighbouring_fibres_warns():
    grey = simulate(10, size=48, share=0.15, radius=1.5, length=30).grey
    with pytest.warns(dirstat.DirstatWarning, match="rho=5 averages neighbouring fibres"):
        dirstat.from_volume(grey, 1.5, 5, mask="auto")


def test_a_missing_voxel_blanks_only_itself():
    grey = rods()
    grey[15, 16, 17] = np.nan
    grey[12, 20, 20] = np.inf
    angles = dirstat.from_volume(grey, 1, 2).sph.angle_to(TRUTH)
    assert_array_equal(angles.isnull(), ~np.isfinite(grey))
    assert angles.max() < 3


@pytest.mark.parametrize(("scale", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e12)])
def test_the_unit_of_grey_changes_nothing(scale, offset):
    field = dirstat.from_volume(rods() * scale + offset, 1, 2)
    assert field.sph.angle_to(dirstat.from_volume(rods(), 1, 2)).max() < 0.05


@pytest.mark.parametrize("name", ["laminate", "polymer"])
def test_a_real_scan_gives_the_same_tensor_turned_or_at_half_the_resolution(reference_data, name):
    if name == "laminate":
        grey = tifffile.imread(reference_data / "laminate_scan.tif")[25:-25, 25:-25, 25:-25]
    else:
        grey = np.fromfile(reference_data / "polymer_scan.raw", np.uint8).reshape(128, 128, 128)

    def tensor(volume):
        # Only the inscribed ball is the same material after a turn.
        away = np.linalg.norm((np.indices(volume.shape) + 0.5) / len(volume) - 0.5, axis=0)
        return scans.orientation_tensor(dirstat.from_volume(volume).values[away < 0.46])

    cos = np.sqrt(3) / 2
    sin = 0.5
    half = len(grey) // 2
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    turned = rotate(grey.astype(np.float32), 30, (1, 2), reshape=False)
    whole = tensor(grey)
    assert_allclose(tensor(turned), turn @ whole @ turn.T, atol=0.03)
    assert_allclose(
        tensor(grey.reshape(half, 2, half, 2, half, 2).mean((1, 3, 5))), whole, atol=0.03
    )


def test_slices_of_twice_the_thickness():
    known = simulate_opened(10, opening=0, spread=(1, 1, 1))
    thick = known.grey.reshape(64, 2, 128, 128).mean(axis=1)
    field = dirstat.from_volume(thick, voxel_size=(2, 1, 1))
    assert_allclose(tensor(field), true_tensor(known), atol=0.03)
