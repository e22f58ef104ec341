"""The reader offers a call only where names, units or unit lengths support it."""

import io
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in

CASES = Path(__file__).with_name("cases")
ENDS = {
    key: [f"Length3d{end}{axis}" for axis in "XYZ"]
    for key, end in (("start", "Input"), ("end", "Output"))
}


def refusal(call, *subject, **how):
    with pytest.raises(ValueError) as caught:
        call(*subject, **how)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "how", "count", "mean"),
    [
        ("ra_hours_unit.csv", {}, 12, (211.80, -71.36)),
        ("ra_hours.csv", {"hours": True}, 12, (211.80, -71.36)),
        ("ra_sexagesimal.csv", {}, 4, (156.97, 15.97)),
        ("end_points.csv", ENDS, 4, (21.23, 87.11)),
        (
            "latitude_radians.csv",
            {"azimuth": "theta", "elevation": "phi", "degrees": False},
            14,
            (78.86, 64.07),
        ),
        ("dip_side_letters.csv", {}, 4, (213.16, 20.79)),
        ("trailing_cells.csv", {}, 3, (109.60, 13.03)),
    ],
)
def test_the_right_mean(name, how, count, mean):
    data = dirstat.read(CASES / name, **how)
    assert data.notnull().all("component").sum() == len(data) == count
    if data.axial:
        axis = np.linalg.svd(data.values)[2][0]
        x, y, z = axis * np.sign(axis[2])
    else:
        x, y, z = data.values.sum(axis=0)
    found = np.degrees([np.arctan2(y, x) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))])
    assert_allclose(found, mean, atol=0.005)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("end_points.csv", r"'BaryCenterX' \(480 to 520\).*start= and end="),
        ("latitude_radians.csv", r"no colatitude.*'phi' \(-0.829 to 1.091\)"),
        ("plane_line_prefix.csv", "'S1_azi' with 'S1_inc'.*lines or planes"),
        ("bearing_and_set.csv", r"'bearing' \(15 to 322\), 'set' \(1 to 3\).*trend= and plunge="),
        ("title_in_header.csv", "rows have 4 cells and the header 5"),
        ("magic_aniso.txt", "holds anisotropy"),
        ("r_data.rda", r"data file of R.*write\.csv"),
        ("binary.vtk", "VTK file.*CSV"),
        ("nested.json", "JSON.*Make a table of it"),
        ("planes_and_lines.txt", r"'Trd/Strk' \(25 to 110\)"),
        ("dip_offered_as_strike.csv", r"'DIP_CORE' \(52 to 60\)"),
        ("no_header_dec_inc_intensity.txt", r"no header.*are 0 \("),
    ],
)
def test_it_asks_and_offers_nothing(name, words):
    with pytest.raises(ValueError, match=words) as caught:
        dirstat.read(CASES / name)
    assert calls_in(str(caught.value)) == []


def test_axes_of_an_earthquake_are_not_offered_as_planes():
    words = refusal(dirstat.read, CASES / "pt_axes.csv")
    assert calls_in(words) == [{"strike": f"Strike{n}", "dip": f"Dip{n}"} for n in "12"]
    assert "'Pazim' with 'Pdip', and 'Tazim' with 'Tdip' are lines or planes" in words


@given(
    st.lists(st.tuples(st.integers(0, 360), st.integers(-90, 90), st.integers(2, 90)), min_size=1)
)
def test_ranges_alone_never_make_an_offer(rows):
    assert calls_in(refusal(dirstat.from_dataframe, pd.DataFrame(rows, columns=[*"abc"]))) == []


def test_several_values_out_of_range_are_no_reason_to_drop_rows(read):
    words = refusal(read, "a,b\n10,20\n30,40\n50,60\n70,-10\n90,-20\n", azimuth="a", colatitude="b")
    assert "outside the range of colatitude" in words
    assert "coerce" not in words


def test_a_title_in_the_header_is_named_when_columns_are_too():
    with pytest.raises(ValueError, match="rows have 4 cells and the header 5"):
        dirstat.read(CASES / "title_in_header.csv", trend="AZIM", plunge="INCL")


def test_nested_cells_are_refused_plainly():
    table = pd.DataFrame(json.loads((CASES / "nested.json").read_text()))
    with pytest.raises(ValueError, match="'specimens' holds lists or other nested"):
        dirstat.from_dataframe(table)


def test_rounding_past_the_vertical_is_no_fault(read):
    data = dirstat.read(CASES / "plunge_rounding.csv", trend="AZM", plunge="DIP")
    assert_allclose(data, dirstat.from_angles(trend=[140.2, 141, 0, 0], plunge=[61.5, 62, 90, 90]))
    with pytest.raises(ValueError, match="outside the range"):
        read("trend,plunge\n10,90.1\n")


def test_an_error_cell_among_lengths_is_named():
    with pytest.warns(DirstatWarning, match="line 3.*'length': '#DIV/0!'.*errors='coerce'"):
        dirstat.read(CASES / "error_cell_in_length.csv")
    with pytest.warns(DirstatWarning, match="1 such cell became missing"):
        data = dirstat.read(CASES / "error_cell_in_length.csv", errors="coerce")
    assert_allclose(data.length, [12.5, np.nan, 9.5, 3.5])
    assert data.notnull().all()


def test_a_catalogues_names():
    expected = dirstat.from_angles(ra=[150.1, 162.4, 171.9], dec=[22.5, 31, 12.2])
    data = dirstat.read(CASES / "ra_vizier.csv")
    assert_allclose(data, expected)
    assert data.frame == "celestial"


@pytest.mark.parametrize(
    ("text", "how"),
    [
        ("ra,dec\n10:30:00,-00:30:00", {}),
        ("ra,dec\n10 30 00.0,-00 30 00", {}),
        ("ra,dec\n10h30m00s,-0d30m00s", {}),
        ("ra,dec\n10h 30m,−0° 30′", {}),
        ("ra,dec\n10:30,-00:30", {}),
        ("ra,dec\n10 30.0,-00:30.0", {}),
        ("ra,dec\n157°30′00″,-0.5", {}),
        ("name ra dec\na 10:30:00 -00:30:00", {}),
        ("ra,dec\nh:m:s,d:m:s\n10:30:00,-00:30:00", {}),
        ("ra,dec\nh,deg\n10.5,-0.5", {}),
        ("RA [hours],Dec\n10.5,-0.5", {}),
        ("ra_h,dec_deg\n10.5,-0.5", {}),
        ("name,ra,dec\n,h,-\na,10.5,-0.5", {}),
        ("ra,dec\n10.5 h,-0.5", {}),
        ("RAh,Dec\n10.5,-0.5", {}),
        ("RA_H,Dec_H\n157.5,-0.5", {}),
        ("ra,dec\n157:30:00,-00:30:00", {"hours": False}),
        ("10.5,-0.5", {"ra": 0, "dec": 1, "hours": True}),
        ("l (h),b\n10.5,-0.5", {"lon": "l", "lat": "b"}),
        ("lon,lat\n157°30',-0°30'", {}),
    ],
)
def test_hours_and_sexagesimal_angles(read, text, how):
    assert_allclose(read(text, **how), dirstat.from_angles(ra=[157.5], dec=[-0.5]), atol=1e-14)


@given(st.integers(0, 24 * 3600 - 1), st.integers(-90 * 3600, 90 * 3600))
def test_any_sexagesimal_position(ra, dec):
    def spelt(seconds):
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    table = pd.DataFrame({"ra": [spelt(ra)], "dec": ["+-"[dec < 0] + spelt(abs(dec))]})
    expected = dirstat.from_angles(ra=[ra / 240], dec=[dec / 3600])
    assert_allclose(dirstat.from_dataframe(table), expected, atol=1e-14)


def test_hours_with_no_unit_are_asked_about(read):
    words = refusal(dirstat.read, CASES / "ra_hours.csv")
    assert "passes 24, and the declinations span 83" in words
    assert calls_in(words) == [{"hours": True}, {"degrees": True}]
    with pytest.warns(DirstatWarning, match="may be in hours.*taken as degrees"):
        small_field = read("ra,dec\n10.5,41\n11,42\n")
    assert_allclose(small_field, dirstat.from_angles(ra=[10.5, 11], dec=[41, 42]))
    assert "both hours and degrees" in refusal(read, "ra (deg),dec\n10:30:00,20:00:00\n")
    assert "see hours=" in refusal(read, "ra,dec\n157:30:00,20:00:00\n")


@pytest.mark.parametrize(
    "header", ["RAh,RAm,RAs,Dec,Decm,Decs", "RA_h,RA_m,RA_s,Dec_d,Dec_m,Dec_s"]
)
def test_one_part_of_a_right_ascension_is_not_taken_for_the_whole(read, header):
    assert calls_in(refusal(read, f"{header}\n10,30,15,41,20,50\n")) == []


def test_east_north_up_become_north_east_down(read):
    text, ned = "east,north,up\n0.48,0.6,0.64\n", [[0.6, 0.48, -0.64]]
    for data in (
        read(text),
        read(text, vector=["east", "north", "up"], frame="ned"),
        read(text, vector=["up", "east", "north"], frame="ned"),
        read("vE,vN,vU\n0.48,0.6,0.64\n", vector=[0, 1, 2], frame="ned"),
        dirstat.from_dataframe(pd.read_csv(io.StringIO(text))),
    ):
        assert_allclose(data, ned)
        assert data.frame == "ned"
    as_given = read(text, vector=["east", "north", "up"])
    assert_allclose(as_given, [[0.48, 0.6, 0.64]])
    assert as_given.frame == "xyz"
    with pytest.warns(DirstatWarning, match="look like positions"):
        assert_allclose(read("east,north,up\n48,60,64\n"), ned)
    assert_allclose(read("east,north,up,x,y,z\n5,6,7,0,0,1\n"), [[0, 0, 1]])


@pytest.mark.parametrize("drop_repeats", [True, False])
def test_empty_magic_cells_are_missing(read, drop_repeats):
    rows = ["site,dir_dec,dir_inc,dir_polarity", "a,10,20,n", "a,10,20,n", "b c,30,40,"]
    with warnings.catch_warnings(action="ignore", category=DirstatWarning):
        data = read("\n".join(["tab,sites", *rows]).replace(",", "\t"), drop_repeats=drop_repeats)
    assert data.dir_polarity.values[0] == "n"
    assert pd.isna(data.dir_polarity.values[-1])
