"""The tests and intervals that are measured, a line for each.

A check's function takes a view of run × group × sample, the law and a seed. It returns for each run
whether the null hypothesis was rejected at 5%, or the truth covered at 95%. If it measures several
things at once, it returns a dictionary of those.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from .alternatives import flattened, narrowing, one_narrower, one_sided, one_turned, turning
from .laws import Z

# All directions are turned by this, so that no result leans on the frame.
FRAME = Rotation.from_rotvec([0.3, -0.9, 0.5]).as_matrix()
REFERENCE = FRAME @ Z
# The ranges in per cent within which a rate is right.
LEVEL = (2.5, 7.5)
COVERAGE = (92, 97.5)


class Check(NamedTuple):
    """A test or an interval.

    Attributes
    ----------
    name : str
        Its name in the table.
    function : callable
        Makes the call, as the module describes.
    trait : str
        What must be true of a law for it to meet the null hypothesis.
    alternative : callable or None
        For a test, how the null hypothesis is made false. None marks an interval.
    groups : tuple of int
        The numbers of groups that are tried.
    takes_weights : bool
        Whether it is tried with weights too.
    """

    name: str
    function: Callable
    trait: str
    alternative: Callable | None = None
    groups: tuple[int, ...] = (1,)
    takes_weights: bool = True

    @property
    def target(self):
        return COVERAGE if self.alternative is None else LEVEL


def _reference(of):
    return {"reference": REFERENCE} if of == "alignment" else {}


def compare(of, view, law, rng):
    result = view.compare("sample", along="group", of=of, rng=rng, **_reference(of))
    return result.overall_pvalue <= 0.05


def anova(of, view, law, rng):
    return view.groupby("group").anova(["group", "sample"], of=of, **_reference(of)).pvalue <= 0.05


def regress(of, view, law, rng):
    return view.regress("position", "sample", of=of, **_reference(of)).pvalue <= 0.05


def one_sample(method, view, law, rng, **keywords):
    return getattr(view, method)("sample", rng=rng, **keywords).pvalue <= 0.05


def uniformity(view, law, rng):
    return view.uniformity_test("sample").pvalue <= 0.05


def _covers(result, truths):
    return {
        name: (result[f"{name}_low"] <= truth) & (truth <= result[f"{name}_high"])
        for name, truth in truths.items()
    }


def region(of, view, law, rng):
    center = FRAME @ (np.array([0, 1, 0]) if of == "pole" else getattr(law, of))
    return view.confidence_region(dim="sample", of=of, points=center, tau=0.5, rng=rng).contains


def median_and_contours(scatter, view, law, rng):
    result = view.confidence_region(
        dim="sample", points=FRAME @ law.median, tau=0.5, scatter=scatter, rng=rng
    )
    covers = _covers(result, law.contours[scatter])
    if scatter == "robust":
        del covers["circular_angle"]
        return covers
    return {"median": result.contains, **covers}


def alignment(view, law, rng):
    return _covers(view.fabric("sample", reference=REFERENCE, level=0.95), law.alignment)


def ratio(of, view, law, rng):
    result = view.compare("sample", along="group", of=of, rng=rng, **_reference(of))
    return _covers(result, {"odds_ratio" if of == "alignment" else "mean_angle_ratio": 1})


def cone(view, law, rng):
    fit = view.fit_vmf("sample")
    return fit.center.sph.angle_to(FRAME @ law.mean) <= fit.alpha95


def between_groups(name, function, of, trait, alternative, groups=(2, 12)):
    return Check(name, partial(function, of), trait, alternative, groups)


def unweighted(name, method, trait, alternative, **keywords):
    function = partial(one_sample, method, **keywords)
    return Check(name, function, trait, alternative, takes_weights=False)


symmetry = partial(unweighted, method="symmetry_test")
goodness = partial(unweighted, method="goodness_of_fit")

# The overall test that `compare` makes of 12 spreads or alignments is that of `anova`, and so is
# that of 12 medians in all but large samples. Their 66 pairs are left out, to save time.
CHECKS = [
    between_groups("anova of medians", anova, "median", "centred", one_turned),
    between_groups("anova of spreads", anova, "spread", "centred", one_narrower),
    between_groups("anova of alignments", anova, "alignment", "centred", one_narrower),
    between_groups("compare medians", compare, "median", "centred", one_turned),
    between_groups("compare spreads", compare, "spread", "centred", one_narrower, (2,)),
    between_groups("compare alignments", compare, "alignment", "centred", one_narrower, (2,)),
    between_groups("compare means", compare, "mean", "rotational", one_turned),
    between_groups("compare poles", compare, "pole", "girdle", one_turned),
    between_groups("compare distributions", compare, "distribution", "centred", one_narrower, (2,)),
    Check("regress median", partial(regress, "median"), "centred", turning),
    Check("regress spread", partial(regress, "spread"), "centred", narrowing),
    Check("regress alignment", partial(regress, "alignment"), "centred", narrowing),
    symmetry("rotational symmetry", trait="rotational", alternative=flattened),
    symmetry("elliptical symmetry", trait="elliptical", alternative=one_sided, null="elliptical"),
    symmetry(
        "robust elliptical symmetry",
        trait="elliptical",
        alternative=one_sided,
        null="elliptical",
        scatter="robust",
    ),
    symmetry("skewness", trait="symmetric", alternative=one_sided, against="skewness"),
    goodness("fit of Fisher's law", trait="vmf", alternative=flattened),
    goodness(
        "fit of the angular central Gaussian", trait="acg", alternative=one_sided, model="acg"
    ),
    Check("uniformity", uniformity, "uniform", flattened),
    Check("region", partial(median_and_contours, "covariance"), "centred"),
    Check("robust region", partial(median_and_contours, "robust"), "centred"),
    Check("region of the mean", partial(region, "mean"), "centred"),
    Check("region of the pole", partial(region, "pole"), "girdle"),
    Check("alpha95", cone, "vmf", takes_weights=False),
    Check("fabric", alignment, "centred"),
    Check("ratio of alignments", partial(ratio, "alignment"), "centred", groups=(2,)),
    Check("ratio of spreads", partial(ratio, "spread"), "centred", groups=(2,)),
]
