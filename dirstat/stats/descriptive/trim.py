"""What lies inside a contour, and trimming to it."""

import xarray as xr

from ...core.analysis import Scatter
from ...core.geometry import Array
from ...core.outliers import OUTLIER_FREEDOM, flag_outliers
from ...core.regions.kinds import REGIONS, Kind
from ...core.regions.region import Region
from ...directions.attributes import describe
from ...directions.constructors import Directions
from ...directions.marks import alterations, as_altered
from ...directions.typed import DirectionArray, typed
from ...engine.arguments import Bandwidth, check_kind, check_proportion
from ...engine.fields import Field
from ...engine.layout import Dims
from ...engine.points import EvaluationPoints
from ...engine.selection import Selection
from ..method import statistic
from .region_computation import RegionComputation


@statistic(
    units="irrelevant",
    weights="frequencies",
    axes="unsigned",
    altered="described",
    leaves_one_out={"kind": "density", "predict": True},
)
def inside(
    selection: Selection,
    tau: float,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    bandwidth: Bandwidth = None,
    points: Directions | None = None,
    center: Directions | None = None,
    scatter: Scatter = "covariance",
    predict: bool = False,
) -> xr.DataArray:
    """Say which directions lie on or inside their sample's contour.

    Parameters
    ----------
    tau : float
        The share outside the contour. A larger tau is a smaller, more central region.
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The contour's form. A girdle's is a band about a great circle, whose pole `center`
        then is; see `girdle`. "density" follows any shape; see `depth`.
    bandwidth : float or DataArray, optional
        For "density", the kernel's width in degrees. By default `density` chooses it.
    points : array_like or DataArray, optional
        New directions to check against each sample's contour, in place of its own. A dimension
        that they share with the samples is matched by label. They are never inside a sample
        that has no contour.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    scatter : {"covariance", "robust"}, default "covariance"
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers.
    predict : bool, default False
        True widens the contours so that they leave a share tau of new directions outside, on
        average over samples. It needs 10 independent directions in one cluster.

    Returns
    -------
    DataArray
        True where `trim` keeps a direction: where D ≥ tau (see `depth`), and where no
        contour applies, as in a sample with no shape or a row with no group label. It
        is False for a missing direction, so ``~inside`` includes every masked voxel. To find
        outliers, use `outliers`.

    See Also
    --------
    trim : Keep only these directions.
    contour : The curve itself.
    outliers : Flag only what is far out.

    Notes
    -----
    A direction is inside if D ≥ tau, where D is the weighted share of the sample that lies as
    far out as it does, or further. Equivalently, its `depth` is at least tau / (1 + tau). The
    circular region is published by Ley, Sabbah and Verdebout (2014), and the elliptical one by
    Hauch and Redenbach (2022). The band about a girdle is dirstat's own.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Ley, Sabbah and Verdebout (2014), A new concept of quantiles for directional data and the
    angular Mahalanobis depth, Electronic Journal of Statistics 8, 795-816.

    Examples
    --------
    >>> int(dirstat.datasets.osler().sph.groupby("polarity").inside(0.25).sum())
    23
    """
    share = check_proportion(tau)
    regions = RegionComputation(selection, dim, kind, center, scatter, predict, bandwidth)
    words = f"on or inside the {kind} contour at tau = {share:g}"
    if predict:
        words += ", for new directions"
    if points is not None:
        probes = EvaluationPoints(points, regions.layout)

        def task(region: Region, vectors: Array) -> dict[str, Field]:
            return {"inside": probes.field(region.contains(vectors, share), words)}

        return regions.per_sample(task, probes.vectors, coords=probes.coords)["inside"]
    mask = regions.per_direction(lambda region: region.inside(share))
    return regions.layout.per_direction(mask, "inside", describe(words))


@statistic(
    units="irrelevant",
    weights="frequencies",
    axes="kept",
    altered="described",
    leaves_one_out={"kind": "density"},
)
def trim(
    selection: Selection,
    tau: float,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    bandwidth: Bandwidth = None,
    drop: bool = False,
    center: Directions | None = None,
    scatter: Scatter = "covariance",
) -> DirectionArray:
    """Remove the outermost directions of each sample, keeping those on the contour.

    It removes its share from clean data too; `outliers` flags only what is far out. Tests and
    confidence regions need the untrimmed data.

    Parameters
    ----------
    tau : float
        The share outside the contour: 0.15 removes just under 15%. A larger tau keeps a
        smaller, more central region.
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The contour's form. A girdle's is a band about a great circle, whose pole `center`
        then is; see `girdle`. "density" follows any shape; see `depth`.
    bandwidth : float or DataArray, optional
        For "density", the kernel's width in degrees. By default `density` chooses it.
    drop : bool, default False
        Drop the positions where nothing is kept, as `DataArray.where` does.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    scatter : {"covariance", "robust"}, default "covariance"
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers.

    Returns
    -------
    DataArray
        The original vectors where `inside` holds, and NaN elsewhere.

    See Also
    --------
    inside : The same choice, as a mask.
    outliers : Flag only what is far out.
    explore : Choose tau with a slider.

    Notes
    -----
    A direction is kept if D ≥ tau, where D is the weighted share of the sample that lies as far
    out as it does, or further. The centre and the ellipse are fitted once, before anything is
    removed. Circular and elliptical trimming are published by Hauch and Redenbach (2022), after
    Ley, Sabbah and Verdebout (2014). Trimming about a girdle is dirstat's own.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Ley, Sabbah and Verdebout (2014), A new concept of quantiles for directional data and the
    angular Mahalanobis depth, Electronic Journal of Statistics 8, 795-816.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.groupby("polarity").trim(0.25, drop=True).sizes["sample"]
    23
    """
    mask = inside(
        selection, tau, dim, kind=kind, bandwidth=bandwidth, center=center, scatter=scatter
    )
    data, share = selection.data, check_proportion(tau)
    kept = _keep(data, mask, f"trimmed at tau = {share:g}", drop)
    return typed(as_altered(kept, alterations(data) + (["trimmed"] if share > 0 else [])))


@statistic(units="irrelevant", weights="importances", axes="unsigned", altered="described")
def outliers(
    selection: Selection,
    dim: Dims = None,
    *,
    level: float = 0.95,
    kind: Kind = "elliptical",
    center: Directions | None = None,
) -> xr.DataArray:
    """Flag only the directions that are far out. Unlike `trim`, it leaves clean data alone.

    A direction is flagged if its robust radius is above a multiple of the median radius: about
    3.6 at the default level, and more below 30 directions.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    level : float, default 0.95
        The chance that a sample with normal tails has no flag at all. Heavier tails get more.
    kind : {"elliptical", "circular", "girdle"}, default "elliptical"
        The radius: the angle to the centre after the robust transform, the plain angle to the
        centre, which suits only round samples, or the angle to the robust great circle.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample. For a girdle it is
        the pole.

    Returns
    -------
    DataArray
        True for an outlier, and so False for missing directions and those in no group.

    See Also
    --------
    trim : Remove a fixed share, whether or not it is far out.
    depth : How central each direction is.

    Notes
    -----
    The rule is dirstat's own. Among n directions with the median radius m, it flags those whose
    radius is above m √(p F / c). Here p is d - 1, or 1 for a girdle, and c is the median of χ²
    with p degrees of freedom. F is the quantile at ``level ** (1 / n)`` of the F distribution
    with p and p a (n - b) degrees of freedom, which allows for the error of m. With weights,
    the n in n - b is the effective sample size.

    (a, b) is (0.28, 0) for "elliptical", (0.48, 0) for "circular" and (0.37, 0.5) for "girdle".
    They are fitted to simulated normal samples, and ``benchmarks/outlier_constants.py`` checks
    them for d = 3 and the default level. "circular" flags somewhat fewer clean samples than
    `level` says. The elliptical radius is that of Hauch and Redenbach (2022), with Tyler's
    (1987) shape.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Tyler (1987), A distribution-free M-estimator of multivariate scatter, The Annals of
    Statistics 15, 234-251.

    Examples
    --------
    >>> core = dirstat.VonMisesFisher([0, 0, 1], 100).sample(50, rng=0)
    >>> np.flatnonzero(dirstat.from_vectors([*core.values, [1, 0, 0]]).sph.outliers())
    array([50])
    """
    if not 0 < (level := check_proportion(level, "level")) < 1:
        raise ValueError("level must lie strictly between 0 and 1. Try level=0.95.")
    check_kind(kind)
    if kind not in OUTLIER_FREEDOM:
        raise ValueError(
            f"outliers needs a radius with a known distribution, which {REGIONS[kind].title} does "
            f"not have. To mark the outermost 5%, use ~inside(0.05, kind={kind!r})."
        )
    computation = selection.computation(dim, center, "robust", kind)
    mask = computation.per_direction(lambda found: flag_outliers(found, kind, level))
    return computation.layout.per_direction(
        mask, "outlier", describe(f"outlier at the level {level:g}")
    )


def _keep(data: xr.DataArray, mask: xr.DataArray, how: str, drop: bool = False) -> xr.DataArray:
    """Return the vectors where the mask holds. Positions match, even if labels repeat."""
    flags = mask.variable.compute() if drop else mask.variable
    kept = data.copy(data=data.variable.where(flags).transpose(*data.dims).data, deep=False)
    if drop:
        others = {dim: [each for each in flags.dims if each != dim] for dim in flags.dims}
        kept = kept.isel({dim: flags.any(rest).values for dim, rest in others.items()})
    kept = kept.drop_encoding()
    kept.attrs = data.attrs | describe(f"direction, {how}", data.attrs.get("units", "1"))
    return kept
