"""The quantile test of Ley, Sabbah and Verdebout (2014) for the fit of a model.

It sets a sample's contours, which have the proportions tau outside, against the model's.
`goodness_of_fit` tests a von Mises-Fisher distribution in any dimension, and `fit_of_model` the
other models of `distributions`, in three. Neither takes weights.
"""

import numpy as np

from ..analysis import Analysis
from ..distributions import fisher
from ..distributions.model import Model, ModelFit
from ..ellipse.scatter import Ellipse, shape_freedom
from ..geometry import Array, divide, exp_map, log_map
from ..moments import mean_direction, moments
from ..record import record_choice
from ..regions.kinds import REGIONS, Kind
from ..regions.radial import CircularRegion
from ..resampling.pvalues import PVALUE_SOURCE, simulate_until_plain, simulated_pvalue
from ..resampling.replicates import Draws, Sample
from ..samples.in_memory import ArraySamples
from ..samples.passes import Totals
from ..samples.portion import Portion

# χ² is used once this many directions are expected between any two contours. It is chosen to be
# cautious: below it the p-value is simulated, which costs only time.
_CHI_SQUARE_FROM = 100
# For circular normal tangents in d = 3, n times the squared log axis ratio is χ² with 2 degrees of
# freedom. This chosen multiple of its mean is put down to chance, so 86% of them stay circular.
_CHANCE_MULTIPLE = 2
# Two fitted models can agree at the quartiles, and differ most at these values of tau.
_TAILS = (0.05, 0.95)


def goodness_of_fit(
    as_read: Sample, kappa: float | None, tau: Array, kind: Kind, draws: Draws, calibrate: bool
) -> tuple[float, float, float]:
    """Test a von Mises-Fisher distribution, and return the statistic, its p-value and kappa.

    Replicates go through all that the sample did: the stretch, the rounding and the fit.

    Parameters
    ----------
    as_read : Sample
        The sample with its angles as they were read, which may be rounded.
    kappa : float or None
        The concentration, or None to estimate it.
    tau : array
        The rising proportions outside the contours.
    kind : {"circular", "elliptical"}
        With "elliptical", the sample is tested after the transform that makes it circular.
    draws : Draws
        How the replicates are drawn.
    calibrate : bool
        False takes the p-value from χ², even where that does not hold.
    """
    from scipy.special import chdtrc

    sample = as_read.unrounded(draws.rng)
    n_directions = len(sample.vectors)

    def statistic(analysis: Analysis, size: int) -> Array:
        kappas = _estimate_kappa(analysis, sample, kind) if kappa is None else np.array([kappa])
        kappas = np.where(np.isfinite(kappas), kappas, np.nan)
        angles = REGIONS[kind](analysis).size(tau)
        return quantile_statistic(angles, size, kappas, tau, len(sample.center), sample.axial)

    fitted = sample.analyse()
    (observed,) = statistic(fitted, n_directions)
    null_kappa = _estimate_kappa(as_read.analyse(), as_read, kind)[0] if kappa is None else kappa

    fewest_between_contours = n_directions * np.diff(np.r_[0, tau, 1]).min()
    is_textbook_case = kappa is not None and kind == "circular" and not sample.rounding.step
    chi_square_holds = is_textbook_case and fewest_between_contours >= _CHI_SQUARE_FROM
    if not calibrate or np.isnan(observed) or chi_square_holds:
        record_choice(PVALUE_SOURCE, "from χ² with {} degrees of freedom", len(tau))
        return observed, chdtrc(len(tau), observed), null_kappa

    size = _replicate_size(sample)

    def simulate(n_replicates: int, rng: np.random.Generator) -> Array:
        vectors = fisher.sample(sample.center, null_kappa, n_replicates * size, rng)
        if kind == "elliptical":
            stretch = _stretch(fitted.shape, n_directions)
            tangents = log_map(sample.center, vectors, sample.axial)
            vectors = exp_map(sample.center, tangents @ stretch)
        vectors = sample.rounding.round_and_unround(vectors, rng)
        analysis = sample.analyse_simulated(vectors.reshape(n_replicates, size, -1))
        return statistic(analysis, size)

    replicates = simulate_until_plain(observed, draws.in_batches(simulate, size), draws)
    return observed, simulated_pvalue(observed, replicates), null_kappa


def quantile_statistic(
    angles: Array, size: int, kappa: Array, tau: Array, dimension: int, axial: bool
) -> Array:
    """Return TᵀV⁻¹T for samples of one size, against von Mises-Fisher distributions.

    `angles` holds the contours' radii in radians as sample × tau, and `kappa` has an entry for each
    sample or one for all. T is √n times the errors of the contours' cosines, and V its covariance.
    """
    expected, density = fisher.angle_quantiles(kappa, tau, dimension, axial)
    # Times the density, an error in the cosine is one in the proportion outside.
    errors = (fisher.versine(expected) - fisher.versine(angles)) * density
    return size * _squared_distance(errors, tau)


def _squared_distance(errors: Array, tau: Array) -> Array:
    """Return eᵀB⁻¹e for each row e of sample × tau, the errors in the proportions tau.

    B is their covariance for one direction, which is that of a Brownian bridge.
    """
    bridge = np.minimum.outer(tau, tau) - np.outer(tau, tau)
    return np.asarray(np.einsum("si,ij,sj->s", errors, np.linalg.inv(bridge), errors))


def _estimate_kappa(analysis: Analysis, sample: Sample, kind: Kind) -> Array:
    """Return the concentration of each replicate in `analysis`, fitted as for `sample`."""
    if kind == "elliptical":
        shape = (analysis.samples.n_samples, -1, len(sample.center))
        transformed = analysis.transform(analysis.shape).reshape(shape)
        samples = ArraySamples.from_stack(transformed, axial=sample.axial)
        analysis = Analysis(samples, analysis.center)
    if sample.center_is_given:
        return fisher.fit(analysis.samples, analysis.center, fixed_center=True).kappa
    return fisher.fit(analysis.samples, mean_direction(analysis.moments, sample.axial)).kappa


def _stretch(shape: Ellipse, size: int) -> Array:
    """Return the d × d matrix that stretches circular tangent vectors to one sample's ellipse.

    The elongation that chance alone gives a sample of this size is first taken off.
    """
    log_ratios = np.log(shape.spread / shape.spread[:, -1:])
    chance_square = _CHANCE_MULTIPLE * shape_freedom(log_ratios.shape[1]) / size
    fraction_by_chance = divide(chance_square, log_ratios[:, :1] ** 2, np.inf)
    log_ratios *= np.sqrt(np.maximum(1 - fraction_by_chance, 0))
    return shape._replace(spread=np.exp(log_ratios)).shrink(-1)[0]


def _replicate_size(sample: Sample) -> int:
    """Return the number of directions in each simulated sample, and record it."""
    # What rounding adds to the statistic grows with n, so its replicates have the full size.
    size = len(sample.vectors) if sample.rounding.step else sample.simulated_size
    sample.record_replicate_size(size)
    return size


def fit_of_model(as_read: Sample, model: Model, tau: Array, draws: Draws) -> tuple[float, float]:
    """Fit a model to a sample, and return the quantile statistic with its simulated p-value.

    `as_read` is the sample with its angles as they were read, which may be rounded. The contours
    are those at `tau` and in the two tails. Each replicate is drawn from the fit, and fitted anew.
    """
    sample = as_read.unrounded(draws.rng)
    tau = np.union1d(tau, _TAILS)
    (observed,), fit = _model_statistic(sample.vectors[None], model, tau, sample.axial)
    if np.isnan(observed):
        return np.nan, np.nan
    size = _replicate_size(sample)

    def simulate(n_replicates: int, rng: np.random.Generator) -> Array:
        vectors = model.sample(fit.frame[0], fit.shape[0], n_replicates * size, rng)
        vectors = sample.rounding.round_and_unround(vectors, rng)
        stack = vectors.reshape(n_replicates, size, 3)
        statistics, _ = _model_statistic(stack, model, tau, sample.axial)
        return statistics

    replicates = simulate_until_plain(observed, draws.in_batches(simulate, size), draws)
    return observed, simulated_pvalue(observed, replicates)


def _model_statistic(stack: Array, model: Model, tau: Array, axial: bool) -> tuple[Array, ModelFit]:
    """Fit a model to each of sample × direction × 3, and return the statistics and the fits.

    A statistic measures how far the model's proportions within the sample's circular contours are
    from 1 - tau. The contours lie about the last axis of the fit's frame.
    """
    n_samples, size, _ = stack.shape
    samples = ArraySamples.from_stack(stack, axial=axial)
    fit = model.fit(samples, moments(samples))
    if model.needs_axes and not model.is_rotational:
        # The angles to the centre show the spread along the major axis, and those to the minor
        # axis the spread across it.
        tested_fits = [fit, fit.about_pole(np.ones(n_samples, dtype=bool))]
    else:
        fit = fit.about_own_axis()
        tested_fits = [fit]

    squares = np.zeros(n_samples)
    for tested in tested_fits:
        angles = CircularRegion(Analysis(samples, tested.frame[:, 2])).size(tau)
        errors = model.proportion_within(angles, tested.shape, axial) - (1 - tau)
        squares += _squared_distance(errors, tau)
    if model.is_rotational:
        # The angles alone would pass an elliptical sample. So the scatter statistic of the unit
        # tangents is added, which tends to χ² with 2 degrees of freedom.
        (sums,) = samples.sum(_unit_tangent_sums, samples.all_numbers, fit.frame[:, 2])
        squares += 4 * (((sums / size) ** 2).sum(axis=(1, 2)) - 1 / 2)
    return size * squares, fit


def _unit_tangent_sums(portion: Portion, centers: Array) -> Totals:
    """Kernel that sums u uᵀ over the unit tangents u at the centres, as sample × 3 × 3."""
    polar = portion.polar(centers)
    return (portion.sum_outer(polar.tangent, polar.inverse_sine() ** 2),)
