"""Which tables and rows of a MagIC file are measurements."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning


def magic(name, *rows):
    return "\n".join([f"tab,{name}", *rows, ""]).replace(",", "\t")


def decs(data):
    return data.sph.to_angles().dec.values.round(6).tolist()


def read_bedded_sites(tmp_path, tilt, dip):
    path = tmp_path / "sites.txt"
    head = "site\tdir_dec\tdir_inc\tdir_tilt_correction\tbed_dip\tbed_dip_direction"
    path.write_text(
        f"tab\tsites\n{head}\na\t10\t40\t{tilt}\t{dip}\t20\nb\t10\t40\t{tilt}\t30\t200\n"
    )
    return dirstat.read(path)


@pytest.mark.parametrize(
    ("name", "prefix", "tilt"),
    [
        ("pmag_specimens", "specimen", "specimen_tilt_correction"),
        ("pmag_samples", "sample", "sample_tilt_correction"),
        ("pmag_results", "average", "tilt_correction"),
        ("sites", "dir", "Tilt Corr."),
    ],
)
def test_tilt_corrections_under_any_name(read, name, prefix, tilt):
    text = magic(
        name, f"aniso_tilt_correction,{prefix}_dec,{prefix}_inc,{tilt}", "0,10,20,0", "0,30,40,100"
    )
    with pytest.raises(ValueError, match="tilt_correction=100"):
        read(text)
    assert decs(read(text, tilt_correction=100)) == [30]


def test_tilt_corrections_across_files(tmp_path):
    for tilt in (0, 100):
        text = magic(
            "sites", "site,dir_dec,dir_inc,dir_tilt_correction", f"a,{10 + tilt},20,{tilt}"
        )
        (tmp_path / f"{tilt}.txt").write_text(text)
    with pytest.raises(ValueError, match=r"With the files before it.*tilt_correction=100"):
        dirstat.read(tmp_path / "*.txt")
    with pytest.warns(DirstatWarning, match=r"0\.txt': No direction has tilt_correction=100"):
        assert decs(dirstat.read(tmp_path / "*.txt", tilt_correction=100)) == [110]
    assert decs(dirstat.read(tmp_path / "*.txt", tilt_correction="all")) == [10, 110]


@pytest.mark.parametrize(
    ("name", "header", "good", "other", "kind"),
    [
        (
            "specimens",
            "dir_dec,dir_inc,method_codes",
            "DE-BFL",
            "LP-DIR-AF : DE-BFP-G",
            "plane_poles",
        ),
        (
            "pmag_specimens",
            "specimen_dec,specimen_inc,specimen_direction_type",
            "l",
            "p",
            "plane_poles",
        ),
        ("samples", "dir_dec,dir_inc,method_codes", "DE-BFP:DE-FM-LP", "DE-BFP", "plane_poles"),
        ("pmag_sites", "site_dec,site_inc,site_flag", "g", "b", "flagged_bad"),
        ("samples", "dir_dec,dir_inc,orientation_quality", "", "b", "flagged_bad"),
        ("sites", "dir_dec,dir_inc,result_type", "i", "a", "averages"),
    ],
)
def test_what_is_no_measurement_is_left_out_unless_kept(read, name, header, good, other, kind):
    text = magic(name, header, f"10,20,{good}", f"30,40,{other}")
    with pytest.warns(DirstatWarning, match=rf"Left out 1 row.*line 4.*keep=\['{kind}'\]"):
        assert decs(read(text)) == [10]
    assert decs(read(text, keep=kind)) == [10, 30]


def test_look_alikes_stay(read):
    assert len(read(magic("sites", "site,dir_dec,dir_inc,method_codes", "a,10,20,DE-BFP"))) == 1
    assert len(read("dec,inc,quality\n10,20,g\n30,40,b\n")) == 2
    assert len(read("dir_dec,dir_inc,quality\n10,20,a\n30,40,b\n")) == 2


def test_a_sites_repeat_may_differ_slightly(read):
    rows = [
        "site,dir_dec,dir_inc,dir_comp_name,vgp_lat",
        "a,299.8,85.6,A,",
        "a,299,85.7,,70",
        "b,10,20,A,",
    ]
    with pytest.warns(DirstatWarning, match="Left out 1 row"):
        data = read(magic("sites", *rows))
    assert decs(data) == [299.8, 10]
    assert_allclose(data.vgp_lat[0], 70)
    with pytest.warns(DirstatWarning, match="several different directions"):
        assert len(read(magic("sites", *rows[:2], "a,299,80,A,70"))) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            magic("specimens", "dir_dec,dir_inc,dir_comp", "10,20,A", "30,40,B", "50,60,B"),
            "'dir_comp': 'B'",
        ),
        (magic("specimens", "dir_dec,dir_inc,dir_tilt_correction", "10,20,-1"), "unoriented"),
        (magic("measurements", "dir_dec,dir_inc", "10,20"), "unoriented"),
        (magic("er_samples", "sample_lat,sample_lon", "10,20"), "positions"),
        (magic("sites", "lat,lon", "10,20"), "positions"),
        (magic("samples", "bed_dip,bed_dip_direction", "10,20"), "no magnetisations"),
    ],
)
def test_what_may_mislead_is_announced(read, text, words):
    with pytest.warns(DirstatWarning, match=words):
        read(text)


def test_quotation_marks_are_text(read):
    rows = ["site,a,b,dir_dec,dir_inc", '1,",",10,20', '2,"open,x,30,40', '3,y,shut",50,60']
    assert decs(read(magic("sites", *rows))) == [10, 30, 50]


def test_specimens_get_their_sites_and_sites_their_bedding(tmp_path):
    specimens = "tab\tspecimens\nspecimen\tsample\tdir_dec\tdir_inc\na1\ta\t1\t2\nb1\tb\t3\t4\n"
    (tmp_path / "specimens.txt").write_text(specimens)
    (tmp_path / "samples.txt").write_text("tab\tsamples\nsample\tsite\nb\t07\na\t1.10\n")
    assert dirstat.read(tmp_path / "specimens.txt").site.values.tolist() == ["1.10", "07"]
    sites = "tab\tsites\nsite\tdir_dec\tdir_inc\tbed_dip\tbed_dip_direction\n"
    sites += "a\t1\t2\t\t\na\t\t\t10\t135\n"
    (tmp_path / "sites.txt").write_text(sites)
    with pytest.warns(dirstat.DirstatWarning):
        assert dirstat.read(tmp_path / "sites.txt").bed_dip_direction[0] == 135


@pytest.mark.parametrize("drop_repeats", [True, False])
def test_empty_magic_cells_are_missing(read, drop_repeats):
    rows = ["site,dir_dec,dir_inc,dir_polarity", "a,10,20,n", "a,10,20,n", "b c,30,40,"]
    with warnings.catch_warnings(action="ignore", category=DirstatWarning):
        data = read("\n".join(["tab,sites", *rows]).replace(",", "\t"), drop_repeats=drop_repeats)
    assert data.dir_polarity.values[0] == "n"
    assert pd.isna(data.dir_polarity.values[-1])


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


def test_a_repeated_magic_row_fills_the_gaps_of_the_first(read):
    rows = ["site,dir_dec,dir_inc,lat,note", "1,10,20,,first", "2,30,40,,", "1,10,20,48.5,second"]
    with pytest.warns(DirstatWarning, match="Left out 1 row"):
        data = read("\n".join(["tab\tsites", *rows]).replace(",", "\t"))
    assert_allclose(data.lat, [48.5, np.nan])
    assert data.note.values[0] == "first"


def test_a_negative_dip_in_magic_is_the_opposite_way(tmp_path):
    level = (
        read_bedded_sites(tmp_path, 0, -30)
        .sph.untilt("bed_dip_direction", "bed_dip")
        .sph.to_angles()
    )
    assert_allclose([level.dec, level.inc], [[358.2] * 2, [69.0] * 2], atol=0.05)


def test_an_unknown_tilt_correction_is_named_and_stays_unknown(tmp_path):
    with pytest.warns(dirstat.DirstatWarning, match="-3: unknown"):
        sites = read_bedded_sites(tmp_path, -3, 30)
    with pytest.warns(dirstat.DirstatWarning, match="unknown"):
        assert sites.sph.untilt(20, 30).dir_tilt_correction.values.tolist() == [-3, -3]
