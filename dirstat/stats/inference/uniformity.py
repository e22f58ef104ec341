"""The test of whether any direction is preferred."""

import xarray as xr

from ...core.analysis import Analysis
from ...core.inference.uniform import uniformity_test
from ...engine.fields import Field, count_field
from ...engine.layout import Dims
from ...messages import names_keywords
from ..topic import Topic


class Uniformity(Topic):
    """Rayleigh's and Bingham's tests."""

    @names_keywords
    def uniformity_test(self, dim: Dims = None) -> xr.Dataset:
        """Test each sample against the uniform law: Rayleigh's test, or for axes Bingham's.

        Rayleigh's statistic is n d R², for the mean resultant length R. Bingham's is
        n d (d + 2) (tr T² - 1 / d) / 2, for the orientation tensor T. Both have a χ² law. Neither
        sees sets that balance out; `find_sets` does. Weights are importances: n is then
        (Σw)² / Σw².

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.

        Returns
        -------
        Dataset
            `statistic`, `pvalue` and `count`.

        Examples
        --------
        >>> dirstat.from_vectors(np.eye(3), axial=True).sph.uniformity_test().pvalue.item()
        1.0
        """
        computation = self._selection.computation(dim)
        axial = computation.marks.axial

        def task(found: Analysis) -> dict[str, Field]:
            statistic, pvalue = uniformity_test(found.moments, axial)
            return {
                "statistic": Field(statistic, f"{'Bingham' if axial else 'Rayleigh'}'s statistic"),
                "pvalue": Field(pvalue, "p-value"),
                "count": count_field(found),
            }

        return computation.per_sample(task).assign_attrs(null="uniformity")
