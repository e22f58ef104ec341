"""The checks of a design's units, with their warnings: too unequal, unbalanced or unpaired.

`anova`, `compare` and `regress` share them. `units.py` has the units themselves.
"""

import numpy as np

from ...core.geometry import Array
from ...core.resampling.replicates import MIN_UNITS
from ...core.sample_warnings import SampleWarning
from ...messages import warn
from .units import Units

# Units of fewer directions than this may lack their population's strays. See the rows of
# benchmarks/calibration/studies.py.
_SMALL_UNIT = 30
# That biases a comparison with units that have over this many times as many. See the same rows.
_VERY_UNEQUAL = 3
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
UNBALANCED = SampleWarning(
    f"There are only {MIN_UNITS} units in {{}}, and twice as many or more in another. "
    f"If those {MIN_UNITS} come from the more variable population, a true null hypothesis is "
    "rejected about 9% of the time at the 5% level.",
    "assumed",
)


def unbalanced_samples(samples: Array, counts: Array) -> list[int]:
    """Return the samples that get the warning `UNBALANCED` in a test of directions.

    `samples` are the numbers of those tested together, and `counts` how many units each has.
    """
    is_small = (counts == MIN_UNITS) & (counts.max() >= 2 * MIN_UNITS)
    return list(samples[is_small])


def flag_unequal_counts(units: Units, samples: Array) -> None:
    """Flag those of the samples with these numbers whose units are far smaller than another's.

    It concerns only units that count once each, by a spread or an alignment. Strays hardly move a
    median, and the permutations of pooled directions allow for their numbers.
    """
    samples = samples[units.counts[samples] >= MIN_UNITS]
    if units.of == "median" or len(samples) < 2 or not units.are_replicates(samples):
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
