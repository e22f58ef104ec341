"""Data as they are collected: nested, rounded, weighted, with outliers. Angles are degrees."""

from functools import partial

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

import dirstat
from dirstat.core.analysis import Analysis
from dirstat.core.dependence.neighbours import neighbours_are_alike
from dirstat.core.samples.in_memory import ArraySamples

from .laws import DRAWS, UP, KnownMiss, fisher, from_tangents, mat, normal, turned


def mixes(
    rng,
    count,
    size,
    units=(5, 5),
    between=3,
    within=(18, 12),
    shift=0,
    wider=1,
    uneven=False,
    heavy=False,
    lengths=False,
):
    """Specimens in mixes. Each has its own centre, and a spread that varies by a tenth."""
    sizes = np.resize([size // 4, 2 * size, size] if uneven else [size], sum(units))
    unit, mix = (
        np.repeat(np.arange(sum(units)), sizes),
        np.repeat(np.repeat(np.arange(len(units)), units), sizes),
    )
    shape = (count, len(unit))
    tangent = (
        rng.normal(size=(*shape, 2))
        * within
        * np.exp(rng.normal(0, 0.1, (count, sum(units), 1)))[:, unit]
    )
    if heavy:
        tangent *= 0.6 / np.sqrt(rng.chisquare(3, (*shape, 1)) / 3)
    tangent[:, mix == 1] *= wider
    vectors = from_tangents(tangent + rng.normal(0, between, (count, sum(units), 2))[:, unit])
    vectors[:, mix == 1] = turned(vectors[:, mix == 1], shift)
    data = dirstat.from_vectors(vectors, axial=True).assign_coords(
        mix=("sample", mix), unit=("sample", unit)
    )
    if lengths:
        return data.sph.weighted(xr.DataArray(rng.lognormal(0, 0.7, shape), dims=data.dims[:2]))
    return data.sph


def compare(rng, count, size, test="median", nested=True, **law):
    view = mixes(rng, count, size, **law).groupby("mix")
    view = view.nested("unit") if nested else view
    found = view.compare("sample", along="mix", test=test, n_resamples=DRAWS, rng=rng)
    return {"": found.overall_pvalue <= 0.05}


def covers(region, truth=UP):
    """Whether the ellipse holds the truth. One that could not be found does not."""
    across = xr.dot(
        region["axes"],
        xr.DataArray(truth, dims=("dim_0", "component")[-np.ndim(truth) :]),
        dim="component",
    )
    sine = np.sqrt((across**2).sum("axis"))
    offset = across / sine * np.degrees(np.arcsin(sine.clip(max=1))) / region.semi_axes
    return (offset**2).sum("axis", skipna=False) <= 1


def region(rng, count, size, of="median", nested=True, **law):
    view = mixes(rng, count, size, **law)
    view = view.nested("unit") if nested else view
    return {
        "": covers(
            view.confidence_region(0.95, "sample", of=of, tau=0.5, n_resamples=DRAWS, rng=rng)
        )
    }


def pole(rng, count, size, scatter):
    view = dirstat.from_vectors(mat(rng, count, size, 12), axial=True).sph
    return {
        "": covers(
            view.confidence_region(
                0.95, "sample", of="pole", tau=0.5, scatter=scatter, n_resamples=DRAWS, rng=rng
            )
        )
    }


def cone(fit):
    """Whether alpha95 holds z, among the samples that have one."""
    return (fit.center.sph.angle_to(UP) <= fit.alpha95)[fit.alpha95.notnull()]


def site_means(rng, count, size, **law):
    return {"": cone(mixes(rng, count, size, **law).nested("unit").fit_vmf("sample"))}


def axial_cone(rng, count, size, kappa):
    return {"": cone(fisher(rng, count, size, kappa, axial=True).sph.fit_vmf("sample"))}


def mat_has_cone(rng, count, size):
    return {
        "": dirstat.from_vectors(mat(rng, count, size), axial=True)
        .sph.fit_vmf("sample")
        .alpha95.notnull()
    }


def nested_test(rng, count, size, method, **law):
    test = getattr(mixes(rng, count, size, **law).nested("unit"), method)
    return {"": test("sample", n_resamples=DRAWS, rng=rng).pvalue <= 0.05}


def watson(rng, count, size, kappas):
    sizes = (size, 3 * size)
    groups = [fisher(rng, count, *each) for each in zip(sizes, kappas, strict=True)]
    data = xr.concat(groups, "sample", coords="minimal", compat="equals")
    view = data.assign_coords(group=("sample", np.repeat([0, 1], sizes))).sph.groupby("group")
    return {"": view.compare("sample", along="group", test="mean", rng=rng).overall_pvalue <= 0.05}


def voxels(rng, count, size):
    """Two fields of 4 × 4 blocks, smoothed with an sd of one voxel."""
    side = round(size**0.5)
    noise = gaussian_filter(
        rng.normal(size=(count, 2, side, side, 2)), (0, 0, 1, 1, 0), mode="wrap"
    )
    field = xr.DataArray(from_tangents(35 * noise), dims=("run", "field", "y", "x", "component"))
    found = field.sph.nested(y=side // 4, x=side // 4).compare(
        ["y", "x"], along="field", n_resamples=DRAWS, rng=rng
    )
    return {"": found.overall_pvalue <= 0.05}


def compass(rng, count, size, method, **how):
    """Directions with κ = 100 about anywhere up to 70° steep, read to 5°."""
    centers = dirstat.from_angles(
        dec=rng.uniform(0, 360, count), inc=rng.uniform(0, 70, count)
    ).rename(sample="dim_0")
    exact = (
        fisher(rng, count, size, 100).assign_coords(frame="ned").sph.rotate(start=UP, end=centers)
    )
    read = dirstat.from_angles(**(5 * (exact.sph.to_angles() / 5).round())).sph
    found = getattr(read, method)(dim="sample", n_resamples=DRAWS, rng=rng, **how)
    return {"": found.pvalue <= 0.05 if "pvalue" in found else covers(found, centers.values)}


def after_transform(rng, count, size, ratio):
    """A law with κ = 30 that was stretched, tested for that κ."""
    drawn = fisher(rng, count, size, 30).values
    tangent = (
        drawn[..., :2]
        * (np.degrees(np.arccos(drawn[..., 2])) / np.linalg.norm(drawn[..., :2], axis=-1))[
            ..., None
        ]
    )
    view = dirstat.from_vectors(from_tangents(tangent * [ratio, 1])).sph
    return {
        "": view.goodness_of_fit(
            "sample", kappa=30, kind="elliptical", n_resamples=DRAWS, rng=rng
        ).pvalue
        <= 0.05
    }


def any_outlier(rng, count, size, ratio=1, kind="elliptical"):
    data = normal(rng, count, size, (0.08 * ratio, 0.08))
    if kind == "girdle":
        data = dirstat.from_vectors(mat(rng, count, size, 5))
    return {"": data.sph.outliers("sample", kind=kind).any("sample")}


def far_cluster(rng, count, size):
    vectors = normal(rng, count, size, (0.16, 0.08)).values
    vectors[:, : size // 20] = turned(vectors[:, : size // 20], 60, about=0)
    return {"": dirstat.from_vectors(vectors).sph.outliers("sample")[:, : size // 20].all("sample")}


def neighbours(rng, count, size, units, **law):
    view = mixes(rng, count, size // units, units=(units,), **law)
    found = Analysis(
        ArraySamples.from_stack(view.trim(0, "sample", kind="circular").values, axial=True)
    )
    return {"": neighbours_are_alike(found.samples, found.moments)}


def _aim(law):
    """With three specimens in a mix, a test may be conservative."""
    return (1, 7) if law.get("units") == (3, 3) else LEVEL


LEVEL, COVER = (3, 7), (92, 97)
SITES = {"between": 8, "within": (5, 5)}
DESIGNS = {
    **{f"{k} specimens a mix": {"units": (k, k)} for k in (3, 5, 12)},
    "4 and 7 specimens of unequal sizes": {"units": (4, 7), "uneven": True},
    "5 specimens, heavy tails": {"heavy": True},
    "5 specimens, length weights": {"lengths": True},
}
TABLES = {
    "As collected: true null rejected at 5%": [
        *(
            (f"Common {test}, {name}", partial(compare, test=test, **law), 200, _aim(law))
            for test in ("median", "spread")
            for name, law in DESIGNS.items()
        ),
        (
            "Common median, 5 specimens, without `nested`",
            partial(compare, nested=False),
            50,
            KnownMiss(27, 37),
        ),
        *(
            (
                f"Common {test}, 12 sites",
                partial(compare, test=test, units=(12, 12), **SITES),
                5,
                LEVEL,
            )
            for test in ("median", "mean", "spread", "distribution")
        ),
        (
            "Common median, 40 fibres in segments",
            partial(compare, units=(40, 40), between=12, within=(3, 3)),
            4,
            LEVEL,
        ),
        ("Common median, smooth fields, blocks of 24 smoothing lengths", voxels, 96**2, LEVEL),
        ("Common median, smooth fields, blocks of only 8", voxels, 32**2, LEVEL),
        *(
            (
                f"Common {test}, no units, length weights",
                partial(compare, test=test, nested=False, units=(60, 60), lengths=True),
                1,
                LEVEL,
            )
            for test in ("median", "spread", "distribution")
        ),
        (
            "Common spread, 10 and 40 directions",
            partial(compare, test="spread", nested=False, units=(10, 40)),
            1,
            LEVEL,
        ),
        *(
            (
                "Watson's V, against 3 n with κ 4 times less",
                partial(watson, kappas=(80, 20)),
                n,
                LEVEL,
            )
            for n in (3, 10)
        ),
        *(
            (
                f"`{method}`, 12 sites",
                partial(nested_test, method=method, units=(12,), **SITES),
                5,
                LEVEL,
            )
            for method in ("symmetry_test", "goodness_of_fit")
        ),
        ("Rotational symmetry, read to 5°", partial(compass, method="symmetry_test"), 100, LEVEL),
        ("Goodness of fit, read to 5°", partial(compass, method="goodness_of_fit"), 100, LEVEL),
        (
            "Goodness of fit, κ given, read to 5°",
            partial(compass, method="goodness_of_fit", kappa=100),
            100,
            LEVEL,
        ),
        *(
            (
                f"Goodness of fit, κ given, elliptical, axis ratio {ratio}",
                partial(after_transform, ratio=ratio),
                100,
                LEVEL,
            )
            for ratio in (1, 2)
        ),
    ],
    "As collected: false null rejected at 5%": [
        ("5 specimens a mix, medians 10° apart", partial(compare, shift=10), 200, (64, 100)),
        (
            "5 specimens a mix, one 1.5 times as wide",
            partial(compare, test="spread", wider=1.5),
            200,
            (92, 100),
        ),
    ],
    "As collected: truth covered at 95%": [
        *((f"Median, {k} specimens", partial(region, units=(k,)), 200, COVER) for k in (3, 5, 12)),
        (
            "Median, 7 specimens of unequal sizes",
            partial(region, units=(7,), uneven=True),
            200,
            COVER,
        ),
        *((f"Median, {k} sites", partial(region, units=(k,), **SITES), 5, COVER) for k in (5, 12)),
        ("Mean, 12 sites", partial(region, of="mean", units=(12,), **SITES), 5, COVER),
        ("`alpha95`, 12 sites", partial(site_means, units=(12,), **SITES), 5, COVER),
        (
            "Median, length weights",
            partial(region, nested=False, units=(1,), between=0, lengths=True),
            100,
            COVER,
        ),
        *(
            ("Mean", partial(region, of="mean", nested=False, units=(1,), between=0), n, COVER)
            for n in (12, 60)
        ),
        (
            "Median, untrimmed, heavy tails",
            partial(region, nested=False, units=(1,), between=0, heavy=True),
            60,
            COVER,
        ),
        *(
            (f"Pole, {scatter}", partial(pole, scatter=scatter), 60, COVER)
            for scatter in ("covariance", "robust")
        ),
        ("Median, read to 5°", partial(compass, method="confidence_region", tau=0.5), 100, COVER),
        *(
            (f"`alpha95` of axes, κ = {kappa}", partial(axial_cone, kappa=kappa), n, COVER)
            for kappa, n in ((2, 100), (2, 1000), (5, 30))
        ),
    ],
    "As collected: anything flagged": [
        *(
            (f"`outliers`, clean, axis ratio {ratio}", partial(any_outlier, ratio=ratio), n, LEVEL)
            for ratio in (1, 3)
            for n in (10, 20, 100, 1000)
        ),
        *(
            (f"`outliers`, clean, {kind}", partial(any_outlier, kind=kind), n, LEVEL)
            for kind in ("circular", "girdle")
            for n in (10, 100)
        ),
        ("`outliers`, all of a far cluster of 5%", far_cluster, 100, (99, 100)),
        *(
            ("Alike neighbours, independent rows", partial(neighbours, units=1), n, (0, 1))
            for n in (30, 1000)
        ),
        ("Alike neighbours, 5 specimens", partial(neighbours, units=5), 1000, (70, 100)),
        ("Alike neighbours, 12 sites", partial(neighbours, units=12, **SITES), 60, (70, 100)),
        ("A planar mat has an `alpha95`", mat_has_cone, 100, (0, 2)),
    ],
}
