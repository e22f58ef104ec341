"""Contours that leave a share tau of new directions outside, and not of the sample's own."""

import numpy as np

from ..analysis import Analysis, Kind, Quantiles, Scatter
from ..ellipse.transform import radii
from ..geometry import Array, widest_angle
from ..ranking.quantiles import all_radii
from ..sample_warnings import SampleWarning
from ..samples.in_memory import ArraySamples

# With fewer directions, the coverage has not been measured.
_LEAST_SIZE = 10
_TOO_FEW = SampleWarning(
    f"There are fewer than {_LEAST_SIZE} directions in {{}}, too few to predict from. With "
    "weights, it is the effective sample size that counts."
)
_EXTRAPOLATED = SampleWarning(
    "A contour that leaves out less than 1 / (n + 1) of new directions lies beyond all those of "
    "{}, so it assumes a normal tail. Use a larger tau.",
    "assumed",
)


def _predicted_radii(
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


class Prediction(Analysis):
    """An analysis whose contours keep their shape, and are wide enough for new directions."""

    def __init__(self, fitted: Analysis) -> None:
        super().__init__(fitted.samples, fitted.given_center, fitted.scatter)
        self.findings = fitted.findings

    def radius(self, tau: Array, kind: Kind) -> Array:
        """Return the contours' circular radius or minor semi-axis."""
        samples, is_large = self.samples, self.moments.effective_size >= _LEAST_SIZE - 1e-9
        limits, least = np.full((samples.n_samples, len(tau)), np.nan), np.zeros(samples.n_samples)
        run = samples.gather(all_radii, samples.everything, *self.metric(kind))
        weights = np.ones(len(run.values)) if run.weights is None else run.weights
        has_center, offsets = self.given_center is None, run.offsets
        shape = self.scatter if kind == "elliptical" else None
        for at in np.flatnonzero(is_large):
            own = slice(offsets[at], offsets[at + 1])
            limits[at], least[at] = _predicted_radii(
                run.values[own], weights[own], samples.dimension - 1, tau, has_center, shape
            )
        self.note(_TOO_FEW, ~is_large)
        self.note(_EXTRAPOLATED, tau.min() < least - 1e-12)
        return np.minimum(limits, widest_angle(samples.axial))

    def quantiles(self, tau: Array) -> Quantiles:
        """Return the circular and elliptical quantiles."""
        minor = self.radius(tau, "elliptical")
        major = np.minimum(self.shape.ratio[:, None] * minor, widest_angle(self.samples.axial))
        return Quantiles(self.radius(tau, "circular"), minor, major)

    def holds(self, points: Array, tau: float, kind: Kind) -> Array:
        """Say whether sample × point × component lie within their samples' contours."""
        probes = ArraySamples.from_stack(points, axial=self.samples.axial)
        own = probes.map(radii, *self.metric(kind), missing=np.nan, unlabelled=np.nan)
        return own.reshape(points.shape[:2]) <= self.radius(np.array([tau]), kind)
