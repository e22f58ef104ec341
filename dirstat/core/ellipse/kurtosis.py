"""Whether far directions decide the ellipse that `scatter` estimates from the covariance.

A direction's part in the covariance grows with its squared Mahalanobis distance s = vᵀΣ⁻¹v, for its
tangent vector v. The kurtosis mean(s²) / mean(s)² says how unequal those parts are: its inverse is
the effective proportion of the directions that carry the covariance. For normal tangent vectors
with p axes it is (p + 2) / p, which is 2 on the sphere.

Where few directions carry the covariance, its ellipse is unreliable even in a sample in which it
happens to be right. Where very many do, it is stable, and misleads only if the robust one differs.
"""

import numpy as np

from ..geometry import COINCIDENT, Array, divide
from ..linalg import eigen
from ..moments import Moments
from ..sample_warnings import SampleWarning
from ..samples.passes import Samples, Thinned, Totals
from ..samples.portion import Portion
from .scatter import Ellipse

FAR_DIRECTIONS = SampleWarning(
    "Far directions decide the ellipse of {}, so it may describe the rest badly. Use "
    ".sph.robust() for an ellipse that they hardly affect.",
    "misleading",
)

# Far directions decide the ellipse above this multiple of a normal distribution's kurtosis. Small
# normal and Kent samples pass it by chance less than once in 100, and ordinary field data have up
# to 1.65. `python -m benchmarks.calibration "far directions"` measures how often it is passed.
_MAX_RELATIVE_KURTOSIS = 1.75
# If effectively this many directions carry the covariance, its axis ratio is known to about 2%.
_MIN_STABLE_SIZE = 1000
# Such an ellipse agrees with the robust one if it is within this factor of it. Chosen.
_MAX_DISAGREEMENT = 1.1


def rests_on_far_directions(samples: Samples, moments: Moments, ellipse: Ellipse) -> Array:
    """Return for each sample whether far directions decide its `ellipse` from the covariance.

    It is False where there is no ellipse, and on a circle (d = 2), where an ellipse has no shape.
    """
    n_axes = samples.dimension - 1
    is_decided = np.zeros(samples.n_samples, dtype=bool)
    which = np.flatnonzero(ellipse.defined)
    if n_axes == 1 or not len(which):
        return is_decided
    sizes = moments.size[which]
    defined = ellipse.take(which)
    weight, first, second = samples.sum(
        Thinned(_distance_sums), which, sizes, defined.center, defined.scaled_axes(1)
    )
    effective_sizes = moments.effective_size[which]
    # With n equal weights it is at most n / p, so a few heavy directions are held to that too.
    kurtosis = np.minimum(divide(weight * second, first**2), effective_sizes / n_axes)
    # A heavy direction draws the median to itself, and a proportion h of the weight on the centre
    # raises the kurtosis by 1 / (1 - h). This is about the largest h, and 0 for equal weights.
    heaviest = np.sqrt(np.maximum(1 / effective_sizes - 1 / sizes, 0))
    normal_kurtosis = (n_axes + 2) / n_axes
    is_decided[which] = kurtosis * (1 - heaviest) > _MAX_RELATIVE_KURTOSIS * normal_kurtosis

    stable = which[is_decided[which] & (effective_sizes > _MIN_STABLE_SIZE * kurtosis)]
    if len(stable):
        whitening = ellipse.take(stable).scaled_axes(1)
        (sums,) = samples.sum(Thinned(_bearing_sums), stable, moments.size[stable], whitening)
        # The robust ellipse makes these sums isotropic. To first order, the ratio of their
        # eigenvalues is its axis ratio after the default transform.
        eigenvalues, _ = eigen(sums)
        is_decided[stable] = eigenvalues[:, 0] > _MAX_DISAGREEMENT * eigenvalues[:, -1]
    return is_decided


def _distance_sums(portion: Portion, centers: Array, whitening: Array) -> Totals:
    """Return each sample's Σw, Σw s and Σw s², for s = |W Log(x)|².

    `whitening` has the matrices W that make each ellipse a circle, as sample × axis × component. A
    direction opposite the centre has no part in the covariance, and gets s = 0.
    """
    polar = portion.polar(centers)
    whitened = portion.apply(whitening, polar.tangent)
    squares = np.einsum("im,im->m", whitened, whitened, out=portion.empty())
    # Log(x) is the tangent times angle / sine.
    squares *= (polar.angle * polar.inverse_sine()) ** 2
    weighted = portion.weigh(squares)
    return portion.weight(), portion.sum(weighted), portion.sum(squares, weighted)


def _bearing_sums(portion: Portion, whitening: Array) -> Totals:
    """Return each sample's Σw u uᵀ over the whitened unit tangents u, as sample × axis × axis."""
    # The rows of W are perpendicular to the centre, so W x is the whitened tangent.
    whitened = portion.apply(whitening, portion.vectors)
    squares = np.einsum("im,im->m", whitened, whitened)
    inverse_squares = (squares > COINCIDENT**2) / np.maximum(squares, COINCIDENT**2)
    return (portion.sum_outer(whitened, portion.weigh(inverse_squares)),)
