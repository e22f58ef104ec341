"""From where a hemisphere is seen."""

from typing import Any

import numpy as np

from ...core.geometry import Array, canonical_axes, normalise
from ...core.linalg import eigen
from ...directions.constructors import as_directions
from ...directions.marks import Marks
from ..facets import Facets
from ..keywords import Shared
from .projection import Lens

_POLE = np.array([0.0, 0.0, 1.0])


def choose_lens(facets: Facets, samples: list[int], shared: Shared) -> Lens:
    """Return the lens for a panel of these samples."""
    marks, view = facets.marks, shared["view"]
    if follows_data(view, marks):
        direction = overall = _middle(facets, list(range(facets.n_samples)))
        if view is not None:
            direction = _middle(facets, samples)
            # Like axes are seen from one end, or their panels would be mirror images.
            direction = -direction if marks.axial and direction @ overall < -1e-9 else direction
    else:
        direction = _POLE if view is None else _given(view, marks)
    return Lens.facing(direction, shared["projection"], marks)


def follows_data(view: Any, marks: Marks) -> bool:
    """Say whether the view faces the samples' centres."""
    if view is None:
        return marks.frame in ("geographic", "celestial")
    return isinstance(view, str) and view == "median"


def _given(view: Any, marks: Marks) -> Array:
    bare = view.drop_vars("axial", errors="ignore") if hasattr(view, "drop_vars") else view
    if not isinstance(bare, str) and np.size(bare) == 3:
        direction = as_directions(bare, marks, "view", "row").values.reshape(3)
        if np.isfinite(direction).all():
            return direction
    raise ValueError(
        f"view must be 'median' or one direction, not {view!r}. A direction is a vector, such as "
        "[0, 0, -1], or a result of dirstat.from_angles."
    )


def _middle(facets: Facets, samples: list[int]) -> Array:
    """Return a direction from which all these samples' centres show well."""
    known = [sample for sample in samples if not np.isnan(facets.centers[sample, 0])]
    if not known:
        return _POLE
    centers, counts = facets.centers[known], facets.counts[known]
    axis = eigen(((centers.T * counts) @ centers)[None])[1][0, 0]
    if facets.marks.axial:
        return canonical_axes(axis)
    resultant = counts @ centers / counts.sum()
    return normalise(
        resultant if resultant @ resultant > 0.25 else np.copysign(1, resultant @ axis) * axis
    )
