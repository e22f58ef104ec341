"""Contours that leave a share tau of new directions outside, and not of the sample's own."""

import numpy as np

from .analysis import Analysis, Kind, Quantiles
from .findings import Finding
from .geometry import Array, widest_angle
from .quantiles import all_radii
from .samples.in_memory import ArraySamples
from .transform import radii

# With fewer directions, the coverage has not been measured.
_LEAST_SIZE = 10
_TOO_FEW = Finding(
    f"There are fewer than {_LEAST_SIZE} directions in {{}}, too few to predict from."
)
_EXTRAPOLATED = Finding(
    "A contour that leaves out less than 1 / (n + 1) of new directions lies beyond all those of "
    "{}, so it assumes a normal tail. Use a larger tau.",
    "assumed",
)


def _predicted_radii(own: Array, n_components: int, tau: Array, kind: Kind) -> Array:
    """Return a radius for each tau, from the radii of a sample's own directions.

    A direction pulls the fit toward itself, so each radius is first raised to about that in a fit
    without it. A new direction then has an even chance of each rank among them.
    """
    size, variance = len(own), np.mean(own**2) / n_components
    if not variance > 0:
        return np.full(len(tau), np.nan)
    distances = np.minimum(own**2 / variance, size - 1e-9)
    if kind == "circular":
        # Only the centre was fitted.
        left_out = np.sort(distances) * (size / (size - 1)) ** 2
    else:
        left_out = np.sort((size + 1) * distances / (size - distances))
    rank = (size + 1) * (1 - tau)
    within = np.interp(rank, np.arange(size + 1), np.r_[0, left_out])
    # Past the last rank, the tail is taken to be that of a normal law.
    beyond = left_out[-1] * np.log(np.maximum(tau, 1e-300)) / -np.log(size + 1)
    return np.sqrt(variance * np.where(rank > size + 1e-9, beyond, within))


class Prediction(Analysis):
    """An analysis whose contours keep their shape, and are wide enough for new directions."""

    def __init__(self, fitted: Analysis) -> None:
        super().__init__(fitted.samples, fitted.given_center, fitted.scatter)
        self.findings = fitted.findings

    def radius(self, tau: Array, kind: Kind) -> Array:
        """Return the contours' circular radius or minor semi-axis."""
        samples, sizes = self.samples, self.moments.size
        limits = np.full((samples.n_samples, len(tau)), np.nan)
        run = samples.gather(all_radii, samples.everything, *self.metric(kind))
        for at, own in enumerate(np.split(run.values, np.cumsum(run.sizes)[:-1])):
            if len(own) >= _LEAST_SIZE:
                limits[at] = _predicted_radii(own, samples.dimension - 1, tau, kind)
        self.note(_TOO_FEW, sizes < _LEAST_SIZE)
        self.note(_EXTRAPOLATED, (sizes >= _LEAST_SIZE) & ((sizes + 1) * tau.min() < 1 - 1e-9))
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
