"""The von Mises-Fisher distribution with which `plot.qq` and `plot.tail` compare a sample."""

from ...core.analysis import Analysis
from ...core.distributions import fisher
from ...core.geometry import Array
from ...engine.fields import Field
from ..facets import Facets


def fitted_kappa(facets: Facets, transformed: bool = False) -> Array:
    """Return each sample's maximum-likelihood concentration κ about the centre that is drawn.

    With `transformed` it is that of the directions once their ellipse has been made a circle.
    """
    selection = facets.selection
    if transformed:
        selection = selection._replace(data=facets.statistics.transform(**facets.fit_keywords))

    def task(analysis: Analysis) -> dict[str, Field]:
        fit = fisher.fit(analysis.samples, analysis.center, True)
        return {"kappa": Field(fit.kappa, "concentration")}

    computation = selection.computation(facets.dim, facets.fit_keywords["center"])
    return facets.by_sample(computation.per_sample(task)["kappa"])
