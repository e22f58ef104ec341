"""The calls that errors and warnings suggest."""

import pytest

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import CASES, ROWS, offered, workbook


def test_advice_keeps_the_users_options():
    assert offered(dirstat.read, CASES / "advice_drops_option.csv", dip_side="sense") == [
        {"dip_side": "sense", "errors": "coerce"}
    ]


@pytest.mark.parametrize(
    ("content", "advice", "fix"),
    [
        ("10,20\n30,40\n", r"no header.*0 \(10 to 30\), 1 \(20 to 40\)", {"strike": 0, "dip": 1}),
        ("a,b\n10,20\n", "usual names.*'a'.*'b'.*dec= and inc=", {"dec": "a", "inc": "b"}),
        (
            "trend,plunge,strike,dip\n10,20,30,40\n",
            "Several sets.*strike='strike'",
            {"strike": "strike", "dip": "dip"},
        ),
        (
            "azimuth,dip\n10,20\n",
            "lines or planes.*trend=.*dip_direction=",
            {"trend": 0, "plunge": 1},
        ),
        ("x,y,z,azi,up\n1,2,3,10,20\n", "may be positions", {"lon": "azi", "lat": "up"}),
        (
            "x,y,z,e1,e2,e3\n5,6,7,0,0.6,0.8\n",
            r"unit vectors.*vector=\['e1'",
            {"vector": [3, 4, 5]},
        ),
        ("lat,lon,Strike and dip\n48,88,045/30\n", "may be positions", {"lon": 1, "lat": 0}),
        ("strike,dip,dipdir\n30,40,170\n", "do not agree in line 2", {"strike": 0, "dip": 1}),
        ("dec,inc,dec,inc\n10,20,30,40\n", "Several sets", {"dec": 2, "inc": 3}),
        ("x1,y1,z1,x2,y2,z2\n1,0,0,0,1,0\n", "unit vectors", {"vector": ["x1", "y1", "z1"]}),
        ("dec,inc\n6.2,1.1\n0.3,-0.5\n", r"within 2π.*degrees=False", {"degrees": False}),
        (
            "theta,phi\n250,30\n",
            r"no colatitude.*'theta' \(250 to 250\)",
            {"azimuth": "theta", "colatitude": "phi"},
        ),
        (
            "strike,dip,facies\n30,40,W\n",
            "compass points in 'facies'.*dip_side=",
            {"dip_side": False},
        ),
        ("30,40,W\n", "dip_side=2|no header", {"strike": 0, "dip": 1, "dip_side": 2}),
        ('x,y,z\n"1,234",5,-6\n', "decimal=", {"decimal": ","}),
        (workbook(a=ROWS, b=ROWS), "sheet='a'", {"sheet": "b"}),
    ],
)
def test_ambiguity_is_an_error_that_says_what_to_add(read, content, advice, fix):
    with pytest.raises(ValueError, match=advice):
        read(content)
    assert read(content, **fix).notnull().all()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("theta,phi\n30,250\n", "'theta' was read as the colatitude"),
        ("x [mm],y [mm],z [mm]\n3,4,5\n", "look like positions"),
        ("x,y,z\n500000,4800000,120\n", "look like positions"),
        ("lat,lon,Streichen,Fallen\n48,88,45,30\n", "look like positions"),
        ("strike,dip\nN30E,45\n", "right-hand rule"),
        ("site,dec,inc\nŠárka,10,20\n".encode("cp1250"), "Windows-1252"),
    ],
)
def test_assumptions_are_announced(read, content, words):
    with pytest.warns(DirstatWarning, match=words):
        read(content)


def test_advice_on_several_files_repeats_the_pattern(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("theta,phi\n30,200\n")
    with pytest.warns(DirstatWarning, match=r"read\('.*\*\.csv', azimuth='phi'") as caught:
        dirstat.read(tmp_path / "*.csv")
    assert len({str(warning.message) for warning in caught}) == 1
