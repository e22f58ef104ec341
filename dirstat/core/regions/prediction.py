"""Contours that leave a share tau of new directions outside, and not of the sample's own."""

import numpy as np

from ..analysis import Analysis, Scatter
from ..geometry import Array, widest_angle
from ..ranking.quantiles import all_radii
from ..record import record
from ..sample_warnings import SampleWarning

# With fewer directions, the coverage has not been measured.
MIN_SIZE_TO_PREDICT = 10
_TOO_FEW = SampleWarning(
    f"There are fewer than {MIN_SIZE_TO_PREDICT} directions in {{}}, too few to predict from. "
    "With weights, it is the effective sample size that counts."
)
_EXTRAPOLATED = SampleWarning(
    "A contour that leaves out less than 1 / (n + 1) of new directions lies beyond all those of "
    "{}, so it assumes a normal tail. Use a larger tau.",
    "assumed",
)


def _radii_of_one_sample(
    own: Array,
    weights: Array,
    n_components: int,
    tau: Array,
    has_center: bool,
    shape: Scatter | None,
) -> tuple[Array, float]:
    """Return a radius for each tau, and the least tau that the sample's own radii reach.

    A direction pulls the fit toward itself, so each radius is first raised to about that in a fit
    without it. A new direction then has an even chance of each rank among them. The last two
    arguments say what was fitted.
    """
    shares = weights / weights.sum()
    variance, newcomer = shares @ own**2 / n_components, shares @ shares
    if not variance > 0:
        return np.full(len(tau), np.nan), 0
    distances = own**2 / variance
    if shape == "covariance":
        rest = np.maximum(1 - shares * distances, 1e-9)
        left_out = distances / rest * (1 + shares if has_center else 1 - shares)
    else:
        # Each of these draws a radius in by about the direction's share, however far out it is.
        n_pulls = int(has_center) + int(shape == "robust")
        left_out = distances / (1 - shares) ** (2 * n_pulls)
    order = np.argsort(left_out)
    within_shares = np.r_[0, np.cumsum(shares[order]) / (1 + newcomer)]
    least = newcomer / (1 + newcomer)
    within = np.interp(1 - tau, within_shares, np.r_[0, left_out[order]])
    # Past the last rank, the tail is taken to be that of a normal law.
    beyond = left_out.max() * np.log(np.maximum(tau, 1e-300)) / np.log(least)
    return np.sqrt(variance * np.where(tau < least - 1e-12, beyond, within)), least


def predicted_radii(
    analysis: Analysis, centers: Array, metric: Array | None, tau: Array, uses_ellipse: bool
) -> Array:
    """Return the radii, as sample × tau, that leave a proportion tau of new directions outside.

    `centers` and `metric` are those of a `RadialRegion`. `uses_ellipse` says whether the metric was
    fitted to the sample too.
    """
    record("The contours were widened by dirstat's leave-one-out rule to hold new directions.")
    samples = analysis.samples
    is_large = analysis.moments.effective_size >= MIN_SIZE_TO_PREDICT - 1e-9
    limits = np.full((samples.n_samples, len(tau)), np.nan)
    least_tau = np.zeros(samples.n_samples)
    run = samples.gather(all_radii, samples.all_numbers, centers, metric)
    weights = np.ones(len(run.values)) if run.weights is None else run.weights
    offsets = run.offsets
    for sample in np.flatnonzero(is_large):
        rows = slice(offsets[sample], offsets[sample + 1])
        limits[sample], least_tau[sample] = _radii_of_one_sample(
            run.values[rows],
            weights[rows],
            samples.dimension - 1,
            tau,
            has_center=analysis.given_center is None,
            shape=analysis.scatter if uses_ellipse else None,
        )
    analysis.flag(_TOO_FEW, ~is_large)
    analysis.flag(_EXTRAPOLATED, tau.min() < least_tau - 1e-12)
    return np.minimum(limits, widest_angle(samples.axial))
