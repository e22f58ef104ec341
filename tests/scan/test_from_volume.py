"""From grey volumes to fields of directions."""

import numpy as np
import pytest
import tifffile
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter, gaussian_filter1d, rotate

import dirstat
from benchmarks import scans
from benchmarks import volume as benchmark
from dirstat.datasets.phantom import simulate
from dirstat.scan.filters import along
from dirstat.scan.structure_tensor import MATRIX, least_eigenvector
from tests import plain

TRUTH = plain.unit([1, -2, 4])


def rods(sizes=(1, 1, 1), shape=(30, 34, 38)):
    """A volume along z, y, x that is constant along TRUTH."""
    z, y, x = (np.indices(shape).T * sizes).T
    across = np.stack([x, y, z], axis=-1) @ np.linalg.svd([TRUTH])[2][1:].T
    return 100 + 40 * np.cos(0.4 * across).sum(axis=-1)


def error(field):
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
    tifffile.imwrite(
        path := tmp_path / "a.tif", grey, imagej=True, resolution=(1 / 1.5, 1), metadata=stated
    )
    assert error(field := dirstat.from_volume(path, 1.5, 2)) < 0.5
    assert (field.z[0], field.z.units) == (1, "um")


def test_slices_are_read_in_the_order_of_their_numbers(tmp_path):
    for number, layer in enumerate(grey := rods().astype(np.uint8)):
        tifffile.imwrite(tmp_path / f"slice{number}.tif", layer)
    for path in (tmp_path, tmp_path / "slice*.tif"):
        xr.testing.assert_equal(dirstat.from_volume(path, 1, 2), dirstat.from_volume(grey, 1, 2))


@pytest.mark.parametrize("chunks", [{"z": 16, "x": 19}, {"y": 5}])
def test_chunks_and_slabs_change_no_value(rng, chunks, monkeypatch):
    grey = xr.DataArray(rods() + rng.normal(0, 20, (30, 34, 38)), dims=("z", "y", "x"))
    whole, lazy = (dirstat.from_volume(each, 1, 2, mask=90) for each in (grey, grey.chunk(chunks)))
    assert lazy.chunks
    xr.testing.assert_equal(lazy.compute(), whole)
    assert_array_equal(whole.notnull().all("component"), grey > 90)
    monkeypatch.setattr("dirstat.scan.tiles.VOXELS_AT_ONCE", 1)
    xr.testing.assert_equal(dirstat.from_volume(grey, 1, 2, mask=90), whole)
    # Now small chunks are not joined.
    apart = dirstat.from_volume(grey.chunk(chunks), 1, 2, mask=90)
    assert apart.chunks == lazy.chunks
    xr.testing.assert_equal(apart.compute(), whole)


@given(st.integers(0, 2**32), st.integers(0, 2), st.sampled_from([1, -1, 1.5]), st.booleans())
def test_a_filter_agrees_with_scipy_and_rounds_a_part_like_the_whole(seed, axis, step, slope):
    rng = np.random.default_rng(seed)
    values, scale = rng.random(rng.integers(1, 25, 3), np.float32), rng.uniform(1.5, 3)
    steps = np.full(3, step)
    whole = along(values, scale, steps, axis, slope)
    expected = gaussian_filter1d(values, scale / abs(step), axis, int(slope), mode="nearest")
    # SciPy's slope is not scaled for the cut-off tails, which hold up to 0.12% of it.
    assert_allclose(whole, expected / step**slope, rtol=2e-3 * slope, atol=1e-6)
    part = tuple(slice(rng.integers(size), None) for size in values.shape)
    others = (*part[:axis], slice(None), *part[axis + 1 :])
    assert_array_equal(along(values[others], scale, steps, axis, slope, part), whole[part])
    assert not along(np.full_like(values, 0.3), scale, steps, axis, slope=True).any()


@pytest.mark.parametrize("most", [0, 2**25])
def test_maps_of_a_chunked_field_are_in_the_order_of_their_blocks(rng, most, monkeypatch):
    monkeypatch.setattr("dirstat.engine.chunks._MOST_SORTED", most)
    field = xr.DataArray(rng.normal(4, 1, (8, 10, 12, 3)), dims=("z", "y", "x", "component"))
    chunked = field.chunk(z=4, y=4, x=6)
    whole, lazy = (each.sph.coarsen(z=2, y=2, x=3).median() for each in (field, chunked))
    xr.testing.assert_allclose(lazy.compute(), whole)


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


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_volume_in_zarr_becomes_maps_on_a_small_cluster(tmp_path, capsys):
    maps, workers_left, _ = benchmark.run(benchmark.write(tmp_path, 64, chunk=32))
    assert (workers_left, maps["count"].shape) == (2, (4, 4, 4))
    assert benchmark.largest_error(maps) < 1
    assert "Completed" in capsys.readouterr().out


def test_directions_at_the_faces_are_not_turned_and_a_margin_masks_them():
    whole, inner = (
        dirstat.from_volume(rods(), 1, 2, margin=each).sph.angle_to(TRUTH) for each in (0, 6)
    )
    assert (whole.count(), inner.count()) == (30 * 34 * 38, 18 * 22 * 26)
    assert whole.max() < 3


@pytest.mark.parametrize("name", scans.SCANS)
def test_with_no_settings_the_directions_are_the_simulated_ones(name):
    known = simulate(10, **scans.SCANS[name], size=64 if "dense" in name else 112)
    field = dirstat.from_volume(known.grey, **scans.settings(name))
    region = known.near_crack if "crack" in name else ...
    entry, voxel = scans.field_errors(field, known, region)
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


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.normal(size=(48, 48, 48)),
        lambda rng: gaussian_filter(rng.normal(size=(48, 48, 48)), 2),
        lambda rng: simulate(rng, size=48, share=0, pores=8, aggregates=8, crack=3).grey,
        lambda rng: simulate(rng, size=48, share=0, core=0.8).grey,
        lambda rng: np.ones((9, 9, 9)),
        lambda rng: np.full((9, 9, 9), np.nan),
    ],
)
def test_a_scan_without_fibres_gives_no_noise(make, rng):
    grey = make(rng)
    for call in (dirstat.from_volume, dirstat.find_fibres):
        with pytest.raises(ValueError, match="cannot be told from the matrix"):
            call(grey)
    with pytest.warns(dirstat.DirstatWarning, match="cannot be told from the matrix"):
        dirstat.from_volume(grey, 1, 2, mask="auto")


def test_dark_fibres_are_named_and_told_from_the_air_around_the_specimen():
    known = simulate(10, share=0.04, fibre=10000, core=0.95, pores=20)
    with pytest.warns(dirstat.DirstatWarning, match="taken for air"):
        entry, voxel = scans.field_errors(dirstat.from_volume(known.grey, dark=True), known)
    assert entry < 0.03
    assert voxel < 3
    # Blurred, a thin crack has the grey of these fibres.
    with pytest.warns(dirstat.DirstatWarning, match="lumps or plates|taken for air"):
        dirstat.from_volume(simulate(10, share=0.04, fibre=10000, crack=2).grey, dark=True)
    grey = simulate(10, size=48, share=0.04, fibre=10000).grey
    for scan, dark in ((grey, False), (~grey, True)):
        with pytest.raises(ValueError, match=f"pass dark={not dark}"):
            dirstat.from_volume(scan, dark=dark)


def test_a_missing_voxel_blanks_only_itself():
    grey = rods()
    grey[15, 16, 17], grey[12, 20, 20] = np.nan, np.inf
    angles = dirstat.from_volume(grey, 1, 2).sph.angle_to(TRUTH)
    assert_array_equal(angles.isnull(), ~np.isfinite(grey))
    assert angles.max() < 3


@pytest.mark.filterwarnings("ignore:Voxels darker")
@pytest.mark.parametrize("dark", [False, True])
def test_chunks_change_nothing_that_is_found_from_the_scan(dark, monkeypatch):
    monkeypatch.setattr("dirstat.scan.tiles._WIDE", 0)
    grey = simulate(10, size=56, share=0.04, fibre=10000 if dark else 50000, core=0.9).grey
    lazy = xr.DataArray(grey, dims=("z", "y", "x")).chunk(z=28, x=28)
    whole = dirstat.from_volume(grey, dark=dark, margin=2)
    xr.testing.assert_identical(dirstat.from_volume(lazy, dark=dark, margin=2).compute(), whole)


@pytest.mark.parametrize(("scale", "offset"), [(1e-30, 0), (1e30, 0), (1, 1e12)])
def test_the_unit_of_grey_changes_nothing(scale, offset):
    field = dirstat.from_volume(rods() * scale + offset, 1, 2)
    assert field.sph.angle_to(dirstat.from_volume(rods(), 1, 2)).max() < 0.05


@given(st.integers(0, 2**32), st.sampled_from([0, 1e-6, 0.5]), st.booleans())
def test_the_closed_form_agrees_with_lapack(seed, least, is_diagonal):
    rng = np.random.default_rng(seed)
    turn = rng.permutation(np.eye(3)) if is_diagonal else np.linalg.qr(rng.normal(size=(3, 3)))[0]
    matrix = turn.T @ np.diag([least, 1, rng.choice([1, 30])]) @ turn
    entries = np.empty((6, 1))
    entries[MATRIX, 0] = matrix
    axis, *values = least_eigenvector(entries)
    assert abs(axis[0] @ turn[0]) == pytest.approx(1, abs=1e-9)
    assert_allclose(np.ravel(values), np.linalg.eigvalsh(matrix)[:2], atol=1e-6)


@pytest.mark.parametrize("name", ["laminate", "polymer"])
def test_a_real_scan_gives_the_same_tensor_turned_or_at_half_the_resolution(reference_data, name):
    if name == "laminate":
        grey = tifffile.imread(reference_data / "laminate_scan.tif")[25:-25, 25:-25, 25:-25]
    else:
        grey = np.fromfile(reference_data / "polymer_scan.raw", np.uint8).reshape(128, 128, 128)

    def tensor(volume):
        # Only the inscribed ball is the same material after a turn.
        away = np.linalg.norm((np.indices(volume.shape) + 0.5) / len(volume) - 0.5, axis=0)
        return scans.tensor(dirstat.from_volume(volume).values[away < 0.46])

    cos, sin, half = np.sqrt(3) / 2, 0.5, len(grey) // 2
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    turned = rotate(grey.astype(np.float32), 30, (1, 2), reshape=False)
    assert_allclose(tensor(turned), turn @ (whole := tensor(grey)) @ turn.T, atol=0.03)
    assert_allclose(
        tensor(grey.reshape(half, 2, half, 2, half, 2).mean((1, 3, 5))), whole, atol=0.03
    )
