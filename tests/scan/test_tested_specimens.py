"""Scans of specimens after a test: open cracks, hooks, bars, thick slices and labels."""

import warnings

import numpy as np
import pytest
import tifffile
import xarray as xr
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

import dirstat
from benchmarks import opened_scans
from dirstat.datasets.opened_crack import simulate_opened

warns = lambda words: pytest.warns(dirstat.DirstatWarning, match=words)  # noqa: E731
FINDERS = [dirstat.from_volume, dirstat.find_fibres]


def tensor(found):
    view = found.sph.weighted("length") if "length" in found.coords else found.sph
    return view.orientation_tensor().values


def true_tensor(known):
    lengths = np.linalg.norm(known.ends - known.starts, axis=1)
    return (known.axes.T * lengths) @ known.axes / lengths.sum()


@pytest.mark.parametrize("name", ["opened by 7 radii", "hooked ends, opened by 3 radii"])
def test_a_fibre_stays_one_through_a_crack_and_its_hooks(name):
    figures = opened_scans.measure(name, range(10, 15))
    assert figures["count"] == pytest.approx(1, abs=0.05)
    assert 0.9 <= figures["bridging"] < 1.05
    assert abs(figures["orientation number"]) < 0.03


def wire(path, shape=(40, 40, 150)):
    """A wire of radius 2 along closely spaced points, which are x, y, z."""
    distances = KDTree(path).query(np.indices(shape).reshape(3, -1).T[:, ::-1])[0]
    return np.clip(2.5 - distances, 0, 1).reshape(shape)


def test_a_bent_stub_belongs_to_its_fibre():
    x = np.linspace(10, 108, 500)
    fibres = dirstat.find_fibres(wire(np.c_[x, 0 * x + 20, 10 + 0.8 * np.clip(x - 101, 0, None)]))
    assert_allclose(fibres, [[1, 0, 0]], atol=0.01)
    # The wire's rounded ends add a radius each.
    assert_allclose(fibres.length, 98 + 4, atol=2)


def test_a_crimped_fibre_has_the_axis_of_its_waves_and_not_of_a_flank():
    x = np.linspace(10, 140, 700)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        fibres = dirstat.find_fibres(wire(np.c_[x, 20 + 2 * np.sin(x / 6.5), 0 * x + 20]))
    assert len(fibres) == 1
    assert fibres.sph.angle_to([1, 0, 0]).item() < 2


@pytest.mark.parametrize("find", FINDERS)
def test_a_bar_is_left_out(find):
    known = simulate_opened(10, opening=0, bar_radius=18, spread=(1, 1, 1))
    with warns("reinforcing bar"):
        assert_allclose(tensor(find(known.grey)), true_tensor(known), atol=0.03)


def test_slices_of_twice_the_thickness():
    known = simulate_opened(10, opening=0, spread=(1, 1, 1))
    thick = known.grey.reshape(64, 2, 128, 128).mean(axis=1)
    found = dirstat.from_volume(thick, voxel_size=(2, 1, 1))
    assert_allclose(tensor(found), true_tensor(known), atol=0.03)


@pytest.fixture
def labels():
    """Six rods along x in the lower half, and six along y in the upper."""
    z, y, x = np.indices((48, 48, 48))
    volume = np.zeros(z.shape, np.uint16)
    for at in range(12):
        across = (y if at < 6 else x) - 9 - 15 * (at % 3)
        volume[(z - 6 - 12 * (at // 3)) ** 2 + across**2 <= 4] = 100 * (at + 1)
    return volume


@pytest.mark.parametrize("find", FINDERS)
def test_labels_are_not_taken_for_grey_values(labels, find):
    with warns("a label for each fibre"):
        assert_allclose(np.diag(tensor(find(labels))), [0.5, 0.5, 0], atol=0.01)


def test_each_label_gives_an_axis(labels):
    fibres = dirstat.find_fibres(labels, labelled=True, voxel_size=(3, 2, 0.5)).sortby("label")
    assert fibres.label.values.tolist() == list(range(100, 1300, 100))
    assert_allclose(np.abs(fibres), np.repeat(np.eye(3)[:2], 6, axis=0), atol=1e-9)
    assert_allclose(fibres.length, np.repeat([24, 96], 6))
    assert_allclose(fibres.mid_z[:3], 19.5)
    assert fibres.truncated.all()


@pytest.mark.parametrize("find", FINDERS)
def test_a_region_says_where_to_look(labels, find):
    volume = xr.DataArray(labels > 0, dims=("z", "y", "x"))
    found = find(volume, region=xr.DataArray(np.arange(48) < 24, dims="z"), voxel_size=2)
    assert_allclose(np.diag(tensor(found)), [1, 0, 0], atol=0.01)
    assert found.region_volume == 48 * 96 * 96


def test_a_fibre_that_leaves_the_region_is_truncated():
    rod = np.zeros((30, 30, 80))
    rod[13:17, 13:17, 10:70] = 1
    assert not dirstat.find_fibres(rod).truncated.item()
    assert dirstat.find_fibres(rod, region=np.indices(rod.shape)[2] < 50).truncated.item()


def test_a_bare_mask_runs_as_its_volume_does(labels):
    volume = xr.DataArray(labels[:40] > 0, dims=("z", "y", "x")).transpose("x", "y", "z")
    found = dirstat.from_volume(volume, mask=volume.values)
    assert (found.notnull().all("component").values == (labels[:40] > 0)).all()


@pytest.mark.parametrize("how", [{"compression": "lzw"}, {"ome": True}, {"compression": "zlib"}])
def test_a_file_that_is_cut_short_is_refused(labels, tmp_path, how):
    path = tmp_path / "scan.tif"
    tifffile.imwrite(path, labels, **how)
    whole = path.read_bytes()
    for size in range(len(whole) - 20, len(whole) - 400, -19):
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match="damaged"):
            dirstat.from_volume(path)


def test_imagejs_calibration_is_applied(labels, tmp_path):
    stored = np.where(labels > 0, 33768, 32268).astype(np.uint16)
    calibration = {"axes": "ZYX", "cf": 0, "c0": -32768.0, "c1": 1.0}
    tifffile.imwrite(tmp_path / "scan.tif", stored, imagej=True, metadata=calibration)
    assert dirstat.from_volume(tmp_path / "scan.tif").threshold == pytest.approx(250, abs=150)


def test_omes_order_and_companion_are_followed(tmp_path):
    z, y, x = np.indices((20, 30, 40))
    rod = ((2 * z - x) ** 2 / 2 + (y - 15) ** 2 < 12).astype(np.uint8)
    ome = '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">{}</OME>'.format
    planes = "".join(
        f'<TiffData FirstZ="{19 - at}"><UUID FileName="{at}.tif"/></TiffData>' for at in range(20)
    )
    sizes = 'SizeX="40" SizeY="30" SizeZ="20" PhysicalSizeX="1" PhysicalSizeY="1" PhysicalSizeZ="2"'
    (tmp_path / "scan.companion.ome").write_text(ome(f"<Pixels {sizes}>{planes}</Pixels>"))
    link = ome('<BinaryOnly MetadataFile="scan.companion.ome"/>')
    for at in range(20):
        tifffile.imwrite(tmp_path / f"{at}.tif", rod[19 - at], metadata=None, description=link)
    assert_allclose(dirstat.from_volume(tmp_path).sph.median(), [0.707, 0, 0.707], atol=0.02)
