"""A mistaken call is refused with the call that was meant, if that is clear."""

import numpy as np
import pytest
import xarray as xr

import dirstat

MISTAKES = [
    (lambda d: d.rename(component="xyz").sph.median(), r"from_vectors\(data, component='xyz'\)"),
    (lambda d: d.sph.quantile(25), r"tau=0\.25"),
    (lambda d: d.sph.quantile([25, 50]), r"tau=\[0\.25, 0\.5\]"),
    (lambda d: d.sph.trim(np.nan), r"tau=0\.5"),
    (lambda d: d.sph.trim([0.1, 0.2]), r"tau=0\.1"),
    (lambda d: d.sph.quantile("sample"), r"quantile\(0\.25, dim='sample'\)"),
    (lambda d: dirstat.from_angles(lon=10, lat=120), r"lat must.*120.*from_angles\(lon="),
    (lambda d: dirstat.from_angles(lon=1, lat=45, degrees=False), "degrees=True"),
    (lambda d: dirstat.from_angles(dec=999, inc=4), "NaN"),
    (lambda d: dirstat.from_angles(declination=1, inclination=2), r"Try from_angles\(dec=..., inc"),
    (lambda d: dirstat.from_angles(dec=[1, 2], inc=[1, 2, 3]), "shapes"),
    (lambda d: dirstat.from_vectors(np.ones((3, 500))), "component=0"),
    (lambda d: dirstat.from_vectors([0, 0, 1], axial="False"), "axial=True"),
    (lambda d: d.sph.weighted(-d.length), r"clip\(min=0\)"),
    (lambda d: d.sph.weighted(d.length.where(d.x > 1)).median(), r"w\.where"),
    (lambda d: d.sph.weighted(d.length.values), "xr.DataArray"),
    (lambda d: d.sph.weighted(d.length[:5]), "line up"),
    (lambda d: d.sph.weighted("specimen"), "groupby"),
    (lambda d: d.sph.median("samples"), "dim='sample'"),
    (lambda d: d.sph.median("specimen"), r"groupby\('specimen'\)"),
    (lambda d: d.sph.groupby("speciman"), r"groupby\('specimen'\)"),
    (lambda d: d.sph.fit(centre=[0, 0, 1]), r"fit\(center=...\)"),
    (lambda d: d.sph.median(axial=True), r"assign_coords\(axial=True\)"),
    (lambda d: d.sph.fit(scatter="robus"), "scatter='robust'"),
    (lambda d: d.sph.depth(kind="eliptical"), "kind='elliptical'"),
    (lambda d: d.sph.fit(center=[0, 0, 0]), r"such as \[0, 0, 1\]"),
    (lambda d: d.sph.to_angles("dec", "inc"), r"to_angles\('azimuth', 'colatitude'\)"),
    (lambda d: d.sph.transform(inverse=True), "fit=fit"),
    (lambda d: d.sph.transform(fit=d.sph.groupby("region").fit()), r"groupby\('region'\)"),
    (lambda d: d.sph.depth(points=d.assign_coords(axial=False)), "axial=True"),
    (lambda d: d.sph.depth(points=d.assign_coords(frame="ned")), "frame='xyz'"),
    (lambda d: d[:, :2].sph.contour(0.5), "3 components"),
    (
        lambda d: xr.concat(
            [d, d.assign_coords(axial=False)], "sample", coords="different", compat="equals"
        ).sph.median(),
        r"mix axial and directed.*assign_coords\(axial=True\)",
    ),
]


@pytest.mark.parametrize(("mistake", "advice"), MISTAKES)
def test_errors_give_the_corrected_call(mistake, advice):
    with pytest.raises((ValueError, TypeError, KeyError), match=advice):
        mistake(dirstat.datasets.fibre_specimens())


@pytest.mark.parametrize(
    "mistake",
    [
        lambda d: d.sph.plot(colour_by="red"),
        lambda d: d.sph.fit(title="A"),
        lambda d: d.sph.fit(scatter="fisher"),
        lambda d: d.sph.median("time"),
        lambda d: dirstat.from_angles(alpha=1, beta=2),
        lambda d: dirstat.read("a.csv", delimiter=";"),
    ],
)
def test_with_no_good_guess_none_is_made(mistake):
    with pytest.raises((ValueError, TypeError)) as refusal:
        mistake(dirstat.datasets.fibre_specimens())
    assert "Try" not in str(refusal.value)


@pytest.mark.parametrize(
    ("method", "how"),
    [
        ("quantile", {"tau": 25}),
        ("quantile", {"tau": [25, 50]}),
        ("trim", {"tau": [0.1, 0.2]}),
        ("median", {"dim": "samples"}),
        ("fit", {"scatter": "robus"}),
        ("depth", {"kind": "eliptical"}),
        ("contour", {"tau": 0.5, "n_vertices": 2}),
        ("density", {"bandwidth": -1}),
        ("confidence_region", {"level": 95, "n_resamples": 39}),
        ("goodness_of_fit", {"kappa": -1}),
        ("plot", {"projection": "equal area"}),
        ("plot", {"select": {"specimen": "b"}}),
        ("plot", {"col": "region", "col_wrap": 1.5}),
    ],
)
@pytest.mark.filterwarnings("ignore:Far directions")
def test_a_suggested_argument_runs(method, how):
    call = getattr(dirstat.datasets.fibre_specimens()[500:700].sph, method)
    with pytest.raises((ValueError, TypeError, KeyError)) as refusal:
        call(**how)
    assert (
        call(**how | eval(f"dict({refusal.value.args[0].split('Try ')[1].rstrip('.')})"))
        is not None
    )


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda view: view.summary(0.25), "summary(tau=0.25)"),
        (lambda view: view.girdle(0.25), "girdle(tau=0.25)"),
        (lambda view: view.outliers(0.99), "outliers(level=0.99)"),
        (lambda view: view.confidence_region("time"), "confidence_region(dim='time')"),
        (lambda view: view.trim("time"), "trim(0.25, dim='time')"),
        (lambda view: view.rolling(time=3).compare(), "coarsen or resample"),
        (lambda view: view.rolling(time=3).anova(), "coarsen or resample"),
        (lambda view: view.rolling(time=3, station=2), "rolling(depth=30)"),
        (lambda view: view.rolling(time=0), "time=8"),
    ],
)
def test_errors_show_the_call_that_was_meant(wind, call, meant):
    with pytest.raises((TypeError, ValueError)) as error:
        call(wind.sph)
    assert meant in str(error.value)
