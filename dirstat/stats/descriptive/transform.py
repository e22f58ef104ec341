"""Each sample's ellipse, and the transform that makes it round."""

from typing import Any

import xarray as xr

from ...core import sample_warnings
from ...core.analysis import Analysis, Scatter
from ...core.ellipse.scatter import Ellipse
from ...core.geometry import Array
from ...directions.attributes import describe
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...directions.marks import ALTERED, alterations, as_altered
from ...directions.typed import DirectionArray, typed
from ...engine.arguments import given_fit
from ...engine.fields import Field, angle_field, axis_coords, count_field, ratio_field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..description import record_ellipse
from ..method import statistic


@statistic(units="irrelevant", weights="frequencies", axes="unsigned", altered="described")
def fit(
    selection: Selection,
    dim: Dims = None,
    *,
    center: Directions | None = None,
    scatter: Scatter = "covariance",
    degrees: bool = True,
) -> xr.Dataset:
    """Fit each sample's centre, and its ellipse in the tangent space there.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    center : array_like or DataArray, optional
        A known centre, or one for each sample, to use in place of the median.
    scatter : {"covariance", "robust"}, default "covariance"
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers.
    degrees : bool, default True
        False for a spread in radians.

    Returns
    -------
    Dataset
        `center`; the principal `axes`, major first along `axis`; the `spread` along each
        (the root mean square angle, or a robust estimate of it); `axis_ratio`, the major
        spread over the minor; and `count`, the number of directions used.

    See Also
    --------
    transform : Use the ellipse to make the sample round.
    confidence_region : How well the centre and the axis ratio are known.
    fit_kent : A parametric model of an oval sample.

    Notes
    -----
    Log(x) is the tangent vector at the centre that points toward x, and whose length is the
    angle to x. The scatter is Σ wᵢ vᵢ vᵢᵀ / Σ wᵢ, for vᵢ = Log(xᵢ) and the weights wᵢ. Its
    eigenvectors are the `axes`, and the square roots of its eigenvalues are the `spread`. This
    is published by Hauch and Redenbach (2022).

    The robust scatter is the matrix C that is proportional to Σ wᵢ vᵢ vᵢᵀ / (vᵢᵀ C⁻¹ vᵢ), as
    published by Tyler (1987). Its use on the sphere is dirstat's own. It is scaled so that the
    median of vᵀ C⁻¹ v is that of χ² with d - 1 degrees of freedom, as it is for normal data.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Tyler (1987), A distribution-free M-estimator of multivariate scatter, The Annals of
    Statistics 15, 234-251.

    Examples
    --------
    >>> fit = dirstat.datasets.osler().sph.groupby("polarity").fit()
    >>> round(fit.axis_ratio.sel(polarity="reversed").item(), 3)
    1.584
    """
    computation = selection.computation(dim, center, scatter)

    def task(found: Analysis) -> dict[str, Field]:
        return {
            "center": Field(found.center, "centre", (COMPONENT,)),
            "axes": Field(found.ellipse.axes, "principal axes", ("axis", COMPONENT)),
            "spread": angle_field(found.ellipse.spread, "spread", degrees, ("axis",)),
            "axis_ratio": ratio_field(found),
            "count": count_field(found),
        }

    record_ellipse(center, scatter)
    fit = computation.per_sample(task, coords=axis_coords(computation.marks))
    return fit.assign_attrs(scatter=scatter)


@statistic(units="irrelevant", weights="frequencies", axes="unsigned", altered="described")
def transform(
    selection: Selection,
    dim: Dims = None,
    *,
    fit: xr.Dataset | None = None,
    inverse: bool = False,
    center: Directions | None = None,
    scatter: Scatter = "covariance",
) -> DirectionArray:
    """Shrink each sample along its principal axes until it is round.

    Axes come back on the centre's side. Give tests the original data, since those that need the
    transform apply it themselves.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component` and
        those of `fit`.
    fit : Dataset, optional
        A result of `fit`, perhaps of other data, to use in place of fitting these.
    inverse : bool, default False
        Undo the transform of `fit`. A direction that nothing maps to gives NaN.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    scatter : {"covariance", "robust"}, default "covariance"
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers.

    Returns
    -------
    DataArray
        Directions, shaped and labelled like the input.

    See Also
    --------
    fit : The centre and the ellipse that define the transform.
    symmetry_test : Whether a sample is round, before or after the transform.

    Notes
    -----
    G(x) = Exp(S Log(x)). Log maps the sphere to the tangent space at the centre, keeping each
    direction's angle to the centre and its bearing, and Exp maps back. S multiplies the part
    along each principal axis by the minor spread over that axis's own spread, so it never
    stretches. The inverse uses S⁻¹. This is the Mahalanobis transformation published by Hauch
    and Redenbach (2022).

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Examples
    --------
    >>> sites = dirstat.datasets.osler().sph.groupby("polarity")
    >>> fit = sites.fit()
    >>> round_sites = sites.transform(fit=fit).sph.groupby("polarity")
    >>> round_sites.fit(center=fit.center).axis_ratio.values.round(6)
    array([1., 1.])
    """
    attrs = selection.data.attrs | describe("direction" if inverse else "transformed direction")
    attrs.pop(ALTERED, None)
    before = [each for each in alterations(selection.data) if each != "transformed"]
    altered = before + ([] if inverse else ["transformed"])
    if fit is None:
        if inverse:
            raise ValueError(
                "The inverse needs the fit that made the transform. Try fit = data.sph.fit() "
                "and then transformed.sph.transform(fit=fit, inverse=True)."
            )
        computation = selection.computation(dim, center, scatter)
        vectors = computation.per_direction(lambda found: found.transform(found.shape))
        return typed(as_altered(computation.layout.like_input(vectors, attrs), altered))
    if center is not None or scatter != "covariance":
        raise ValueError(
            "A fit has its own centre and scatter. Try "
            "transform(fit=data.sph.fit(center=..., scatter=...))."
        )
    if dim is None:
        grouped = [each.name for each in selection.groupings]
        fitted = [each for each in getattr(fit, "dims", ()) if each not in grouped]
        dim = [each for each in selection.data.dims if each not in (COMPONENT, *fitted)]
    computation = selection.computation(dim)

    def task(found: Analysis, *fields: Array) -> Any:
        shape = Ellipse(*fields)
        found.flag(sample_warnings.NO_FIT, ~shape.defined, even_if_empty=True)
        return found.transform(shape, inverse)

    vectors = computation.per_direction(task, *given_fit(fit, computation.layout), local=True)
    return typed(as_altered(computation.layout.like_input(vectors, attrs), altered))
