"""The methods `quantile` and `contour`: the sizes and the curves of a sample's central regions.

A region's contour leaves a proportion tau of the sample outside. `core.regions` has a class for
each kind of region, and `region_computation.py` runs a task on the chosen one.
"""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.analysis import Scatter
from ...core.regions.kinds import Kind
from ...core.regions.radial import quantile_angles
from ...core.regions.region import Region
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...directions.typed import DirectionArray, typed
from ...engine.arguments.checks import check_count, check_proportions
from ...engine.arguments.per_sample import Bandwidth
from ...engine.fields import Field, angle_field, over_tau
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..description import record_ellipse
from ..method import statistic
from .region_computation import RegionComputation


@statistic(
    units="irrelevant",
    weights="frequencies",
    axes="unsigned",
    altered="described",
    leaves_one_out={"predict": True},
)
def quantile(
    selection: Selection,
    tau: ArrayLike,
    dim: Dims = None,
    *,
    center: Directions | None = None,
    scatter: Scatter | None = None,
    predict: bool = False,
    degrees: bool = True,
) -> xr.Dataset:
    """Find the size of the contours that leave a proportion tau of each sample outside.

    Parameters
    ----------
    tau : float or list of float
        Proportions between 0 and 1. A larger tau is a smaller, more central region.
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    scatter : {"covariance", "robust"}, optional
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers. The default is "covariance", or "robust" after
        `robust()`.
    predict : bool, default False
        True widens the contours so that they leave a proportion tau of new directions outside, on
        average over samples. It needs 10 independent directions in one cluster.
    degrees : bool, default True
        False for angles in radians.

    Returns
    -------
    Dataset
        The cosines `circular`, `minor` and `major`, and the same as `circular_angle`,
        `minor_angle` and `major_angle`, over `tau`.

    See Also
    --------
    contour : The curves that have these sizes.
    confidence_region : Intervals for the angles.
    transform : The map G that makes a sample rotationally symmetric.

    Notes
    -----
    `circular` is the tau-quantile of x·μ, for the centre μ: the least value with a proportion of at
    least tau of the weight at or below it, as with NumPy's ``method="inverted_cdf"``. `minor` is
    the same quantile of G(x)·μ, for the transform G. `major` is cos(r arccos(minor)) for the axis
    ratio r, with the angle capped at 180°, or 90° for axes. So major ≤ circular ≤ minor.

    The circular quantile is published by Ley, Sabbah and Verdebout (2014), and the other two by
    Hauch and Redenbach (2022). The weights and the cap are dirstat's own.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Ley, Sabbah and Verdebout (2014), A new concept of quantiles for directional data and the
    angular Mahalanobis depth, Electronic Journal of Statistics 8, 795-816.

    Examples
    --------
    >>> quartiles = dirstat.datasets.osler().sph.groupby("polarity").quantile([0.25, 0.5, 0.75])
    >>> quartiles.major_angle.sel(polarity="reversed").values.round(1)
    array([18.7, 15. ,  8.5])
    """
    proportions = check_proportions(tau)
    regions = RegionComputation(selection, dim, "elliptical", center, scatter, predict=predict)
    record_ellipse(center, regions.scatter)

    def task(region: Region) -> dict[str, Field]:
        angles = quantile_angles(region.analysis, proportions.reshape(-1), predict)
        cosine_fields = {}
        angle_fields = {}
        for name, angle in angles._asdict().items():
            cosine_fields[name] = Field(np.cos(angle), f"{name} projection quantile", ("tau",))
            angle_fields[f"{name}_angle"] = angle_field(
                angle, f"{name} quantile angle", degrees, ("tau",)
            )
        return cosine_fields | angle_fields

    return over_tau(regions.per_sample(task), proportions).assign_attrs(regions.attrs)


@statistic(
    units="irrelevant",
    weights="frequencies",
    axes="unsigned",
    altered="described",
    leaves_one_out={"kind": "density", "predict": True},
)
def contour(
    selection: Selection,
    tau: ArrayLike,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    bandwidth: Bandwidth = None,
    center: Directions | None = None,
    scatter: Scatter | None = None,
    predict: bool = False,
    n_vertices: int = 361,
) -> DirectionArray:
    """Trace the closed curves that leave a proportion tau of each sample outside (d = 3).

    Parameters
    ----------
    tau : float or list of float
        Proportions between 0 and 1. A larger tau is a smaller, more central region.
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The contour's form. A girdle's is a band about a great circle, whose pole `center`
        then is; see `girdle`. "density" follows any shape; see `depth`.
    bandwidth : float or DataArray, optional
        For "density", the kernel's width in degrees. By default `density` chooses it.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    scatter : {"covariance", "robust"}, optional
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers. The default is "covariance", or "robust" after
        `robust()`.
    predict : bool, default False
        True widens the contours so that they leave a proportion tau of new directions outside, on
        average over samples. It needs 10 independent directions in one cluster.
    n_vertices : int, default 361
        The number of points on each curve. The last repeats the first.

    Returns
    -------
    DataArray
        Directions over `tau` and `vertex`. No curve goes further from the centre than
        180°, or 90° for axes. A girdle has two small circles along `side`, the pole's first.
        A "density" contour may have several loops, with NaN between them, and has its
        `bandwidth` as a coordinate. For axes it gives one of each two opposite loops.

    See Also
    --------
    quantile : The sizes of the contours.
    inside : Which directions lie within a contour.

    Notes
    -----
    The circular contour is the circle x·μ = c, for the centre μ and the `circular` quantile c.
    The elliptical contour is Exp(a (r cos t · γ₁ + sin t · γ₂)) for t from 0 to 2π. Here a is
    the `minor_angle`, r the axis ratio, γ₁ and γ₂ are the major and minor axes, and Exp maps
    the tangent plane at μ to the sphere.

    The circular contour is published by Ley, Sabbah and Verdebout (2014), and the elliptical
    one by Hauch and Redenbach (2022). The band about a girdle is dirstat's own.

    The "density" contour is where the density has the level that `depth` describes. It leaves out a
    proportion tau of new directions, with or without `predict`. A direction of the sample raises
    the density around itself, so one that is trimmed may still lie within the contour.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Ley, Sabbah and Verdebout (2014), A new concept of quantiles for directional data and the
    angular Mahalanobis depth, Electronic Journal of Statistics 8, 795-816.

    Examples
    --------
    >>> dict(dirstat.datasets.osler().sph.groupby("polarity").contour(0.5).sizes)
    {'polarity': 2, 'vertex': 361, 'component': 3}
    """
    proportions = check_proportions(tau)
    check_count(n_vertices, "n_vertices", least=4, usual=361)
    regions = RegionComputation(
        selection, dim, kind, center, scatter, predict=predict, bandwidth=bandwidth
    )
    regions.layout.marks.require_3d("contour")
    dims = ("tau", *regions.region_class.contour_dims, COMPONENT)

    def task(region: Region) -> dict[str, Field]:
        curves = region.contour(proportions.reshape(-1), n_vertices)
        fields = {"contour": Field(curves, f"{kind} contour", dims)}
        if region.has_bandwidth:
            fields["bandwidth"] = angle_field(region.bandwidths, "kernel bandwidth", degrees=True)
        return fields

    result = regions.per_sample(task)
    if regions.region_class.has_bandwidth:
        result = result.set_coords("bandwidth")
    return typed(over_tau(result["contour"], proportions).assign_attrs(regions.attrs))
