"""The test of whether any direction is preferred."""

import numpy as np
import xarray as xr

from ...core.analysis import Analysis
from ...core.dependence.correlation import true_variance
from ...core.geometry import Array
from ...core.hypotheses.uniformity import missed_departures, uniformity_statistics
from ...core.record import record
from ...core.resampling.replicates import MIN_UNITS
from ...core.sample_warnings import SampleWarning
from ...engine.blocks import has_blocks
from ...engine.fields import Field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..correlated_blocks import checked_variance_fractions
from ..method import statistic
from ..resampling import independent, too_few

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
    length R. It is compared with χ² with d degrees of freedom. Bingham's is n d (d + 2) (tr T²
    - 1 / d) / 2, for the orientation tensor T, with (d - 1) (d + 2) / 2 degrees of freedom.
    Both are standard, published tests for large samples.

    Two adjustments are dirstat's own. With weights, n is the effective sample size (Σw)² / Σw².
    For blocks of a field, n is multiplied by the share of the true variance that the correlated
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
    axial, blocks = computation.marks.axial, has_blocks(computation.layout)

    def task(found: Analysis, shares: Array) -> dict[str, Field]:
        tested, counts = independent(found, blocks)
        size = tested.moments.effective_size / true_variance(1, shares)
        moments = tested.moments._replace(effective_size=size)
        statistic, pvalue = uniformity_statistics(moments, axial)
        if found.samples.nested:
            found.flag(too_few(MIN_UNITS, True), few := tested.moments.size < MIN_UNITS)
            statistic[few] = pvalue[few] = np.nan
        as_axes, as_sets = missed_departures(tested.samples, moments, pvalue)
        found.flag(_NOT_UNIFORM_AS_AXES, as_axes)
        found.flag(_BALANCED_SETS, as_sets)
        return {
            "statistic": Field(statistic, f"{'Bingham' if axial else 'Rayleigh'}'s statistic"),
            "pvalue": Field(pvalue, "p-value"),
            **counts,
        }

    author = "Bingham" if axial else "Rayleigh"
    record(f"Uniformity was tested by {author}'s test (Mardia and Jupp, 1999).")
    shares = checked_variance_fractions(computation.layout)
    return computation.per_sample(task, shares).assign_attrs(null="uniformity")
