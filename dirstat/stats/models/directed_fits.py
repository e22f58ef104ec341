"""The methods `fit_vmf` and `fit_kent`, which fit the distributions that have a mean direction.

Both also take axes, whose two ends are then equally likely. The estimators are in
`core.distributions`, and `axial_fits.py` has the distributions that are made for axes.
"""

import numpy as np
import xarray as xr

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.dependence.correlation import true_variance
from ...core.distributions import fisher
from ...core.distributions.registry import MODELS
from ...core.geometry import Array, canonical_axes, widest_angle
from ...core.record import record
from ...core.shapes.diagnosis import is_nearer_a_girdle
from ...directions.components import COMPONENT
from ...engine.fields import Field, angle_field, axis_coords
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...engine.spatial.blocks import has_blocks
from ..correlated_blocks import checked_variance_fractions
from ..method import statistic
from ..resampling import independent_observations, observations, too_few
from .fitting import fit_with_progress

# The warnings which say that a sample is not one cluster.
_NOT_ONE_CLUSTER = (
    sample_warnings.LOOKS_AXIAL,
    sample_warnings.SEVERAL_SETS,
    sample_warnings.GIRDLE,
    sample_warnings.POORLY_DETERMINED,
)


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def fit_vmf(selection: Selection, dim: Dims = None, *, degrees: bool = True) -> xr.Dataset:
    """Fit a von Mises-Fisher distribution to each sample, by maximum likelihood.

    With `nested` it is a fit to the units' means, each counting once, as for a mean of site
    means.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    degrees : bool, default True
        False for `alpha95` in radians.

    Returns
    -------
    Dataset
        `center`, `kappa`, `count` and the mean `resultant_length` R / n. For d = 3 also
        Fisher's precision `k`, and `alpha95`, the radius of the mean's 95% confidence cone.
        With weights and no units these two are NaN. For axes, `alpha95` is NaN where no one
        axis is determined.

    See Also
    --------
    confidence_region : An ellipse that assumes no distribution.
    goodness_of_fit : Whether the distribution fits.
    dirstat.VonMisesFisher : The distribution itself.

    Notes
    -----
    For n directions whose resultant has the length R, `kappa` is the κ under which the mean of
    x·μ is R / n. For d = 3 that is coth κ - 1 / κ = R / n, and as published by Fisher (1953)::

        k = (n - 1) / (n - R)
        cos(alpha95) = 1 - (n - R) / R · (20 ** (1 / (n - 1)) - 1)

    The rest is dirstat's own. Axes are fitted by the EM algorithm, with x and -x equally
    likely, so that each enters the resultant with its expected sign tanh(κ x·μ). Their
    `alpha95` is multiplied by √((1 / g₁ + 1 / g₂) / 2), where::

        gⱼ = (1 - Lⱼ) · κ (1 - R / n) · (1 - 2 min(10 L₁, 1) / S)

    L₁ ≥ L₂ are the fractions of the information about μ that the unknown signs cost. They are the
    eigenvalues of κ Σ sech²(κ x·μ) t tᵀ / R, where t is the part of x across μ. S is a χ² statistic
    with 2 degrees of freedom for the difference between the two largest eigenvalues of the
    orientation tensor, and `alpha95` is NaN unless S is significant at 1%.
    ``benchmarks/axial_cone.py`` measures the coverage.

    For blocks of a field, `alpha95` is divided by the square root of the fraction of the true
    variance that the correlated blocks show.

    References
    ----------
    Fisher (1953), Dispersion on a sphere, Proc. R. Soc. Lond. A 217, 295-305.

    Mardia and Jupp (1999), Directional Statistics, Wiley.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.groupby("polarity").fit_vmf().k.values.round(3)
    array([82.386, 40.164])
    """
    computation = selection.computation(dim, nested=True)
    record(
        "A von Mises-Fisher distribution was fitted by maximum likelihood (Mardia and Jupp, 1999)."
    )
    marks = computation.marks
    units_are_blocks = has_blocks(computation.layout)

    def task(analysis: Analysis, variance_fractions: Array) -> dict[str, Field]:
        observed, count_fields = independent_observations(analysis, units_are_blocks)
        fit = _fit_fisher(observed)
        center = canonical_axes(fit.center) if marks.axial else fit.center
        fields = {
            "center": Field(center, "mean direction", (COMPONENT,)),
            "kappa": Field(fit.kappa, "concentration"),
            "resultant_length": Field(1 - fit.mean_versine, "mean resultant length"),
            **count_fields,
        }
        if marks.dimension != 3:
            return fields

        k, alpha95 = _precision_and_cone(observed, fit)
        _flag_elongated(observed, has_cone=~np.isnan(alpha95))
        if units_are_blocks:
            widened = np.sqrt(true_variance(alpha95**2, variance_fractions))
            alpha95 = np.minimum(widened, widest_angle(marks.axial))
        if analysis.samples.nested:
            observed.flag(too_few(2, are_units=True), observed.moments.size < 2)
        fields["k"] = Field(k, "Fisher's precision parameter")
        fields["alpha95"] = angle_field(alpha95, "95% confidence radius of the mean", degrees)
        return fields

    return computation.per_sample(task, checked_variance_fractions(computation.layout))


def _fit_fisher(observed: Analysis) -> fisher.FisherFit:
    """Return each sample's mean direction, κ and 1 - R / n, and flag those that have none."""
    observed.check_mean()
    model_fit = fit_with_progress(MODELS["vmf"], observed)
    assert model_fit.mean_versine is not None
    center = model_fit.frame[:, -1]
    kappa = model_fit.shape[:, 0]
    observed.flag(sample_warnings.NO_MAXIMUM, ~model_fit.converged)
    observed.flag(sample_warnings.NO_SPREAD, np.isinf(kappa))
    return fisher.FisherFit(center, kappa, model_fit.mean_versine, model_fit.converged)


def _precision_and_cone(observed: Analysis, fit: fisher.FisherFit) -> tuple[Array, Array]:
    """Return each sample's Fisher's k, and its alpha95 in radians (d = 3).

    With weights both are NaN. For axes the cone is wider, or NaN if no one axis is determined.
    """
    samples = observed.samples
    if not samples.weighted:
        adapted = ", which dirstat adapts for axes" if samples.axial else ""
        record(f"The precision k and the cone alpha95 are those of Fisher (1953){adapted}.")
    is_weighted = np.full(samples.n_samples, samples.weighted)
    observed.flag(sample_warnings.WEIGHTED_FISHER, is_weighted)
    # A size of 0 gives NaN.
    sizes = np.where(is_weighted, 0, observed.moments.size)
    k, alpha95 = fisher.fisher_statistics(sizes, fit.mean_versine)
    if not samples.axial:
        return k, alpha95
    axial_alpha95 = fisher.axial_alpha95(samples, observed.moments, fit, alpha95)
    observed.flag(sample_warnings.NO_AXIS, np.isnan(axial_alpha95) & ~np.isnan(alpha95))
    return k, axial_alpha95


def _flag_elongated(observed: Analysis, has_cone: Array) -> None:
    """Flag the samples too elongated for a circular cone, unless their shape has a warning."""
    is_warned = np.zeros(len(has_cone), dtype=bool)
    for warning in _NOT_ONE_CLUSTER:
        is_warned |= observed.flags.get(warning, False)
    is_elongated = is_nearer_a_girdle(observed.moments)
    observed.flag(sample_warnings.ELONGATED, is_elongated & has_cone & ~is_warned)


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def fit_kent(selection: Selection, dim: Dims = None) -> xr.Dataset:
    """Fit a Kent distribution to each sample, by maximum likelihood (d = 3).

    With `nested` it is a fit to the units' means, each counting once, and adds `n_units`.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.

    Returns
    -------
    Dataset
        `center`, the major and minor `axes`, `kappa`, `beta` and `count`. `beta` may exceed
        `kappa` / 2, in which case the distribution has two modes.

    See Also
    --------
    fit : An ellipse that assumes no distribution.
    fit_vmf : The rotationally symmetric case.
    dirstat.Kent : The distribution itself.

    Notes
    -----
    The fit maximises Σ wᵢ ln f(xᵢ), for the weights wᵢ and a density f proportional to
    exp(κ x·μ + β ((x·γ₁)² - (x·γ₂)²)), where γ₁ and γ₂ are the `axes`. The distribution is
    published by Kent (1982). Its normalising constant is integrated numerically, so the result can
    differ from that of programs that use moment estimates or an approximation for large κ.

    Axes are fitted with the density (f(x) + f(-x)) / 2, which is dirstat's own extension.

    The result is the maximum that Newton's method reaches from the mean direction. Axes, and
    directions with strays, often have a higher one with two modes and a centre far from the
    sample's. That one is not looked for.

    References
    ----------
    Kent (1982), The Fisher-Bingham distribution on the sphere, J. R. Stat. Soc. B 44, 71-80.

    Examples
    --------
    >>> fit = dirstat.Kent([0, 0, 1], 12, 5).sample(50_000, rng=0).sph.fit_kent()
    >>> round(fit.kappa.item()), round(fit.beta.item())
    (12, 5)
    """
    computation = selection.computation(dim, nested=True)
    computation.marks.require_3d("fit_kent")
    record("The distribution of Kent (1982) was fitted by maximum likelihood.")
    axial = computation.marks.axial

    def task(analysis: Analysis) -> dict[str, Field]:
        observed, count_fields = observations(analysis)
        has_mean = ~np.isnan(observed.mean[:, 0])
        fit = fit_with_progress(MODELS["kent"], observed)
        # A sample without a mean has been flagged for that already.
        observed.flag(sample_warnings.NO_VARIATION, has_mean & np.isnan(fit.log_density))
        observed.flag(sample_warnings.NO_MAXIMUM, ~fit.converged)
        # The frame's rows are the major axis, the minor axis and the centre.
        axes = canonical_axes(fit.frame[:, :2])
        center = canonical_axes(fit.frame[:, 2]) if axial else fit.frame[:, 2]
        kappa, beta, _ = fit.shape.T
        return {
            "center": Field(center, "mean direction", (COMPONENT,)),
            "axes": Field(axes, "principal axes", ("axis", COMPONENT)),
            "kappa": Field(kappa, "concentration"),
            "beta": Field(beta, "ovalness"),
            **count_fields,
        }

    return computation.per_sample(task, coords=axis_coords(computation.marks))
