"""Confidence regions and intervals."""

from typing import Any, get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core import sample_warnings
from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array, Seed, widest_angle
from ...core.record import record
from ...core.regions.kinds import Kind
from ...core.regions.radial import GirdleRegion, quantile_angles
from ...core.resampling import confidence
from ...core.resampling.replicates import Center
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.arguments import QUARTILES, check_proportion, check_proportions
from ...engine.fields import Field, angle_field, axis_coords, over_tau
from ...engine.layout import Dims
from ...engine.points import EvaluationPoints
from ...engine.selection import Selection
from ...messages import check_choice
from ..method import statistic
from ..resampling import Resampling, TestedSamples

_CENTERS = {"median": "spherical median", "mean": "mean direction", "pole": "pole of the girdle"}
# No replicate goes beyond the furthest direction, so the intervals of a contour beyond the
# outer quartile need this many outside it. benchmarks/calibration/regions.py has the rows.
_OUTER, _MIN_OUTSIDE = 0.25, 5


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def confidence_region(
    selection: Selection,
    level: float = 0.95,
    dim: Dims = None,
    *,
    of: Center = "median",
    points: Directions | None = None,
    tau: ArrayLike = QUARTILES,
    scatter: Scatter = "covariance",
    degrees: bool = True,
    rounding: ArrayLike | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
) -> xr.Dataset:
    """Find an ellipse for each median, mean or pole, and intervals for the spread and shape.

    Directions are bootstrapped, with their weights as importances: each row is still one
    observation. With `nested`, a jackknife over the units is used instead.

    Parameters
    ----------
    level : float, default 0.95
        The confidence level.
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    of : {"median", "mean", "pole"}, default "median"
        The centre: the median, the mean or principal axis, or the pole of a `girdle`.
    points : array_like or DataArray, optional
        Directions, such as an expected one, to look for in each region. A dimension that
        they share with the samples is matched by label. Rows of an array lie along `point`.
    tau : float or list of float, default (0.25, 0.5, 0.75)
        The shares outside the contours whose angles get intervals. A larger tau is a
        smaller, more central region. One under 0.25 needs five directions outside its
        contour, or its intervals are too narrow and get a warning.
    scatter : {"covariance", "robust"}, default "covariance"
        How the ellipse of the data, or a girdle's pole, is estimated. "robust" resists
        outliers.
    degrees : bool, default True
        False for `rounding` and the resulting angles in radians.
    rounding : float or (float, float), optional
        The step to which the angles were rounded, or one for the bearing and one for the tilt.
        By default it is detected from the data; 0 takes the angles as exact.
    n_resamples : int, optional
        The number of bootstrap replicates. By default it is 999, but the median of 200 or more
        directions needs none, provided that they are neither diffuse nor coarsely rounded.
    rng : int or numpy.random.Generator, optional
        A seed or generator, to get the same result again.

    Returns
    -------
    Dataset
        The centre's ellipse as `center`, `axes` and `semi_axes`, which
        ``.sph.plot(confidence=...)`` draws. Then `axis_ratio`, `circular_angle`,
        `minor_angle` and `major_angle`, each with its `..._low` and `..._high`, or for
        a pole the band's `half_width`; `count`; and `rounding`. With `points`, `contains`
        says whether each is in the ellipse. It is False where either is NaN.

    See Also
    --------
    fit_vmf : Fisher's circular cone alpha95 about the mean.
    compare : Whether two samples' centres differ.

    Notes
    -----
    Each replicate's centre gives a tangent vector e at the sample's centre, and C is the mean
    of e eᵀ. The region holds the tangent vectors v with vᵀC⁻¹v ≤ c, where c is the `level`
    quantile of eᵀC⁻¹e. For a mean or pole of n directions, c is multiplied by n / (n - 1), and
    by the ratio of Hotelling's quantile to its limit for large n. Beyond 3,000 directions,
    replicates have 3,000, and e is multiplied by √(3000 / n).

    For such a large sample, C is H⁻¹MH⁻¹ / n, and c is Hotelling's quantile. M is the mean of
    u uᵀ over the unit tangents u at the median, and H the mean of cot θ (I - u uᵀ). The errors
    of the angles and the axis ratio then come from each direction's influence on them too.

    For K units, C is the jackknife covariance, and c = p (K - 1) F / (K - p). Here p = d - 1,
    and F is the `level` quantile of the F distribution with p and K - p degrees of freedom.
    Unequal units lower K to their effective number, and very many are left out in groups.

    The angles get normal intervals on a log scale, or Student's for units. An estimated axis
    ratio is never below 1, so its interval inverts a test in which its logarithm follows a Rice
    distribution.

    The bootstrap and the jackknife are standard (Efron and Tibshirani, 1993). These regions and
    intervals are dirstat's own, and the manual gives their coverage in simulations.

    References
    ----------
    Efron and Tibshirani (1993), An Introduction to the Bootstrap, Chapman & Hall/CRC.

    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Examples
    --------
    >>> fibres = dirstat.datasets.fibre_specimens()
    >>> region = fibres.sph.groupby("specimen").confidence_region(n_resamples=199, rng=0)
    >>> (region.axis_ratio_low > 1).sel(specimen=["A", "D"]).values
    array([False,  True])
    >>> drawn = dirstat.VonMisesFisher([0, 0, 1], 50).sample(100, rng=0)
    >>> drawn.sph.confidence_region(points=[[0, 0, 1], [1, 0, 4]], rng=0).contains.values
    array([ True, False])
    """
    shares, level = check_proportions(tau), check_proportion(level, "level")
    check_choice("of", of, get_args(Center))
    kind: Kind = "girdle" if of == "pole" else "elliptical"
    computation = selection.computation(dim, None, scatter, kind, nested=True)
    plan, variance_fractions = Resampling.start(
        computation,
        "confidence_region",
        n_resamples,
        rng,
        rounding,
        degrees,
        corrects_blocks=True,
    )
    if not 0 < level < 1 or (1 - level) * (plan.n_resamples + 1) < 2 - 1e-9:
        raise ValueError(
            f"{plan.n_resamples} draws cannot give a confidence level of {level:g}. Try "
            "confidence_region(level=0.95), or raise n_resamples."
        )
    record(
        f"A {100 * level:g}% confidence region was found for the {of}, with intervals for the "
        "quantiles of Hauch and Redenbach (2022)."
    )
    if scatter == "robust":
        record(f"The {'pole' if of == 'pole' else 'shape'} was estimated robustly.")
    flat, dimension = shares.reshape(-1), computation.marks.dimension

    axial = computation.marks.axial or of == "pole"
    probes = None if points is None else EvaluationPoints(points, computation.layout)

    def task(found: Analysis, variance_fractions: Array, *vectors: Array) -> dict[str, Field]:
        shapes = [(dimension - 1, dimension), (dimension - 1,), (3, len(flat), 2), (2,)]
        axes, semi_axes, angles, ratio = (
            np.full((len(variance_fractions), *each), np.nan) for each in shapes
        )
        for at, member, draws in (members := TestedSamples(plan, found, variance_fractions, of)):
            own = confidence.confidence(member, flat, level, draws)
            axes[at], semi_axes[at], angles[at], ratio[at] = own
        members.note_undefined(semi_axes)
        few = found.moments.effective_size * flat.min() < _MIN_OUTSIDE - 1e-9
        found.flag(
            sample_warnings.FEW_OUTSIDE,
            few & (flat.min() < _OUTER) & ~np.isnan(semi_axes[:, 0]),
        )
        found.flag(sample_warnings.WIDE_REGION, semi_axes[:, 0] >= widest_angle(axial))
        fields = {
            "center": Field(members.centers, _CENTERS[of], (COMPONENT,)),
            "axes": Field(axes, "axes of the confidence ellipse", ("axis", COMPONENT)),
            "semi_axes": angle_field(semi_axes, "confidence semi-axes", degrees, ("axis",)),
            **members.fields(degrees),
        }
        if probes:
            inside = confidence.contains(members.centers, axes, semi_axes, vectors[0], axial)
            fields["contains"] = probes.field(inside, "inside the confidence region")
        about = Analysis(found.samples, found.mean, scatter) if of == "mean" else found
        if of == "pole":
            estimates = {"half_width": GirdleRegion(found).size(flat)}
        else:
            fields |= _interval("axis_ratio", Field(about.shape.ratio, "axis ratio"), ratio)
            estimates = {
                f"{name}_angle": each
                for name, each in quantile_angles(about, flat)._asdict().items()
            }
        for index, (name, estimate) in enumerate(estimates.items()):
            words = name.replace("_angle", " quantile angle").replace("_", " ")
            bounds = angle_field(angles[:, index], "", degrees).values
            fields |= _interval(name, angle_field(estimate, words, degrees, ("tau",)), bounds)
        return fields

    inputs, labels = ([probes.vectors], probes.coords) if probes else ([], {})
    coords: dict[Any, Any] = {**labels}
    coords |= axis_coords(computation.marks)
    result = computation.per_sample(task, variance_fractions, *inputs, coords=coords)
    result = over_tau(result, shares).assign_coords(axial=axial)
    return result.assign_attrs(level=level, scatter=scatter, of=of)


def _interval(name: str, estimate: Field, bounds: Array) -> dict[str, Field]:
    """Return an estimate and its limits, which a correction for bias may not move past it."""
    return {name: estimate} | {
        f"{name}_{side}": estimate._replace(
            values=further(bounds[..., index], estimate.values),
            long_name=f"{side} limit of the {estimate.long_name}",
        )
        for index, (side, further) in enumerate((("low", np.minimum), ("high", np.maximum)))
    }
