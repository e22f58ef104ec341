"""The tests of `compare`, each as one record."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.designs.contrast import contrast, differences, interval
from ...core.designs.omnibus import box_test, centring
from ...core.geometry import Array, norm
from ...core.hypotheses import centers
from ...core.hypotheses.centers import MANY_UNITS, CenterEstimate, TestResult
from ...core.hypotheses.energy import energy_test
from ...core.resampling.replicates import MIN_SAMPLE_SIZE, MIN_UNITS, Center, Draws, Sample
from .units import Units


@dataclass
class Comparisons:
    """The samples that are compared with one another, with all that a test may need of them."""

    numbers: Array
    axial: bool
    paired: bool
    level: float
    draws: Draws
    evidence: CenterEstimate | None = None
    units: Units | None = None
    members: dict[int, Sample] = field(default_factory=dict)
    # The call's seed, and each sample's key for its own draws.
    seed: int = 0
    keys: Array | None = None

    def draws_for(self, places: Array) -> Draws:
        """Return the draws of a test of some of the samples, which no other sample affects."""
        assert self.keys is not None
        return replace(self.draws, rng=np.random.default_rng([self.seed, *self.keys[places]]))

    def evidence_of(self, places: Array) -> CenterEstimate:
        """Return what was gathered of some of the samples."""
        assert self.evidence is not None
        return CenterEstimate(*(column[places] for column in self.evidence))


class Test(NamedTuple):
    """How samples are compared. `judge` takes sets of samples, as set × sample, and tests each."""

    judge: Callable[[Comparisons, Array], list[TestResult]]
    # What `dirstat.describe` says was tested, with its sources.
    words: str
    # The variables that come before the p-values, and those that come after.
    before: tuple[str, ...]
    after: tuple[str, ...] = ()
    statistic: str = "Wald statistic"
    center: Center = "median"
    # What is gathered of each sample as a whole. A test with none needs only its units.
    gather: Callable[[Sample, Draws], tuple[Any, ...]] | None = None
    uses_units: bool = False
    # The fewest independent directions in a sample.
    least: int = MIN_UNITS
    # For a simulated p-value, how many draws it takes for each of `n_resamples`.
    draws_each: int = 0
    needs_members: bool = False
    # Whether centres that are nearly opposite, or cells of very different sizes, get a warning.
    is_of_centers: bool = False
    needs_3d: bool = False


def _by_centers(family: Comparisons, sets: Array) -> list[TestResult]:
    if sets.shape[1] == 2:
        found = centers.center_contrasts(family.evidence_of(sets), family.axial)
        return [TestResult(*pair, {}) for pair in zip(found.wald, found.pvalue, strict=True)]
    tested = box_test(
        centers.center_cells(family.evidence_of(sets[0]), family.axial), centring(sets.shape[1])
    )
    return [TestResult(tested.statistic, tested.pvalue, {})]


def _by_means(family: Comparisons, sets: Array) -> list[TestResult]:
    return [
        centers.mean_test(family.evidence_of(own), family.axial, family.draws_for(own))
        for own in sets
    ]


def _by_energy(family: Comparisons, sets: Array) -> list[TestResult]:
    return [
        energy_test(
            [family.members[number] for number in family.numbers[own]], family.draws_for(own)
        )
        for own in sets
    ]


def _by_units(family: Comparisons, sets: Array) -> list[TestResult]:
    return [_contrast_units(family, family.numbers[own]) for own in sets]


def _contrast_units(family: Comparisons, samples: Array) -> TestResult:
    units, paired = family.units, family.paired
    assert units is not None
    as_replicates = paired or units.of != "spread" or units.counts[samples].max() < MANY_UNITS
    cells = units.cells(samples[None] if paired else samples[:, None], as_replicates)
    if len(samples) > 2:
        overall = box_test(cells, centring(len(samples)))
        return TestResult(overall.statistic, overall.pvalue, {})
    tested = contrast(cells, differences(2))
    figures: dict[str, Any] = {"n_pairs": units.count_common(samples)} if paired else {}
    if units.of == "median":
        figures["angle"] = norm(tested.estimate)
    else:
        ratios = np.exp([tested.estimate[0], *interval(tested, family.level)[:, 0]])
        first, second = units.unlinked(np.concatenate([cell.estimate for cell in cells]))
        figures |= {"alignment_first": first, "alignment_second": second}
        figures |= zip(_ODDS if units.of == "alignment" else _RATIO, ratios, strict=True)
    return TestResult(float(tested.wald), float(tested.pvalue), figures)


def _size_alone(member: Sample, draws: Draws) -> tuple[Any, ...]:
    return member.size, np.nan, np.nan


_SHAPES = ("angle", "spread_ratio", "ellipticity_ratio")
_RATIO, _ODDS = (
    (name, f"{name}_low", f"{name}_high") for name in ("mean_angle_ratio", "odds_ratio")
)
_WALD = "by the test of Krishnamoorthy and Yu (2004)"
_OF_CENTERS = Test(
    _by_centers,
    f"Medians were compared {_WALD}",
    _SHAPES,
    ("rounding",),
    gather=centers.center_evidence,
    least=MIN_SAMPLE_SIZE,
    is_of_centers=True,
)
_ALIGNMENT = Test(
    _by_units,
    f"The logits of orientation numbers were compared {_WALD}",
    ("alignment_first", "alignment_second", *_ODDS),
    uses_units=True,
)
TESTS = {
    "median": _OF_CENTERS,
    "pole": _OF_CENTERS._replace(
        words=f"The poles of girdles were compared {_WALD}", before=("angle",), center="pole"
    ),
    "alignment": _ALIGNMENT,
    "spread": Test(
        _by_units,
        f"The logarithms of mean angles to the median were compared {_WALD}",
        _SHAPES,
        ("rounding", *_RATIO),
        gather=_size_alone,
        uses_units=True,
        least=MIN_SAMPLE_SIZE,
    ),
    "mean": Test(
        _by_means,
        "Mean directions were compared by the V of Watson (1983), with the critical angle of "
        "McFadden and McElhinny (1990)",
        _SHAPES,
        ("rounding", "critical_angle"),
        statistic="Watson's V",
        center="mean",
        gather=centers.mean_evidence,
        draws_each=centers.WATSON_DRAWS,
        is_of_centers=True,
        needs_3d=True,
    ),
    "distribution": Test(
        _by_energy,
        "Distributions were compared by permuting the energy statistic of Rizzo and Székely (2010)",
        _SHAPES,
        ("rounding",),
        statistic="energy statistic",
        gather=_size_alone,
        least=1,
        draws_each=1,
        needs_members=True,
        is_of_centers=True,
    ),
}
PAIRED_TESTS = {
    "median": Test(_by_units, f"The medians of paired units were compared {_WALD}", ("angle",)),
    "spread": Test(_by_units, f"The mean angles of paired units were compared {_WALD}", _RATIO),
    "alignment": _ALIGNMENT._replace(
        words=f"The orientation numbers of paired units were compared {_WALD}"
    ),
}
PAIRED_TESTS = {name: test._replace(uses_units=True) for name, test in PAIRED_TESTS.items()}
