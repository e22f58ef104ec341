"""No row and no group is lost, or made up."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize(
    "notes", [('"', '"', "c"), ('"a', "b", 'c"'), ("a", '"b', "c"), ("a", "b", '"')]
)
@pytest.mark.parametrize("form", ["{dec},{dec},{note}", "{note},{dec},{dec}"])
def test_a_quote_swallows_no_row(read, separator, notes, form):
    header = form.replace("{dec},{dec}", "dec,inc").format(note="note")
    rows = [form.format(dec=10 * at + 10, note=note) for at, note in enumerate(notes)]
    with pytest.warns(DirstatWarning, match="quotation mark encloses nothing"):
        data = read("\n".join([header, *rows, ""]).replace(",", separator))
    assert_allclose(data.sph.to_angles().dec, [10, 20, 30])
    assert tuple(data.note.values) == notes


@pytest.mark.parametrize("note", ["two\nlines, one cell", ",", "\nlate", 'a "b"', ", 1, 2"])
def test_a_quoted_cell_stays_one(read, note):
    table = pd.DataFrame({"dec": [10, 30], "inc": [20, 40], "note": [note, "x"]})
    assert read(table.to_csv(index=False)).note.values.tolist() == [note.strip(), "x"]


@pytest.mark.parametrize(
    ("name", "typed", "expected"),
    [
        ("Schicht", ["1.1", "1.10", "2"], ["1.1", "1.10", "2"]),
        ("flow no", ["1.9", "1.10"], ["1.9", "1.10"]),
        ("id", ["9007199254740993", "NA", "9007199254740992"], None),
        ("length", ["1.1", "1.10"], [1.1, 1.1]),
        ("gap (mm)", ["1.1", "1.10"], [1.1, 1.1]),
        ("gap", ["1.1", "1.10", "2.05"], [1.1, 1.1, 2.05]),
        ("site", ["A\xa01", "A 1", "A\u200b 1"], ["A 1"] * 3),
    ],
)
def test_labels_are_told_from_numbers(read, name, typed, expected):
    data = read(f"{name},dec,inc\n" + "".join(f"{each},10,20\n" for each in typed))
    values = data[list(data.coords)[-1]].values.tolist()
    assert values == expected if expected else values[::2] == typed[::2]


def test_labels_that_differ_only_in_case_are_announced(tmp_path):
    for name, rock in (("a", "Shale"), ("b", "shale")):
        (tmp_path / f"{name}.csv").write_text(f"rock,dec,inc\n{rock},10,20\n")
    with pytest.warns(DirstatWarning, match="'Shale' and 'shale' in 'rock'"):
        dirstat.read(tmp_path / "*.csv")


def test_select(read):
    text = "site,depth,dec,inc\n007,1.5,10,20\nb,2,30,40\nc,2,50,60\n"
    assert read(text, select={"Site": ["007", "c"], "depth": 2}).site.values.tolist() == ["c"]
    with pytest.raises(KeyError, match="No row has 'q' in 'site', only '007', 'b', 'c'"):
        read(text, select={"site": "q"})


def test_planes_and_lines_under_known_names_are_refused(read):
    with pytest.raises(ValueError, match="'kind' mixes planes"):
        read("kind,strike,dip\nbedding,10,20\nstretching lineation,30,40\n")
    assert len(read("kind,strike,dip\nbedding,10,20\nfault,30,40\n")) == 2


def test_an_elevation_beside_other_angles_is_a_height(read):
    assert read("azimuth,plunge,elevation\n10,20,30\n").frame == "ned"
    with pytest.raises(ValueError, match="No set of columns"):
        read("azimuth,elevation (m)\n10,20\n")


def test_lines_are_joined_within_a_specimen_only(read):
    rows = ["A,1,0,0,0", "A,1,0,0,2", "B,1,9,9,9", "B,1,9,12,13", "B,2,5,5,5"]
    with pytest.warns(DirstatWarning, match="Left out 1 point.*line 6"):
        data = read("\n".join(["specimen,fibre,X (µm),Y (µm),Z (µm)", *rows]), polyline="fibre")
    assert_allclose(data, [[0, 0, 1], [0, 0.6, 0.8]])
    assert (data.length.values.tolist(), data.mid_z.units) == ([2, 5], "µm")


@pytest.mark.parametrize(
    "text",
    [
        "length,width\n10,20\n",
        "p,q,r,s\n100,20,3,9\n",
        "p,q\n500,900\n",
        "dec,inc\n10,200\n20,300\n",
    ],
)
def test_with_no_good_guess_none_is_made(read, text):
    with pytest.raises(ValueError) as refusal:
        read(text)
    assert calls_in(str(refusal.value)) == []


def test_a_misspelt_column_is_answered_with_the_known_set(read):
    with pytest.raises(KeyError) as refusal:
        read("Dec,Inclination\n10,20\n", dec="declination", inc="inclination")
    assert calls_in(refusal.value.args[0]) == [{"dec": "Dec", "inc": "Inclination"}]


def test_components_named_out_of_order_are_announced(read):
    with pytest.warns(DirstatWarning, match=r"despite their names.*\['vx', 'vy', 'vz'\]"):
        read("vz,vy,vx\n0,0,1\n", vector=[0, 1, 2])
