import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from dirstat import DirstatWarning
from tests import plain
from tests.engine.test_layout import each_method


def by_hand(vectors):
    return xr.DataArray(vectors, dims=("sample", "component"))


@pytest.mark.parametrize("size", [50, 40_000])
def test_any_length_is_normalised_and_the_input_is_untouched(rng, size):
    points = plain.cloud(rng, size)
    scaled = points * 10.0 ** rng.uniform(-250, 250, (size, 1))
    scaled.flags.writeable = False
    xr.testing.assert_allclose(by_hand(scaled).sph.summary(), by_hand(points).sph.summary())
    assert_allclose(dirstat.from_vectors(scaled), points)


@pytest.mark.parametrize("dtype", [np.int16, np.float32, ">f8"])
@pytest.mark.parametrize("size", [50, 40_000])
def test_other_types(rng, dtype, size):
    vectors = (plain.cloud(rng, size) * 30_000).astype(dtype)
    xr.testing.assert_allclose(
        by_hand(vectors).sph.summary(), by_hand(vectors.astype(float)).sph.summary(), rtol=1e-9
    )


@pytest.mark.parametrize("size", [50, 40_000])
@pytest.mark.parametrize("build", [by_hand, dirstat.from_vectors])
def test_zero_and_infinite_vectors_are_missing_and_counted_once(rng, size, build):
    points = plain.cloud(rng, size)
    spoilt = np.vstack([points, [[0, 0, 0], [np.inf, 0, 1], [np.nan, 0, 1]]])
    with pytest.warns(DirstatWarning, match="2 vectors of zero or infinite length") as caught:
        depth = build(spoilt).sph.depth()
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert_allclose(depth, np.r_[by_hand(points).sph.depth(), [np.nan] * 3])


@pytest.fixture(params=[np.float64, np.float32])
def degenerate(rng, request):
    turn = rng.uniform(0, 1, 9)
    groups = {
        "good": plain.cloud(rng, 20),
        "one": [[1, 2, 3]],
        "same": [[1, 1, 2], [2, 2, 4], [3, 3, 6]],
        "arc": np.stack([np.cos(turn), np.sin(turn)], axis=-1) @ plain.rotation(rng)[:2],
        "void": [[np.nan] * 3] * 2,
    }
    labels = np.repeat(list(groups), [len(each) for each in groups.values()])
    data = dirstat.from_vectors(np.vstack(list(groups.values())).astype(request.param))
    return data.assign_coords(site=("sample", labels))


@pytest.mark.parametrize("scatter", ["covariance", "robust"])
def test_degenerate_groups_give_what_is_defined_with_one_warning(degenerate, scatter):
    with pytest.warns(DirstatWarning) as caught:
        table = degenerate.sph.groupby("site").summary(scatter=scatter)
    (message,) = (str(each.message) for each in caught)
    assert all(repr(name) in message for name in ("one", "same", "arc", "void"))
    assert "good" not in message
    flat = table.sel(site=["one", "same", "arc"])
    assert flat[["median_azimuth", "circular_angle"]].to_dataarray().notnull().all()
    assert flat[["axis_ratio", "minor_angle", "major_angle"]].to_dataarray().isnull().all()
    assert table.sel(site="void").drop_vars("count").to_dataarray().isnull().all()
    alone = degenerate[:20].sph.summary(scatter=scatter)
    xr.testing.assert_allclose(table.sel(site="good", drop=True), alone)


def test_trimming_keeps_degenerate_groups_whole(degenerate):
    view = degenerate.sph.groupby("site")
    with pytest.warns(DirstatWarning, match="trimming removes nothing"):
        trimmed, depth = view.trim(0.9), view.depth()
    assert_array_equal(trimmed[20:], degenerate[20:])
    assert trimmed[:20, 0].count() == 3
    assert_array_equal(depth.notnull(), degenerate.site == "good")


@each_method
@pytest.mark.parametrize("vectors", [np.empty((0, 3)), np.full((4, 3), np.nan)])
def test_nothing_at_all(method, vectors):
    with pytest.warns(DirstatWarning, match="No directions"):
        found = method(by_hand(vectors).sph)
    assert not found.any() if found.dtype == bool else found.isnull().all()


def test_balanced_directions_have_no_mean():
    with pytest.warns(DirstatWarning, match="no mean"):
        assert dirstat.from_vectors(np.eye(3), axial=True).sph.mean().isnull().all()


def test_opposite_clusters_are_pointed_out(rng):
    in_plane = plain.cloud(rng, 300, (0.2, 0.2))[:, ::-1]
    folded = dirstat.from_vectors(in_plane * np.sign(in_plane[:, 2:]))
    for data in (folded, dirstat.datasets.osler(), dirstat.datasets.mcmurdo()):
        with pytest.warns(DirstatWarning, match=r"axial=True.*groupby"):
            data.sph.median()
    strays = dirstat.from_vectors(plain.with_outliers(rng, plain.cloud(rng, 600), 0.3))
    assert strays.sph.median()[2] > 0.99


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
def test_a_suggested_argument_runs(method, how):
    call = getattr(dirstat.datasets.fibre_specimens()[500:700].sph, method)
    with pytest.raises((ValueError, TypeError, KeyError)) as refusal:
        call(**how)
    assert (
        call(**how | eval(f"dict({refusal.value.args[0].split('Try ')[1].rstrip('.')})"))
        is not None
    )


def test_the_manuals_concat_shows_a_mix_under_any_defaults():
    axes = dirstat.datasets.fibre_specimens()
    with xr.set_options(use_new_combine_kwarg_defaults=True):
        mixed = xr.concat(
            [axes, axes.assign_coords(axial=False)], "sample", coords="different", compat="equals"
        )
    with pytest.raises(ValueError, match="mix axial and directed"):
        mixed.sph.median()
