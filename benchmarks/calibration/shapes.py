"""The warnings that a centre misleads or is poorly determined, `find_sets`, and the robust pole."""

from functools import partial
from itertools import product

import numpy as np

import dirstat
from dirstat.core.analysis import Analysis
from dirstat.core.samples.in_memory import ArraySamples
from dirstat.core.shapes.diagnosis import diagnose

from .laws import from_tangents, mat, turned, with_outliers


def diagnosed(vectors, axial=True):
    analysis = Analysis(ArraySamples.from_stack(vectors, axial=axial))
    return diagnose(analysis.samples, analysis.moments)


def warned(vectors, axial=True):
    """Return for each sample whether it is warned that its centre misleads."""
    diagnosis = diagnosed(vectors, axial)
    return diagnosis.several_sets | diagnosis.girdle | diagnosis.close_peaks


def undetermined(vectors, axial=True):
    """Return for each sample whether it is warned that its centre is poorly determined."""
    return diagnosed(vectors, axial).poorly_determined


def cluster(rng, count, size, sd=8, ratio=1, outliers=0.0):
    core = from_tangents(rng.normal(size=(count, size, 2)) * [sd, sd / ratio])
    return with_outliers(rng, core, outliers)


def two_sets(rng, count, size, apart, share=0.5, sd=8):
    vectors, first = cluster(rng, count, size, sd), round(share * size)
    return np.concatenate([vectors[:, :first], turned(vectors[:, first:], apart)], axis=1)


def joint_sets(rng, count, size):
    """Three sets of 40 to 70 poles each, and a tenth as many strays. The rest is NaN."""
    sets = [turned(cluster(rng, count, 70), *turn) for turn in ((0, 0), (80, 0), (70, 1))]
    for each in sets:
        each[np.arange(70) >= rng.integers(40, 71, (count, 1))] = np.nan
    return with_outliers(rng, np.concatenate(sets, axis=1), 0.1)


def false_alarms(rng, count, size, warning=warned, deviations=(10, 30)):
    """The worst of 12 sorts of cluster for each of the standard deviations."""
    count = min(count, max(200 * count * 5 // size, 5))
    sorts = product(deviations, (1, 2, 4), (0, 0.1), (False, True))
    found = [warning(cluster(rng, count, size, *law), axial) for *law, axial in sorts]
    return {"": max(found, key=np.mean)}


def kent(rng, count, size):
    drawn = dirstat.Kent([0, 0, 1], 5, 2).sample(count * size, rng=rng)
    return drawn.values.reshape(count, size, 3)


def close_peaks(rng, count, size):
    """Two peaks of 1° that are 5° apart, across a cluster that is 6° long."""
    sides = rng.choice([-2.5, 2.5], (count, size, 1)) * [0, 1]
    return from_tangents(rng.normal(size=(count, size, 2)) * [6, 1] + sides)


def stretched(rng, count, size, scales):
    """The directions of normal vectors with these standard deviations."""
    return rng.normal(size=(count, size, 3)) * scales


def arc(rng, count, size):
    """Poles of a fold, which fill 140° of a great circle evenly, give or take 8°."""
    along = rng.uniform(-70, 70, (count, size))
    return from_tangents(np.stack([along, rng.normal(0, 8, (count, size))], axis=-1))


def caught(rng, count, size, law, warning=warned, **how):
    return {"": warning(law(rng, count, size, **how))}


def either(vectors):
    """Return for each sample of axes whether it gets any warning about its centre."""
    return warned(vectors) | undetermined(vectors)


def sets_found(rng, count, size, law, expected, **how):
    count = max(count // (4 if size < 10**4 else 20), 1)
    labels = dirstat.from_vectors(law(rng, count, size, **how), axial=True).sph.find_sets("sample")
    return {"": labels.fillna(0).max("sample") == expected}


def best_of_all_pairs(vectors):
    """Return the least mean angle, in degrees, to a great circle through two unit vectors."""
    first, second = np.triu_indices(len(vectors), 1)
    poles = np.cross(vectors[first], vectors[second])
    poles /= np.linalg.norm(poles, axis=1, keepdims=True)
    return np.degrees(np.arcsin(np.abs(poles @ vectors.T).clip(0, 1)).mean(axis=1).min())


def robust_poles(rng, count, size):
    data = dirstat.from_vectors(with_outliers(rng, mat(rng, max(count // 4, 1), size, 12), 0.1))
    found = data.sph.girdle("sample", scatter="robust").mean_angle
    return {"": np.abs(found - [best_of_all_pairs(each) for each in data.values]) < 1e-9}


MOST = (95, 100)
UNIFORM = partial(stretched, scales=[1, 1, 1])
CONCRETE = partial(stretched, scales=[0.65, 0.45, 1])
WIDE_CONCRETE = partial(stretched, scales=[0.76, 0.46, 1])
PLATE = partial(stretched, scales=[0.6, 0.1, 1])
TABLES = {
    "Warned that one centre misleads": [
        *(
            ("One cluster, the worst of 24 sorts", false_alarms, n, (0, 1))
            for n in (10, 30, 100, 1000, 10**5)
        ),
        ("One cluster, Kent(5, 2)", partial(caught, law=kent), 200, (0, 1)),
        ("Two peaks 5° apart, sd 1°", partial(caught, law=close_peaks), 1000, MOST),
        ("Planar mat", partial(caught, law=mat), 100, MOST),
        ("Cross-ply", partial(caught, law=two_sets, apart=90), 100, MOST),
        *(
            (
                f"Two sets 60° apart, {words}, sd {sd}°",
                partial(caught, law=two_sets, apart=60, share=share, sd=sd),
                100,
                target,
            )
            for words, share, least in (("50:50", 0.5, 80), ("70:30", 0.7, 45))
            for sd, target in ((8, MOST), (12, MOST), (15, (least, 100)))
        ),
        ("An even arc of 140°", partial(caught, law=arc), 500, MOST),
    ],
    "Warned that the centre is poorly determined": [
        *(
            (
                f"One cluster of {sd}°, the worst of 12 sorts",
                partial(false_alarms, warning=undetermined, deviations=[sd]),
                n,
                (0, most),
            )
            for sd, n, most in ((15, 10, 1), (20, 10, 5), (20, 20, 1), (30, 20, 45), (30, 100, 1))
        ),
    ],
    "Warned of the centre in either way": [
        (name, partial(caught, law=law, warning=either), n, target)
        for name, law, n, target in (
            ("Uniform axes", UNIFORM, 20, MOST),
            ("Uniform axes", UNIFORM, 2000, MOST),
            ("Planar mat", mat, 20, (90, 100)),
            ("Cast concrete", CONCRETE, 20, (75, 100)),
            ("Cast concrete", CONCRETE, 200, (0, 5)),
            ("Wide concrete", WIDE_CONCRETE, 4500, (0, 1)),
            ("Moulded plate", PLATE, 20, (65, 100)),
            ("Moulded plate", PLATE, 200, (0, 10)),
            ("Moulded plate", PLATE, 2000, (0, 1)),
        )
    ],
    "The right number of sets": [
        *(
            (
                "One cluster, 20° by 10°",
                partial(sets_found, law=cluster, expected=1, sd=20, ratio=2),
                n,
                MOST,
            )
            for n in (10, 30, 200, 3000, 10**5)
        ),
        (
            "Two sets 45° apart, 70:30, sd 8°",
            partial(sets_found, law=two_sets, expected=2, apart=45, share=0.7),
            200,
            MOST,
        ),
        (
            "Three joint sets of 40 to 70, 10% background",
            partial(sets_found, law=joint_sets, expected=3),
            165,
            MOST,
        ),
        ("None in a planar mat", partial(sets_found, law=mat, expected=0), 200, MOST),
    ],
    "The robust pole is the best of all pairs": [
        ("A mat with 10% outliers", robust_poles, n, (99, 100)) for n in (40, 200)
    ],
}
