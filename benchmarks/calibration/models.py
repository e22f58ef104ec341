"""The tests of fit of the models beyond von Mises-Fisher's, and the choice among them."""

from functools import partial

import numpy as np

import dirstat

from .laws import DRAWS, UP

LAWS = {
    "Kent(12, 4)": dirstat.Kent(UP, 12, 4),
    "Watson(5)": dirstat.Bingham(UP, 5),
    "Watson(-10)": dirstat.Bingham(UP, -10),
    "Bingham(4, 12)": dirstat.Bingham(UP, [4, 12]),
    "Bingham(1, 20)": dirstat.Bingham(UP, [1, 20]),
    "Schladitz(0.3)": dirstat.AngularCentralGaussian(UP, 0.3),
    "ACG(0.4, 0.2)": dirstat.AngularCentralGaussian(UP, [0.4, 0.2]),
    "ACG(0.8, 0.1)": dirstat.AngularCentralGaussian(UP, [0.8, 0.1]),
}
OWN_MODELS = dict(
    zip(
        LAWS,
        ["kent", "watson", "watson", "bingham", "bingham", "schladitz", "acg", "acg"],
        strict=True,
    )
)
# These fits take far longer, so their rows have a share of the samples, and fewer draws.
SLOW = {"kent": 5, "schladitz": 2}


def draw(rng, count, size, law, axial=True):
    vectors = LAWS[law].sample(count * size, rng=rng).values.reshape(count, size, 3)
    if not axial and not law.startswith("Kent"):
        vectors = vectors * np.sign(vectors[..., 2:])
    return dirstat.from_vectors(vectors, axial=axial)


def rejected(rng, count, size, law, model):
    data = draw(rng, max(count // SLOW.get(model, 1), 1), size, law, axial=model != "kent")
    draws = 19 if model in SLOW else DRAWS // 2
    test = data.sph.goodness_of_fit("sample", model=model, rounding=0, n_resamples=draws, rng=rng)
    return {"": test.pvalue <= 0.05}


def chosen(rng, count, size, law):
    aic = draw(rng, max(count // 10, 1), size, law).sph.compare_models("sample").aic
    return {"": aic.idxmin("model") == OWN_MODELS[law]}


TABLES = {
    "Models: a true one rejected at 5%": [
        (f"{model} on {law}", partial(rejected, law=law, model=model), size, (3, 7))
        for law, model in OWN_MODELS.items()
        for size in (30, 200)
    ],
    "Models: a false one rejected at 5%": [
        (f"{model} on {law}", partial(rejected, law=law, model=model), 200, (50, 100))
        for model, law in [
            ("kent", "ACG(0.4, 0.2)"),
            ("watson", "Bingham(4, 12)"),
            ("bingham", "ACG(0.4, 0.2)"),
            ("schladitz", "ACG(0.4, 0.2)"),
            ("acg", "Bingham(4, 12)"),
        ]
    ],
    "Models: the true one has the least AIC": [
        (law, partial(chosen, law=law), size, target)
        for law in ("Bingham(1, 20)", "Schladitz(0.3)", "ACG(0.4, 0.2)")
        for size, target in ((30, (30, 90)), (200, (70, 100)))
    ],
}
