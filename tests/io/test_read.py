"""Files as people save them."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from dirstat.io import limits

CLEAN = "site,dec,inc,weight\n007,10.5,-20.25,1.5\nA b,350,45,2\n12,181.125,0.5,3\n"
ROWS = [line.split(",") for line in CLEAN.splitlines()]
EXPECTED = dirstat.from_angles(dec=[10.5, 350, 181.125], inc=[-20.25, 45, 0.5])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def excel_xml(rows, prologue=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    body = "".join(
        "<Row>"
        + "".join(
            f'<Cell ss:Index="{at + 1}"><Data>{c}</Data></Cell>' for at, c in enumerate(row) if c
        )
        + "</Row>"
        for row in rows
    )
    return (
        f'<?xml version="1.0"?>{prologue}<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="S"><Table>{body}</Table></Worksheet></Workbook>'
    )


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("dec,inc", "Dec. (°),INC [°]").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "excel's hint": "sep=;\n" + GERMAN,
    "spaces": CLEAN.replace("A b", '"A b"').replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace("A b", '"A b"').replace(";", " "),
    "padded": CLEAN.replace(",", " , "),
    "quoted": "\n".join(",".join(f'"{cell}"' for cell in row) for row in ROWS),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{c.replace(".", ",")}"' for c in r) for r in ROWS
    ),
    "title": "Survey of dec, inc\nversion,1,2\n\n" + CLEAN,
    "comments": "# dec, inc\n" + CLEAN.replace("\nA", "\n# 1,2,3,4\n#A\nA") + "# end\n",
    "header in a comment": "# " + CLEAN,
    "units row": CLEAN.replace("\n", "\n,deg,(°),[kg]\n", 1),
    "dashes for units": CLEAN.replace("\n", "\n,-,-,-\n", 1),
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "a line of spaces": CLEAN.replace("\nA", "\n   \nA"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "one trailing separator": CLEAN.replace(",3\n", ",3,,,\n"),
    "unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("350", "３５０"),
    "degree signs": CLEAN.replace("350,45", "350°,45 º"),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(
        notes=[["hello"]],
        data=[["A title"], [], *ROWS[:2], ["A b", 350, 45, 2], [12, "181,125", 0.5, 3]],
    ),
    "excel xml": excel_xml([["", *row] for row in ROWS]),
    "magic": "tab\tsites\n" + CLEAN.replace("dec,inc", "dir_dec,dir_inc").replace(",", "\t"),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_clean_result(read, content):
    data = read(content)
    assert_allclose(data, EXPECTED, atol=1e-14)
    assert data.site.values.tolist() == ["007", "A b", "12"]
    assert data.weight.values.tolist() == [1.5, 2, 3]
    assert set(data.coords) == {"component", "axial", "frame", "site", "weight"}
    assert data.attrs["read_as"] in repr(data.sph)


@pytest.mark.parametrize(
    ("header", "row", "pair"),
    [
        ("lat,lon,Declination,Inclination", "1,2,30,40", {"dec": 30, "inc": 40}),
        ("Longitude,Latitude,Dip,Dip Direction", "1,2,40,30", {"dip_direction": 30, "dip": 40}),
        ("x,y,z,Trend,PLUNGE", "1,2,3,30,40", {"trend": 30, "plunge": 40}),
        ("D,I,dec_err,inc_err", "30,40,1,2", {"dec": 30, "inc": 40}),
        ("dir_dec,dir_inc,bed_dip,bed_dip_direction", "30,40,1,2", {"dec": 30, "inc": 40}),
        ("strike,dip,dipdir", "210,40,120", {"strike": 30, "dip": 40}),
        ("Dip Direction Dip", "120 40", {"strike": 30, "dip": 40}),
        ("strike (deg) dip (deg)", "30 40", {"strike": 30, "dip": 40}),
        ("Lat,Long", "40,30", {"lon": 30, "lat": 40}),
        ("RA,Dec", "30,40", {"ra": 30, "dec": 40}),
        ("colat [rad],azimuth_deg", f"{np.pi / 6},3", {"colatitude": 30, "azimuth": 3}),
        ("x,y,z,vx,vy,vz", "5,6,7,0,2,0", {"colatitude": 90, "azimuth": 90}),
        ("x,y,z,U,V,W", "5,6,7,0,2,0", {"colatitude": 90, "azimuth": 90}),
        ("Strike (LHR),Dip", "30,40", {"strike": 210, "dip": 40}),
        (
            "bed_dip,bed_dip_direction,vgp_lat,vgp_lon,dec,inc",
            "1,2,3,4,30,40",
            {"dec": 30, "inc": 40},
        ),
        ("north,east,down", "0,2,0", {"dec": 90, "inc": 0}),
        (
            "OrientationTheta,OrientationPhi",
            "30,40",
            {"colatitude": 30, "azimuth": 40, "axial": True},
        ),
        ("trend,plunge", "S45W,10", {"trend": 225, "plunge": 10}),
        ("trend,plunge", "n 30° w,10", {"trend": 330, "plunge": 10}),
        ("strike,dip", "N30E,45NW", {"dip_direction": 300, "dip": 45}),
        ("strike,dip", "S30E,45°NE", {"dip_direction": 60, "dip": 45}),
        ("strike,dip", "045,61S", {"dip_direction": 135, "dip": 61}),
        ("strike,dip,Dip Quad", "50,80,N", {"dip_direction": 320, "dip": 80}),
        ("strike,dip,dip direction", "50,80,NW", {"dip_direction": 320, "dip": 80}),
    ],
)
def test_names_and_notation(read, header, row, pair):
    data, expected = read(f"{header}\n{row}\n"), dirstat.from_angles(**pair)
    assert_allclose(data[0], expected, atol=1e-14)
    assert (data.frame, data.axial) == (expected.frame, expected.axial)


def test_end_points_give_axes_and_lengths(read):
    names = ", ".join(f"Real{axis}{end} [µm]" for end in "12" for axis in "XYZ")
    data = read(f"Specimen: a\n\nLabel, {names}, Curved Fibre,\n1,1,1,1,4,5,1,0,\n")
    assert_allclose(data, [[0.6, 0.8, 0]])
    assert (data.axial, data.length.item(), data.length.units) == (True, 5, "µm")
    assert data.sph.groupby("Curved Fibre").median().dims[0] == "Curved_Fibre"


def test_labels_stay_text_wherever_the_telling_one_is(read):
    data = read("code,batch,count,dec,inc\n" + "7,1,5,30,40\n" * 400 + "007,2,6,30,40\n")
    assert data.code.values[-2:].tolist() == ["7", "007"]
    assert data.batch.values[-2:].tolist() == ["1", "2"]
    assert data["count"].values[-2:].tolist() == [5, 6]
    assert read("site,dec,inc\nA,10,20\n#2,30,40\nB,1,2\n").site.values.tolist() == ["A", "#2", "B"]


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


def test_rows_with_no_direction_are_kept_and_counted(read):
    with pytest.warns(DirstatWarning, match="3 rows with no direction.*line 2"):
        data = read("site,dec,inc\na,,\nb,10,20\n\nNA,NA,NA\nd,10,\n")
    assert data.notnull().all("component").values.tolist() == [False, True, False, False]
    assert "3 rows with no direction" in data.attrs["read_as"]


@pytest.mark.parametrize(
    ("header", "row", "fault"),
    [
        ("dec,inc", "1O,20", "column 'dec': '1O' is not a number"),
        ("dec,inc", "10,120", "column 'inc': '120' is outside"),
        ("dec,inc", "#DIV/0!,20", "column 'dec': '#DIV/0!' is not a number"),
        ("dec,inc", "-9999,20", "column 'dec': '-9999' is outside"),
        ("strike,dip", "0,20N", "column 'dip': '20N' names a side along the strike"),
        ("dipdir,dip", "0,20S", "column 'dip': '20S' contradicts"),
    ],
)
def test_bad_values_name_their_line_and_column(read, header, row, fault):
    content = f'Title\nnote,{header}\n"two\nlines",30,40\n\n# comment\nx,{row}\n'
    with pytest.raises(ValueError, match=f"line 7, {fault}.*errors='coerce'"):
        read(content)
    with pytest.warns(DirstatWarning, match="1 of them for bad values"):
        assert read(content, errors="coerce")[:, 0].notnull().values.tolist() == [True, False]


@pytest.mark.parametrize("good_rows", [2, 400])
@pytest.mark.parametrize(
    ("separator", "row"), [(",", "1,10,5,20"), (" ", "1 10 5 20"), (" ", "10 20")]
)
def test_rows_that_do_not_line_up_are_refused(read, separator, row, good_rows):
    content = ("n,dec,inc\n" + "1,30,40\n" * good_rows).replace(",", separator) + row
    with pytest.raises(ValueError, match=f"values in line {good_rows + 2} "):
        read(content)


def test_magic_tilt_corrections_tables_and_repeats(read):
    sites = "site\tdir_dec\tdir_inc\tdir_tilt_correction\n1\t10\t20\t0\n" + "1\t12\t25\t100\n" * 2
    content = (
        f"tab\tlocations\nlocation\tdir_dec\tdir_inc\nx\t1\t2\n>>>>>>>>>>\ntab \tsites\t\n{sites}"
    )
    with pytest.raises(ValueError, match="table='sites'"):
        read(content)
    with pytest.raises(ValueError, match="table='sites', tilt_correction=100"):
        read(content, table="sites")
    with pytest.warns(DirstatWarning, match="Left out 1 row"):
        assert_allclose(
            read(content, table="sites", tilt_correction=100), dirstat.from_angles(dec=[12], inc=25)
        )
    assert len(read(content, table="sites", tilt_correction="all", drop_repeats=False)) == 3
    with pytest.raises(ValueError, match="line 7, column 'dir_inc'"):
        read(content.replace("\t20\t", "\tx\t"), table="sites", tilt_correction=0)
    with pytest.raises(ValueError, match="tilt_correction=100"):
        dirstat.from_dataframe(pd.read_csv(io.StringIO(sites), sep="\t"))


def test_several_files(tmp_path):
    (tmp_path / "007.csv").write_text("x,y,z,w\n0,0,1,2\n")
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress(b"z;y;x\n0;1;0\n"))
    (tmp_path / "c.csv").write_text("Specimen,x,y,z\nown,1,0,0\n")
    data = dirstat.read(str(tmp_path / "*.csv*"), axial=True)
    assert data.specimen.values.tolist() == ["007", "b", "own"]
    assert_allclose(data, np.eye(3)[::-1])
    assert_allclose(data.w, [2, np.nan, np.nan])
    (tmp_path / "d.csv").write_text("dec,inc\n10,20\n")
    with pytest.raises(ValueError, match=r"d\.csv holds"):
        dirstat.read([tmp_path / "c.csv", tmp_path / "d.csv"])
    with pytest.raises(FileNotFoundError, match="No file matches"):
        dirstat.read(tmp_path / "*.tsv")


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_what_we_store_or_export_reads_back(tmp_path):
    planes = dirstat.from_angles(strike=[10, 200], dip=[30, 80]).assign_coords(
        bed=("sample", [1, 2])
    )
    planes.to_netcdf(tmp_path / "a")
    planes.to_netcdf(tmp_path / "b", engine="scipy")
    planes.to_zarr(tmp_path / "c")
    planes.sph.to_angles("dec", "inc").to_dataframe().to_csv(tmp_path / "d", index=False)
    for name in "abcd":
        back = dirstat.read(tmp_path / name)
        assert_allclose(back, planes, atol=1e-14)
        assert (back.axial, back.frame, back.bed.values.tolist()) == (True, "ned", [1, 2])


def test_from_dataframe_keeps_its_labels():
    table = pd.DataFrame(
        {"u": [0, 3], "v": [2, 4], "Rock type": ["a", None]}, pd.Index([7, 9], name="id")
    )
    before = table.copy()
    data = dirstat.from_dataframe(table, vector=["u", "v"], axial=True)
    xr.testing.assert_allclose(
        data.drop_vars(["id", "Rock type"]), dirstat.from_vectors([[0, 1], [0.6, 0.8]], axial=True)
    )
    assert data.id.values.tolist() == [7, 9]
    assert data["Rock type"].isnull().values.tolist() == [False, True]
    pd.testing.assert_frame_equal(table, before)
    with pytest.raises(KeyError, match="inc='v'"):
        dirstat.from_dataframe(table, dec="u", inc="vv")
    with pytest.raises(TypeError, match="vector="):
        dirstat.from_dataframe(table, vectors=["u", "v"])


def test_a_spreadsheets_error_starts_no_comment(read):
    with pytest.raises(ValueError, match="line 3, column 'dec': '#VALUE!'"):
        read("dec,inc\n10,20\n#VALUE!,30\n")


def test_a_row_of_means_is_not_taken_for_a_site(read):
    with pytest.raises(ValueError, match="line 5, column 'site': 'Mean' looks like a summary"):
        read(CLEAN + "Mean,180,8,2\n")
    with pytest.warns(DirstatWarning, match="2 of them for bad values.*'Fisher mean' looks like"):
        read(CLEAN + "Fisher mean,180,8,2\nN,3,3,3\n", errors="coerce")


@pytest.mark.parametrize("label", ["SD1", "SD-3", "STD 2", "Sum04"])
def test_a_site_code_is_not_taken_for_a_summary(read, label):
    assert read(CLEAN + f"{label},180,8,2\n").site.values[-1] == label


@pytest.mark.parametrize("label", ["Mean (n = 3)", "mean n=3", "Average of 3"])
def test_a_summary_may_state_its_count(read, label):
    with pytest.raises(ValueError, match="looks like a summary"):
        read(CLEAN + f"{label},180,8,2\n")


def test_a_vector_of_no_length_is_counted_with_its_line(read):
    with pytest.warns(DirstatWarning, match="1 row with no direction.*line 3.*1 vector had zero"):
        data = read("vx,vy,vz\n0,3,4\n0,0,0\n")
    assert_allclose(data, [[0, 0.6, 0.8], [np.nan] * 3])


def test_a_repeated_magic_row_fills_the_gaps_of_the_first(read):
    rows = ["site,dir_dec,dir_inc,lat,note", "1,10,20,,first", "2,30,40,,", "1,10,20,48.5,second"]
    with pytest.warns(DirstatWarning, match="Left out 1 row"):
        data = read("\n".join(["tab\tsites", *rows]).replace(",", "\t"))
    assert_allclose(data.lat, [48.5, np.nan])
    assert data.note.values[0] == "first"


def test_limits(read, monkeypatch):
    with pytest.raises(ValueError, match="2,000"):
        read(",".join("1" * 2001))
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    long = CLEAN + "a,1,2,3\n" * 10_000
    for content in (long, gzip.compress(long.encode()), workbook(a=[["x"] * 20] * 200)):
        with pytest.raises(ValueError, match="over the limit"):
            read(content)


def test_xml_entities_are_never_expanded(read):
    doctype = '<!DOCTYPE Workbook [<!ENTITY ten "10">]>'
    declared = excel_xml([["dec", "inc"], ["&ten;", "20"]], doctype)
    with zipfile.ZipFile(book := io.BytesIO(workbook(a=ROWS)), "a") as archive:
        archive.writestr("xl/extra.xml", declared)
    for content in (declared, declared.encode("utf-16"), book.getvalue()):
        with pytest.raises(ValueError, match="document type"):
            read(content)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"dec,inc,w\n",
        "s,dec,inc\nÅéü,1,20\n".encode() + b"\xff,1,20",
        b"\x00\x01\x02\xff",
        b"PK\x03\x04junk",
        b"\x1f\x8bjunk",
        b"<?xml",
        b'a,b\n"1,2\n',
    ],
)
def test_broken_files_get_an_error_that_names_them(read, content):
    with pytest.raises(ValueError, match=r"^table\.dat: "):
        read(content)


def test_a_column_is_one_coordinate_however_each_file_spells_it(tmp_path):
    for name, header in (("a", "Fibre length"), ("b", "fibre_Length")):
        (tmp_path / f"{name}.csv").write_text(f"vx,vy,vz,{header}\n0,0,1,{ord(name)}\n")
    data = dirstat.read(tmp_path / "*.csv")
    assert set(data.coords) == {"component", "axial", "frame", "specimen", "Fibre_length"}
    assert data.Fibre_length.values.tolist() == [97, 98]


@pytest.mark.parametrize("names", [("P", "P'"), ("n", "N"), ("T+1", "T-1"), ("d1.5", "d15")])
def test_unlike_columns_of_two_files_stay_apart(tmp_path, names):
    for file, name in zip("ab", names, strict=True):
        (tmp_path / f"{file}.csv").write_text(f"vx,vy,vz,{name}\n0,0,1,5\n")
    data = dirstat.read(tmp_path / "*.csv")
    assert_allclose([data[name] for name in names], [[5, np.nan], [np.nan, 5]])


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("Length", "length", {"Length": [7, 8], "chord_length": [3, 3]}),
        ("length", "Length", {"length": [7, 8], "chord_length": [3, 3]}),
        ("Length", "LENGTH", {"Length": [7, 8], "length": [3, 3]}),
        ("width", "Length", {"width": [7, np.nan], "Length": [np.nan, 8], "length": [3, 3]}),
    ],
)
def test_measured_and_computed_lengths_never_mix(tmp_path, first, second, expected):
    for value, name in ((7, first), (8, second)):
        (tmp_path / f"{value}.csv").write_text(f"x1,y1,z1,x2,y2,z2,{name}\n0,0,0,1,2,2,{value}\n")
    data = dirstat.read(tmp_path / "*.csv")
    assert set(data.coords) == {
        "component",
        "axial",
        "frame",
        "specimen",
        *expected,
        "mid_x",
        "mid_y",
        "mid_z",
    }
    assert_allclose([data[name] for name in expected], list(expected.values()))


def test_a_comment_does_not_set_the_width_of_one_row(read):
    data = read("175,-77,13.6,A\n# moved on\n", dec=0, inc=1)
    assert_allclose(data, dirstat.from_angles(dec=[175], inc=[-77]))


def test_advice_on_several_files_repeats_the_pattern(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("theta,phi\n30,200\n")
    with pytest.warns(DirstatWarning, match=r"read\('.*\*\.csv', azimuth='phi'") as caught:
        dirstat.read(tmp_path / "*.csv")
    assert len({str(each.message) for each in caught}) == 1


def test_an_unlike_name_is_never_suggested(read):
    with pytest.raises(KeyError, match=r"the columns are 'lat', 'a', 'b'\.\"$"):
        read("lat,a,b\n1,10,20", dec="declination", inc="b")
    sites = read("lat,dec,inc\n1,10,20")
    with pytest.raises(KeyError, match=r"Add it with data.assign_coords\(\{'polarity'"):
        sites.sph.groupby("polarity")
    with pytest.raises(KeyError, match=r"groupby\('dir_polarity'\)"):
        sites.rename(lat="dir_polarity").sph.groupby("polarity")


def test_both_encodings_of_an_accent_are_one_label(read):
    data = read("site,dec,inc\nM\u00fchle,10,20\nMu\u0308hle,30,40\n")
    assert data.site.values.tolist() == ["M\u00fchle"] * 2
