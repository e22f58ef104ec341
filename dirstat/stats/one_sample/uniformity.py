"""The method `uniformity_test`, of whether any direction is preferred.

The statistics are in `core/hypotheses/uniformity.py`.
"""

import numpy as np
import xarray as xr

from ...core.analysis import Analysis
from ...core.dependence.correlation import true_variance
from ...core.geometry import Array
from ...core.hypotheses.uniformity import missed_departures, uniformity_statistics
from ...core.record import record
from ...core.resampling.replicates import MIN_UNITS
from ...core.sample_warnings import SampleWarning
from ...engine.fields import Field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...engine.spatial.blocks import has_blocks
from ..correlated_blocks import checked_variance_fractions
from ..method import statistic
from ..resampling import independent_observations, too_few

_NOT_UNIFORM_AS_AXES = SampleWarning(
    "The directions in {} are far from uniform, but opposite ones cancel, so Rayleigh's test "
    "cannot see it. If x and -x mean the same, test data.assign_coords(axial=True).",
    "misleading",
)
_BALANCED_SETS = SampleWarning(
    "The directions in {} are far from uniform, but form sets that balance each other, which this "
    "test cannot see. Look at their density, or label the sets with find_sets.",
    "misleading",
)


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def uniformity_test(selection: Selection, dim: Dims = None) -> xr.Dataset:
    """Test whether each sample is uniform, by Rayleigh's test or, for axes, Bingham's.

    Rayleigh's test cannot detect opposite clusters or a girdle, and neither test detects sets
    that balance each other. A sample that passes for such a reason gets a warning. With
    `nested` the units' means are tested.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.

    Returns
    -------
    Dataset
        `statistic`, `pvalue` and `count`.

    See Also
    --------
    fabric : How a sample departs from uniformity.
    find_sets : Several clusters in one sample.

    Notes
    -----
    Rayleigh's statistic is n d R², for n directions with d components and the mean resultant
    length R. It is compared with χ² with d degrees of freedom. Bingham's is
    n d (d + 2) (tr T² - 1 / d) / 2, for the orientation tensor T, with (d - 1) (d + 2) / 2 degrees
    of freedom. Both are standard, published tests for large samples.

    Two adjustments are dirstat's own. With weights, n is the effective sample size (Σw)² / Σw².
    For blocks of a field, n is multiplied by the fraction of the true variance that the correlated
    blocks show.

    References
    ----------
    Mardia and Jupp (1999), Directional Statistics, Wiley.

    Examples
    --------
    >>> dirstat.from_vectors(np.eye(3), axial=True).sph.uniformity_test().pvalue.item()
    1.0
    """
    computation = selection.computation(dim, nested=True)
    axial = computation.marks.axial
    author = "Bingham" if axial else "Rayleigh"
    units_are_blocks = has_blocks(computation.layout)

    def task(analysis: Analysis, variance_fractions: Array) -> dict[str, Field]:
        observed, counts = independent_observations(analysis, blocks=units_are_blocks)
        # Blocks that hide some of the variance are worth fewer independent observations.
        size = observed.moments.effective_size / true_variance(1, variance_fractions)
        moments = observed.moments._replace(effective_size=size)
        statistics, pvalues = uniformity_statistics(moments, axial)
        if analysis.samples.nested:
            has_too_few = observed.moments.size < MIN_UNITS
            analysis.flag(too_few(MIN_UNITS, are_units=True), has_too_few)
            statistics[has_too_few] = np.nan
            pvalues[has_too_few] = np.nan
        fails_as_axes, has_sets = missed_departures(observed.samples, moments, pvalues)
        analysis.flag(_NOT_UNIFORM_AS_AXES, fails_as_axes)
        analysis.flag(_BALANCED_SETS, has_sets)
        return {
            "statistic": Field(statistics, f"{author}'s statistic"),
            "pvalue": Field(pvalues, "p-value"),
            **counts,
        }

    record(f"Uniformity was tested by {author}'s test (Mardia and Jupp, 1999).")
    variance_fractions = checked_variance_fractions(computation.layout)
    return computation.per_sample(task, variance_fractions).assign_attrs(null="uniformity")
