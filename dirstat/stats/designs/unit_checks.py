"""The checks of a design's units, with their warnings: too small, unequal, unbalanced or unpaired.

The tests and the estimates share them. `units.py` has the units themselves.
"""

import numpy as np

from ...core.designs.contrast import Cell
from ...core.designs.links import linked
from ...core.designs.summaries import Summaries
from ...core.designs.unseen_strays import may_lack_strays
from ...core.geometry import Array
from ...core.hypotheses.centers import MANY_UNITS
from ...core.moments import effective_size
from ...core.resampling.replicates import MIN_SAMPLE_SIZE, MIN_UNITS
from ...core.sample_warnings import SampleWarning
from ...messages import warn
from .units import Units

# Units of fewer directions than this may lack their population's strays. See the rows of
# benchmarks/calibration/studies.py.
_SMALL_UNIT = 30
# That biases a comparison with units that have over this many times as many. See the same rows.
_VERY_UNEQUAL = 3
# A bias of this many standard errors takes the coverage of a 95% interval to 92%.
_LARGE_BIAS = 0.5
# Units whose own spread is under this fraction of their sample's are unlike specimens. Chosen.
_NARROW_UNITS = 0.5
# A test of directions rejects too often if a sample has so few units, and another this many times
# as many. See the rows "Three mixes of 40" of benchmarks/calibration/studies.py.
_UNBALANCED_RATIOS = {3: 2, 4: 4, 5: 4, 6: 4}
# A sample with this fraction of the typical size costs an ANOVA-type test a quarter of its power.
# See the rows "A sixth group" of benchmarks/calibration/studies.py.
_MASKING_FRACTION = 1 / 4
# A test with a p-value under this has rejected at the usual levels, so its power does not matter.
_CLEAR_PVALUE = 0.01
# A message names at most this many units. Chosen.
MAX_UNITS_NAMED = 8

UNTESTABLE = SampleWarning(
    "A test of {} is NaN, since the observations do not vary, or are too few for so many "
    "differences at once."
)
_UNEQUAL_UNITS = SampleWarning(
    f"A typical unit of {{}} has fewer than {_SMALL_UNIT} directions and under a third as many as "
    "another's, so it often lacks the rare strays and seems better aligned. Treat a p-value above "
    "0.001 with caution.",
    "assumed",
)
_UNSEEN_STRAYS = SampleWarning(
    "The directions in {} are so few and close that a few strays, which they may lack, would "
    "change the result by more than its stated error. If the material has strays, measure several "
    "hundred directions.",
    "assumed",
)
_BIASED = SampleWarning(
    "The units of {} are too small or too nearly circular for their contours, whose bias may "
    "exceed the stated error: an axis ratio is too large. Only tests between units of equal sizes "
    "hold, so measure more directions in each.",
    "misleading",
)
_POOLED = SampleWarning(
    f"A unit of {{}} has fewer than {MIN_SAMPLE_SIZE} directions, so the units are pooled by their "
    "weights and do not count once each, as are any that they are tested against. Leave that unit "
    "out to have each count once.",
    "assumed",
)
_WITHIN_UNITS = SampleWarning(
    "The spread of {} is that within each unit, and leaves out the larger spread between them. For "
    "that, take the median of each unit first, and compare those.",
    "misleading",
)
UNBALANCED = SampleWarning(
    "There are very few units in {}, and twice as many or more in another. A true null hypothesis "
    "may then be rejected about 9% of the time at the 5% level, above all if the few come from "
    "the more variable population.",
    "assumed",
)
MASKING = SampleWarning(
    "There are far fewer observations in {} than in the other groups, and that uncertainty can "
    "hide differences between those others from the overall test. Read pvalue_adjusted of "
    "compare(), which tests each pair by its own errors.",
    "misleading",
)


def unbalanced_samples(samples: Array, counts: Array) -> list[int]:
    """Return the samples that get the warning `UNBALANCED` in a test of directions.

    `samples` are the numbers of those tested together, and `counts` how many units each has.
    """
    ratios = np.array([_UNBALANCED_RATIOS.get(count, np.nan) for count in counts.tolist()])
    return list(samples[counts.max() >= ratios * counts])


def effective_counts(units: Units, samples: Array) -> Array:
    """Return the samples' numbers of units, or without `nested` their effective sizes."""
    if units.is_nested:
        return units.counts[samples]
    weights = [units.summaries.of(sample).weight for sample in samples]
    return np.array([effective_size(each) if len(each) else 0 for each in weights])


def masking_samples(samples: Array, sizes: Array, pvalue: float) -> list[int]:
    """Return the samples that get the warning `MASKING` in an ANOVA-type test with this p-value.

    That test sets all differences against the sum of the samples' variances, which one small sample
    can dominate. `samples` are the numbers of those tested together, and `sizes` their sizes.
    """
    if not pvalue > _CLEAR_PVALUE:
        return []
    return list(samples[sizes <= _MASKING_FRACTION * np.median(sizes)])


def flag_unit_sizes(units: Units, samples: Array) -> None:
    """Flag those of the samples with these numbers whose units' sizes may mislead a test."""
    samples = samples[units.counts[samples] >= MIN_UNITS]
    if len(samples) >= 2 and not units.measure.is_direction:
        flag_pooling(units, samples)
        flag_bias(units, samples)
        _flag_unequal_counts(units, samples)


def flag_pooling(units: Units, samples: Array) -> None:
    """Flag those of some samples whose units enter otherwise than a user would expect.

    One tiny unit may pool large ones. And very many narrow units, such as fibres that each have
    many voxels, are more likely parts of one sample, whose own spread is wanted.
    """
    if not units.is_nested:
        return
    count_once = {sample: units.count_once(np.array([sample])) for sample in samples.tolist()}
    for sample in count_once:
        rows = units.summaries.of(sample)
        if not count_once[sample]:
            if any(count_once.values()) or np.median(rows.size) >= _SMALL_UNIT:
                units.flagged[_POOLED].add(sample)
        elif units.measure.origin == "median" and len(rows.unit) >= MANY_UNITS:
            (pooled,) = units.estimates((sample,), count_once=False)
            if rows.values.mean() < _NARROW_UNITS * pooled:
                units.flagged[_WITHIN_UNITS].add(sample)


def flag_bias(units: Units, samples: Array) -> None:
    """Flag the samples whose units' bias would show in one interval, or in a test between several.

    A test suffers only if the biases differ, and under its null hypothesis only the units' sizes
    can make them differ.
    """
    tables = [units.summaries.of(sample) for sample in samples]
    if not any(rows.bias.any() for rows in tables):
        return
    links = [linked(rows.values, units.measure.link)[0] for rows in tables]
    variances = np.array([values.var(ddof=1) / len(values) for values in links])
    biases = np.array([rows.bias.mean() for rows in tables])
    if len(samples) > 1:
        inverse_sizes = np.array([np.mean(1 / rows.size) for rows in tables])
        largest = inverse_sizes.argmin()
        biases *= 1 - inverse_sizes[largest] / inverse_sizes
        variances += variances[largest]
    units.flagged[_BIASED].update(samples[biases > _LARGE_BIAS * np.sqrt(variances)].tolist())


def flag_biased_slope(units: Units, sample: int, rows: Summaries, slope: Cell) -> None:
    """Flag a sample whose units change in size along x so much that their bias makes a trend.

    `rows` are the observations of its trend, whose last value is x.
    """
    if not rows.bias.any():
        return
    bias_by_size = np.mean(rows.bias * rows.size) / rows.size
    offsets = rows.values[:, -1] - rows.values[:, -1].mean()
    bias_of_slope = offsets @ bias_by_size / (offsets @ offsets)
    if abs(bias_of_slope) > _LARGE_BIAS * np.sqrt(slope.covariance[0, 0]):
        units.flagged[_BIASED].add(sample)


def flag_unseen_strays(units: Units, samples: Array) -> None:
    """Flag those of some samples whose mean over small units one stray would change."""
    for sample in samples.tolist():
        if units.are_mostly_large(sample):
            continue
        assert units.measure.stray_moments is not None
        stray = units.measure.stray_moments(units.layout.marks.axial)
        rows = units.pooled.of(sample)
        if may_lack_strays(rows.values[:, 0], rows.weight, *stray):
            units.flagged[_UNSEEN_STRAYS].add(sample)


def _flag_unequal_counts(units: Units, samples: Array) -> None:
    """Flag those of the samples with these numbers whose units are far smaller than another's.

    It concerns only units that count once each, by the log or the logit of a mean. The permutations
    of pooled directions allow for their numbers.
    """
    measure = units.measure
    if not measure.is_mean or measure.link == "identity" or not units.count_once(samples):
        return
    sizes = np.array([np.median(units.summaries.of(sample).size) for sample in samples])
    is_small = (sizes < _SMALL_UNIT) & (sizes * _VERY_UNEQUAL < sizes.max())
    units.flagged[_UNEQUAL_UNITS].update(samples[is_small].tolist())


def check_pairing(units: Units, samples: Array, argument: str) -> None:
    """Warn of the units that are missing from some repeated measures, and refuse if none recurs.

    Each row of `samples` has the numbers of samples that should hold the same units. `argument` is
    how the user asked for that, as in "paired=True".
    """
    missing = []
    any_recurs = False
    for row in samples:
        units_by_sample = [units.summaries.of(sample).unit for sample in row]
        all_units, counts = np.unique(np.concatenate(units_by_sample), return_counts=True)
        any_recurs |= bool((counts > 1).any())
        for sample, present in zip(row, units_by_sample, strict=True):
            missing += [(unit, sample) for unit in np.setdiff1d(all_units, present)]
    if not missing:
        return
    if not any_recurs:
        raise ValueError(
            f"With {argument}, each unit must be in every sample, but none is in more than "
            "one. Give .sph.nested() a label that a unit keeps from one sample to the next. "
            "If the labels are file names such as 'A1_before', first take out the part that "
            "stays the same, as in data['beam'] = data.specimen.str.replace('_.*', '')."
        )
    named = [
        f"{units.name(unit)} is not in {units.layout.names().one(sample)}"
        for unit, sample in missing[:MAX_UNITS_NAMED]
    ]
    if len(missing) > MAX_UNITS_NAMED:
        named.append(f"and {len(missing) - MAX_UNITS_NAMED:,} more")
    warn(
        "Some units are not in every sample, and are left out of tests that pair them: "
        f"{'; '.join(named)}."
    )
