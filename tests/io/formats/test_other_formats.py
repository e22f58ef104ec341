"""NumPy's files, GeoJSON, stored directions, and the formats that are only named."""

import io
import json
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests import plain

VECTORS = plain.unit([[1, 2, 3], [-1, 0, 4], [0, 1, 2], [1, 1, 1]])


def saved(save, *array, **arrays):
    save(content := io.BytesIO(), *array, **arrays)
    return content.getvalue()


def test_numpys_files(read):
    assert_allclose(read(saved(np.savez_compressed, VECTORS)), VECTORS)
    assert_allclose(read(saved(np.save, VECTORS.reshape(2, 2, 3))), VECTORS.reshape(2, 2, 3))
    labelled = read(saved(np.savez, vectors=VECTORS, positions=VECTORS + 5, site=list("abcd")))
    assert_allclose(labelled, VECTORS)
    assert labelled.site.values.tolist() == list("abcd")
    assert_allclose(read(saved(np.savez, a=VECTORS, b=VECTORS[:2]), table="b"), VECTORS[:2])
    expected = dirstat.from_angles(dec=[100, 30], inc=[20, -40])
    assert_allclose(read(saved(np.savez, dec=[100, 30], inc=[20, -40])), expected)
    assert_allclose(read(saved(np.save, [[100, 20], [30, -40]]), dec=0, inc=1), expected)


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.array([{}]), "could run code"),
        (np.ones((3, 50)), "component=0"),
        (np.ones((3, 5, 5, 5)), "component=0"),
        (np.ones((4, 4, 4)), "three components last"),
        (np.array([[100, 20, 3e4], [30, -40, 2e4]]), "angles or components.*dec= and inc="),
    ],
)
def test_arrays_that_are_not_plainly_vectors(read, array, words):
    with pytest.raises(ValueError, match=words):
        read(saved(np.save, array))


def geojson(*features):
    entries = [
        {
            "type": "Feature",
            "properties": own,
            "geometry": place and {"type": "Point", "coordinates": place},
        }
        for own, place in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": entries})


def test_geojsons_positions_are_never_directions(read):
    with pytest.warns(DirstatWarning, match="1 feature with no point"):
        data = read(
            geojson(({"dec": 10, "inc": "20"}, [5e5, 4e6, 7]), ({"dec": 30, "inc": 40}, None))
        )
    assert_allclose(data, dirstat.from_angles(dec=[10, 30], inc=[20, 40]))
    assert_allclose([data.x, data.z], [[5e5, np.nan], [7, np.nan]])
    with pytest.raises(ValueError, match="No set of columns"):
        read(geojson(({"rock": "tuff"}, [10, 20])))


def zipped(name):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(name, "x")
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\0\0\x27\x0a" + bytes(96), "shapefile.*GeoJSON"),
        (zipped("beds.shp"), "zipped shapefile"),
        (zipped("content.xml"), "OpenDocument"),
        (b"II*\0" + bytes(20), "TIFF"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5.*h5py"),
        (b"a1   ANISOTROPY OF SUSCEPTIBILITY    Program SUFAR ver.1.2\n", "Agico"),
        (b'[{"dec": 1, "inc": 2}]', "JSON.*read_json"),
        (b'{"a": ' + b"[" * 10**5, "JSON"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_other_formats_are_named_with_the_way_in(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


def test_agicos_binary_files_go_by_their_extension(tmp_path):
    (tmp_path / "site.ams").write_bytes(b"a1  \0\0\x01\x02")
    with pytest.raises(ValueError, match="Agico"):
        dirstat.read(tmp_path / "site.ams")


@pytest.mark.filterwarnings("ignore:The result's components are labelled")
@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
@pytest.mark.parametrize("labels", [list("zyx"), [b"z", b"y", b"x"], ["vz", "vy", "vx"]])
def test_stored_components_go_by_label_in_a_list_too(tmp_path, labels, engine):
    coords = {"component": labels, "mix": "M1", "depth": ((), 2.5, {"units": "m"})}
    xr.DataArray(VECTORS[:, ::-1], coords, ("sample", "component")).to_netcdf(
        tmp_path / "a.nc", engine=engine
    )
    joined = dirstat.read([tmp_path / "a.nc"])
    assert_allclose(joined, VECTORS)
    assert_allclose(dirstat.read(tmp_path / "a.nc").sph.mean(), plain.unit(VECTORS.sum(axis=0)))
    assert (joined.mix.values.tolist(), joined.depth.units) == (["M1"] * 4, "m")


def test_a_quantity_since_a_date_is_no_time(tmp_path):
    ages = ("sample", [1.5, 2, 3, 4], {"units": "years since 1950"})
    dirstat.from_vectors(VECTORS).assign_coords(age=ages).to_netcdf(tmp_path / "a.nc")
    assert dirstat.read(tmp_path / "a.nc").age.values.tolist() == [1.5, 2, 3, 4]


def test_a_huge_index_is_refused_before_it_is_loaded(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("sample", 10**11), file.createDimension("component", 3)
        file.createVariable("sample", "f8", ("sample",), chunksizes=[1000])
        file.createVariable("v", "f8", ("sample", "component"), chunksizes=[1000, 3])
    with pytest.raises(ValueError, match="over the limit"):
        dirstat.read(tmp_path / "a.nc")
