"""Right numbers where labels, units, rotations and positions come together."""

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import dirstat
from dirstat.core.analysis import Analysis
from dirstat.core.sample_warnings import SampleWarning
from dirstat.engine.fields import Field
from dirstat.engine.selection import Selection

X = [1, 0, 0]
ENDS = ["x1", "y1", "z1", "x2", "y2", "z2"]
STUDY = dirstat.datasets.fibre_study()
OUTLETS = STUDY[STUDY.position == "outlet"]


def fibres_from(rows):
    return dirstat.from_dataframe(pd.DataFrame(rows, columns=ENDS))


@pytest.mark.parametrize("of", ["median", "spread", "alignment"])
@pytest.mark.parametrize("label", ["time", "northing"])
@pytest.mark.filterwarnings("ignore:Neighbouring")
def test_a_large_label_that_is_constant_in_each_unit_gives_the_slope_between_them(rng, of, label):
    scan = np.repeat(np.arange(8), 500)
    times = pd.date_range("2024-03-04 10:03:17", periods=8, freq="5min")
    labels = {"scan": scan, "time": times[scan], "days": scan / 288}
    labels |= {"northing": 5_432_109.87 + scan / 288, "w": rng.random(4000)}
    data = dirstat.from_vectors(rng.normal(X, 0.15, (4000, 3)) + np.outer(scan, [0, 0.05, 0]))
    data = data.assign_coords({name: ("sample", values) for name, values in labels.items()})
    view, how = data.sph.weighted("w").nested("scan"), {"reference": X} if of == "alignment" else {}
    found, expected = (view.regress(on, of=of, **how) for on in (label, "days"))
    assert_allclose(found.slope, expected.slope, rtol=1e-4)


@pytest.mark.parametrize("of", ["median", "spread", "alignment"])
@pytest.mark.filterwarnings("ignore:Neighbouring")
def test_rows_with_no_value_of_on_are_left_out_of_their_units(of):
    dose = pd.factorize(OUTLETS.specimen.values, sort=True)[0] ** 1.5
    lost = (np.abs(OUTLETS.values[:, 0]) < 0.8) & (dose > 10)
    data = OUTLETS.assign_coords(dose=("sample", np.where(lost, np.nan, dose)))
    how = {"of": of, "reference": X if of == "alignment" else None}
    with pytest.warns(dirstat.DirstatWarning, match=f"missing for {lost.sum()} directions"):
        found = data.sph.nested("specimen").regress("dose", **how)
    xr.testing.assert_allclose(found, data[~lost].sph.nested("specimen").regress("dose", **how))


@pytest.mark.parametrize(
    "change",
    [
        lambda steps: steps.assign_coords(fraction=100 * steps.fraction.values),
        lambda steps: steps.rename(fraction="unfolding"),
        lambda steps: steps.drop_attrs(),
        lambda steps: steps.drop_vars("fraction"),
        lambda steps: steps.drop_vars("untilted_share"),
    ],
)
def test_untilting_steps_stay_apart_under_any_label(change):
    steps = dirstat.datasets.osler().sph.flip().sph.untilt(120, 30, fraction=[0, 0.5, 1])
    steps.fraction.attrs["long_name"] = "unfolding"
    assert change(steps).sph.fit_vmf()["count"].values.tolist() == [30] * 3


def test_steps_that_a_release_stored_stay_apart():
    steps = dirstat.datasets.osler().sph.flip().sph.untilt(120, 30, fraction=[0, 1])
    steps = steps.drop_vars("untilted_share")
    steps.fraction.attrs = {"long_name": "share of the tilt removed"}
    assert steps.sph.median().shape == (2, 3)


def test_other_words_change_no_number():
    flat = dirstat.from_angles(azimuth=[10, 20, 40]).sph.to_angles()
    renamed = flat.assign(azimuth=flat.azimuth.assign_attrs(long_name="heading"))
    pd.testing.assert_frame_equal(
        *(dirstat.to_table(each, toward=[-1, -0.1]) for each in (flat, renamed))
    )
    field = dirstat.datasets.laminate()[::3, :26, ::3]
    sets = field.sph.find_sets().assign_attrs(long_name="ply")
    assert field.sph.groupby(sets).mean()["set"].dtype.kind == "i"


def test_kent_is_fitted_to_the_means_of_units():
    found = OUTLETS.sph.nested("specimen").fit_kent()
    expected = OUTLETS.sph.groupby("specimen").mean().sph.fit_kent()
    assert_allclose([found.kappa, found.beta], [expected.kappa, expected.beta], rtol=1e-5)
    assert (found.n_units, found["count"]) == (10, 2000)


def test_a_new_warning_is_heard_and_a_bare_key_is_refused():
    def run(finding):
        def task(found: Analysis):
            found.flag(finding, np.array([True]))
            return {"size": Field(found.moments.size, "")}

        return Selection(OUTLETS).computation(None).per_sample(task)

    with pytest.warns(dirstat.DirstatWarning, match="Something new in the sample"):
        run(SampleWarning("Something new in {}."))
    with pytest.raises(TypeError, match="takes a SampleWarning"):
        run("something_new")


@pytest.mark.parametrize("named_by", ["standard_name", "name", "label"])
def test_cf_components_are_put_in_their_places(named_by):
    values = {"upward_air_velocity": 0.2, "eastward_wind": 1.0, "northward_wind": 0.5}
    keys = "abc" if named_by == "standard_name" else values
    wind = xr.Dataset(
        {
            key: ("t", [value], {"standard_name": name} if named_by == "standard_name" else {})
            for key, (name, value) in zip(keys, values.items(), strict=True)
        }
    )
    wind = wind.to_dataarray("component") if named_by == "label" else wind
    found = dirstat.from_vectors(wind, frame="ned").squeeze()
    assert_allclose(found, np.array([0.5, 1, -0.2]) / np.sqrt(1.29))


def test_components_that_do_not_say_where_they_point_are_not_taken_silently():
    wind = xr.Dataset({name: ("t", [1.0]) for name in "uvw"})
    with pytest.warns(dirstat.DirstatWarning, match="taken as north, east and down"):
        dirstat.from_vectors(wind, frame="ned")
    wind.u.attrs["standard_name"] = "eastward_wind"
    with pytest.raises(ValueError, match="do not all say which way"):
        dirstat.from_vectors(wind, frame="ned")


@pytest.mark.parametrize("degrees", [True, False])
@pytest.mark.parametrize("wrap", [lambda q: q, lambda q: xr.DataArray(q, dims="sample")])
def test_pints_units_outrank_the_default(wrap, degrees):
    quantity = pint.get_application_registry().Quantity
    dec, inc = wrap(quantity(np.array([np.pi / 2]), "rad")), wrap(quantity(np.array([30.0]), "deg"))
    found = dirstat.from_angles(dec=dec, inc=inc, degrees=degrees)
    assert_allclose(found, [[0, np.sqrt(0.75), 0.5]], atol=1e-12)
    turned = found.sph.rotate(axis=[0, 0, 1], angle=dec, degrees=degrees)
    assert_allclose(turned, [[-np.sqrt(0.75), 0, 0.5]], atol=1e-12)


@pytest.mark.parametrize("chunks", [None, 20])
def test_rotating_about_a_point_turns_the_whole_fibres(rng, chunks):
    ends, pivot = rng.uniform(0, 10, (50, 2, 3)), np.array([1, 2, 3])
    turn = Rotation.from_rotvec([0.3, -1, 0.5])
    expected = fibres_from((turn.apply(ends.reshape(-1, 3) - pivot) + pivot).reshape(-1, 6))
    fibres = fibres_from(ends.reshape(-1, 6))
    found = (fibres.chunk(sample=chunks) if chunks else fibres).sph.rotate(turn, about=pivot)
    xr.testing.assert_allclose(found.compute(), expected)
    assert (found.sph.crossing(z=4) == expected.sph.crossing(z=4)).all()


def test_each_specimen_turns_about_its_own_point(rng):
    fibres = fibres_from(rng.uniform(0, 10, (6, 6))).assign_coords(beam=("sample", list("ababab")))
    pivots = xr.DataArray([[0, 0, 0], [5, 0, 0]], {"beam": ["a", "b"]}, ("beam", "component"))
    found = fibres.sph.rotate(axis=[0, 0, 1], angle=180, about=pivots)
    assert_allclose(found.mid_x, np.tile([0, 10], 3) - fibres.mid_x)
    with pytest.raises(ValueError, match="lie on a grid"):
        dirstat.datasets.laminate().sph.rotate(axis=X, angle=5, about=[0, 0, 0])


@pytest.mark.parametrize("method", ["rotate", "untilt"])
def test_midpoints_that_were_left_behind_warn_ever_after(rng, method):
    fibres = fibres_from(rng.uniform(0, 10, (50, 6))).assign_coords(frame="ned")
    turned = (
        fibres.sph.untilt(90, 30) if method == "untilt" else fibres.sph.rotate(axis=X, angle=30)
    )
    turned = turned[::2].sph.rotate(axis=X, angle=5, about=[0, 0, 0])
    for call in (lambda: turned.sph.crossing(z=4), lambda: turned.sph.cut(z=[0, 4])):
        with pytest.warns(dirstat.DirstatWarning, match="midpoints were not"):
            call()


@pytest.mark.parametrize("coarse", ["directions", "another axis"])
def test_float32_far_from_the_origin_keeps_its_pieces(coarse):
    fibre = fibres_from([[4e6, 0, 1e5 + 0.85, 4e6, 0, 1e5 + 2]]).astype("f4")
    if coarse == "another axis":
        fibre = fibre.assign_coords(mid_x=fibre.mid_x.astype("f4"))
    assert_allclose(fibre.sph.cut(z=1e5 + np.arange(4.0)).length, [0.15, 1], rtol=1e-5)
    assert fibre.sph.crossing(z=1e5 + 0.9).item()


def test_the_share_outside_the_edges_is_of_length():
    pieces = fibres_from([[0, 0, 0, 0, 0, 9], [1, 0, 0, 1, 0, 1]]).sph.cut(z=[0, 3])
    assert pieces.outside_share == pytest.approx(6 / 10)


def test_too_many_pieces_are_refused_at_once():
    fibres = fibres_from(np.tile([0, 0, 0, 1, 1, 10], (50_000, 1)))
    with pytest.raises(ValueError, match="5,000,000,000 pieces, and the limit is 10,000,000"):
        fibres.sph.cut(z=np.linspace(0, 10, 100_001))


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_the_spread_of_small_specimens_is_not_biased_low(rng):
    """For normal tangents with the deviation s, the mean angle to the true centre is s √(π/2)."""
    data = dirstat.from_vectors(rng.normal([0, 0, 1], [0.02, 0.02, 0], (2, 3000, 10, 3)))
    ax = data.sph.groupby("dim_0").nested("dim_1").plot.compare(of="spread")
    (units,) = (line.get_ydata() for line in ax.lines if line.get_gid() == "units")
    assert np.mean(units) == pytest.approx(np.degrees(0.02 * np.sqrt(np.pi / 2)), rel=0.015)
    pooled = data.sph.groupby("dim_1").plot.compare(
        dim=["dim_1", "sample"], of="spread", select={"dim_0": 0}
    )
    (centres,) = (line.get_ydata() for line in pooled.lines if line.get_gid() == "profile")
    assert np.mean(centres) == pytest.approx(np.degrees(0.02 * np.sqrt(np.pi / 2)), rel=0.025)


def test_a_result_describes_itself_even_from_a_file(tmp_path):
    view = STUDY.sph.groupby("mix").weighted("length").nested("specimen")
    region = view.confidence_region(0.9, rng=7)
    dirstat.write(region, tmp_path / "region.nc")
    words, *sources = dirstat.describe(xr.load_dataset(tmp_path / "region.nc")).split("\n\n")
    assert words == (
        "A 90% confidence region was found for the median, with intervals for the quantiles of "
        "Hauch and Redenbach (2022). The sampling errors came from a jackknife over the units "
        "(Efron and Tibshirani, 1993). "
        "There were 2 samples of 3,000 axes, grouped by mix. They were weighted by length. The "
        "independent units were given by specimen, with 5 in a sample. The random seed was 7. The "
        f"analysis used dirstat {dirstat.__version__}."
    )
    assert [source.split(" (")[0] for source in sources] == [
        "Efron and Tibshirani",
        "Hauch and Redenbach",
    ]
    with pytest.raises(ValueError, match="whole Dataset"):
        dirstat.describe(region.semi_axes)
