"""Headers that count angles toward the west or the south."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import CASES


def on_globe(lon, lat):
    lon, lat = np.radians([lon, lat])
    return np.transpose([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def named(lon_header, lat_header, lon=(70, 72), lat=(40, 42), **others):
    table = pd.DataFrame({lon_header: lon, lat_header: lat} | others)
    return dirstat.from_dataframe(table, lon=lon_header, lat=lat_header)


@pytest.mark.parametrize("source", ["csv", "xlsx", "DataFrame"])
def test_west_and_south_are_negative(source, tmp_path):
    table = pd.read_csv(CASES / "west_south.csv")
    if source == "xlsx":
        table.to_excel(tmp_path / "a.xlsx", index=False)
        data = dirstat.read(tmp_path / "a.xlsx")
    elif source == "csv":
        data = dirstat.read(CASES / "west_south.csv")
    else:
        data = dirstat.from_dataframe(table)
    assert_allclose(data, on_globe([-70, -72, -74], [-40, -42, -41]))
    assert "'Longitude (°W)' counted toward the west" in data.read_as
    dirstat.write(data, tmp_path / "again.csv")
    assert_allclose(dirstat.read(tmp_path / "again.csv"), data)


@pytest.mark.parametrize(
    ("lon_header", "lat_header"),
    [
        ("lon (W)", "lat (S)"),
        ("lon [deg W]", "lat [deg. S]"),
        ("lon (degrees_west)", "lat (degrees_south)"),
        ("lon (degreesW)", "lat (degreesS)"),
        ("lon_degrees_west", "lat_degrees_south"),
        ("Longitude °W", "Latitude ºS"),
        ("Longitude West", "Latitude South"),
        ("West longitude", "Southern latitude"),
        ("lon_w", "lat_s"),
        ("LonW", "LatS"),
        ("WLON", "SLAT"),
        ("Lon W (deg)", "Lat S (deg)"),
        ("Lon (W) [deg]", "Lat (S) [deg]"),
        ("lon (0-360 W)", "lat (positive south)"),
        ("lon (+W/-E)", "lat (north negative)"),
        ("lon (°W, WGS84)", "lat (°S, WGS84)"),
        ("South pole lon (°W)", "South pole lat (°S)"),
        ("a (°W)", "b (°S)"),
    ],
)
def test_spellings_of_west_and_south(lon_header, lat_header):
    assert_allclose(named(lon_header, lat_header), on_globe([-70, -72], [-40, -42]))


@pytest.mark.parametrize(
    ("lon_header", "lat_header"),
    [
        ("lon (°E)", "lat (°N)"),
        ("lon (degrees_east)", "lat (degrees_north)"),
        ("lon (E/W)", "lat (N-S)"),
        ("lon (+E/-W)", "lat (N+ S-)"),
        ("lon (west negative)", "lat (-S)"),
        ("lon_s", "lat_s"),
        ("lon_w", "lat_w"),
        ("slon", "slat"),
        ("lons", "lats"),
        ("lon (s)", "lat (s)"),
        ("lon (d:m:s)", "lat (d m s)"),
        ("lon (WGS84)", "lat (degrees)"),
        ("South pole lon", "South pole lat"),
    ],
)
def test_other_headers_change_no_sign(lon_header, lat_header):
    assert_allclose(named(lon_header, lat_header), on_globe([70, 72], [40, 42]))


@pytest.mark.parametrize(
    "header", ["lon_w,lat_s", "Longitude °W,Latitude °S", "West longitude,South latitude"]
)
def test_names_with_a_side_are_recognised(read, header):
    assert_allclose(read(f"{header}\n70,40\n72,42\n"), on_globe([-70, -72], [-40, -42]))


@pytest.mark.parametrize("units", ["degrees_west,degrees_north", "°W,°N", "(W),(N)"])
def test_a_row_of_units_may_say_west(read, units):
    assert_allclose(read(f"lon,lat\n{units}\n70,40\n72,42\n"), on_globe([-70, -72], [40, 42]))


def test_the_unit_still_gives_the_size_of_small_angles(read):
    assert_allclose(read("lon (°W),lat (°N)\n1,2\n3,4\n"), on_globe([-1, -3], [2, 4]))
    assert_allclose(read("lon (rad W),lat (rad N)\n1,0\n"), [[np.cos(1), -np.sin(1), 0]])


def test_declinations_and_a_longitude_beside_a_colatitude(read):
    assert_allclose(read("Dec (°W),Inc\n12,60\n"), on_globe([-12], [60]))
    assert_allclose(read("RA (deg),Dec (°S)\n120,60:30:00\n"), on_globe([120], [-60.5]))
    assert_allclose(read("lon (°W),colatitude\n70,30\n"), on_globe([-70], [60]))
    assert_allclose(read("dec_s,inc_s\n12,60\n"), on_globe([12], [60]))


def test_values_that_already_have_a_sign_are_not_negated_again():
    with pytest.warns(DirstatWarning, match="minus signs were taken to mean west too"):
        assert_allclose(named("lon (°W)", "lat", [-70, -72]), on_globe([-70, -72], [40, 42]))


def test_a_column_with_both_signs_follows_its_header_whichever_rows_are_selected(read):
    text = "site,lon (°W),lat\na,70,40\nb,-10,42\n"
    with pytest.warns(DirstatWarning, match="negative values were read as east"):
        assert_allclose(read(text, select={"site": "b"}), on_globe([10], [42]))


def test_a_code_for_a_missing_value_is_no_sign(read):
    with pytest.warns(DirstatWarning, match="Kept as missing"):
        data = read("lon (°W),lat\n70,40\n72,42\n-999,41\n", errors="coerce")
    assert_allclose(data[:2], on_globe([-70, -72], [40, 42]))


def test_a_name_that_may_mean_something_else_is_read_as_written_with_a_warning():
    with pytest.warns(DirstatWarning, match=r"may mean south.*\(°S\)"):
        assert_allclose(named("lon", "lat_s"), on_globe([70, 72], [40, 42]))
    with pytest.warns(DirstatWarning, match="may mean west"):
        assert_allclose(named("lon_w", "lat", lon_e=[71, 73]), on_globe([70, 72], [40, 42]))
    edges = named("lon_w", "lat", [-70, 72], lon_e=[-69, 73])
    assert_allclose(edges, on_globe([-70, 72], [40, 42]))


def test_letters_beside_the_numbers_are_never_passed_over(read):
    with pytest.raises(ValueError, match="'70W' is not a number: write west and south as a minus"):
        read("lon (°W),lat\n70W,40\n72,42\n")
    with pytest.warns(DirstatWarning, match="points in 'N/S' were not applied to 'lat'"):
        read("lat,N/S,lon\n40,S,70\n42,N,72\n", lon="lon", lat="lat")
    with pytest.warns(DirstatWarning, match="ordinary trend, without regard to '°W'"):
        read("trend (°W),plunge\n70,40\n")
