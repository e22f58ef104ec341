"""What a picture holds a sample against: a fitted law, a given one, or other data."""

from typing import Any

import numpy as np

from ..core.analysis import Analysis, Kind
from ..core.geometry import Array
from ..core.inference import fisher
from .arguments import as_directions
from .distributions import Distribution, VonMisesFisher
from .facets import Facets
from .fields import Field

# A Kent law's quantiles are read off this many seeded draws: good to about half a per cent.
_MODEL_DRAWS = 200_000


def fitted_kappa(facets: Facets) -> Array:
    """Return each sample's maximum-likelihood concentration about its centre."""

    def task(found: Analysis) -> dict[str, Field]:
        return {"kappa": Field(fisher.fit(found.samples, found.center, True).kappa, "")}

    job = facets.view._job(facets.dim, facets.fitted["center"])
    return facets.by_sample(job.per_sample(task)["kappa"])


def reference_angles(facets: Facets, other: Any, tau: Array, kind: Kind) -> tuple[Array, str]:
    """Return the reference's quantile angles in degrees, for sample × tau, and its name."""
    space, name = facets.space, "circular_angle" if kind == "circular" else "minor_angle"
    if other is None or isinstance(other, VonMisesFisher):
        if other is not None:
            words, kappa = f"von Mises-Fisher, κ = {other.kappa:g}", np.array([other.kappa])
        else:
            words = "fitted von Mises-Fisher"
            kappa = fitted_kappa(facets if kind == "circular" else facets.transformed())
        kappa = np.where(np.isfinite(kappa), kappa, np.nan)
        angles = np.degrees(fisher.angle_quantiles(kappa, tau, 3, space.axial)[0])
    else:
        words, center = "other sample", None
        if isinstance(other, Distribution):
            words, center = type(other).__name__, other.center.values
            other = other.sample(_MODEL_DRAWS, rng=0).values
        view = as_directions(other, space, "other", "sample").sph
        angles = view.quantile(tau, center=center, scatter=facets.fitted["scatter"])[name].values
    return np.broadcast_to(angles, (facets.n_samples, len(tau))), words
