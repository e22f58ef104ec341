"""Hours, and angles in minutes and seconds."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in
from tests.io.helpers import CASES, refusal_message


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
    words = refusal_message(dirstat.read, CASES / "ra_hours.csv")
    assert "passes 24, and the declinations span 83" in words
    assert calls_in(words) == [{"hours": True}, {"degrees": True}]
    with pytest.warns(DirstatWarning, match="may be in hours.*taken as degrees"):
        small_field = read("ra,dec\n10.5,41\n11,42\n")
    assert_allclose(small_field, dirstat.from_angles(ra=[10.5, 11], dec=[41, 42]))
    assert "both hours and degrees" in refusal_message(read, "ra (deg),dec\n10:30:00,20:00:00\n")
    assert "see hours=" in refusal_message(read, "ra,dec\n157:30:00,20:00:00\n")
