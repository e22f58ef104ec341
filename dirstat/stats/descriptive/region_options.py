"""What `contour`, `depth`, `inside` and `trim` share: the choice of how directions are ranked."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...core.analysis import Analysis, Kind, Scatter
from ...core.density.ranking import DensityRegions
from ...core.geometry import Array
from ...core.regions.prediction import Prediction
from ...directions.constructors import Directions
from ...engine.arguments import Bandwidth, check_kind, given_bandwidths
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..method import warn_if_altered


@dataclass(frozen=True)
class _Task:
    """A task that runs on the analysis of the chosen regions."""

    task: Callable[..., Any]
    kind: Kind
    predict: bool

    def __call__(self, fitted: Analysis, bandwidths: Array, *inputs: Any) -> Any:
        if self.kind == "density":
            return self.task(DensityRegions(fitted, bandwidths), *inputs)
        return self.task(Prediction(fitted) if self.predict else fitted, *inputs)


class Regions:
    """One call's contours. It refuses the arguments that their kind would ignore."""

    def __init__(
        self,
        selection: Selection,
        dim: Dims,
        kind: Kind = "elliptical",
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        predict: bool = False,
        bandwidth: Bandwidth = None,
    ) -> None:
        check_kind(kind)
        self._kind, self._predict = kind, predict
        self.computation = selection.computation(dim, center, scatter, kind, kind == "density")
        self.layout = self.computation.layout
        check_bandwidth_is_used(kind, bandwidth)
        if kind == "density":
            self.layout.marks.require_3d("kind='density'")
            if center is not None or scatter != "covariance":
                raise ValueError(
                    "A region of highest density has no centre and no ellipse, so leave out "
                    "center and scatter with kind='density'. Outliers hardly affect it."
                )
        elif predict:
            _check_predictable(selection, kind)
        if predict:
            warn_if_altered(selection.data, "the prediction")
        self._bandwidths = np.broadcast_to(0.0, self.layout.n_samples)
        if kind == "density":
            self._bandwidths = given_bandwidths(bandwidth, self.layout)

    def per_sample(self, task: Callable[..., Any], *inputs: Any, coords: Any = None) -> xr.Dataset:
        """Return the task's fields, labelled by sample."""
        ranked = _Task(task, self._kind, self._predict)
        return self.computation.per_sample(ranked, self._bandwidths, *inputs, coords=coords)

    def per_direction(self, task: Callable[[Analysis], Any]) -> Any:
        """Return the task's value for every direction."""
        ranked = _Task(task, self._kind, self._predict)
        return self.computation.per_direction(ranked, self._bandwidths)


def check_bandwidth_is_used(kind: Kind | None, bandwidth: Bandwidth) -> None:
    """Refuse a bandwidth for contours that have no kernel."""
    if bandwidth is not None and kind != "density":
        raise ValueError(
            "Only regions of highest density have a bandwidth. Pass kind='density' too, or leave "
            "bandwidth out."
        )


def _check_predictable(selection: Selection, kind: Kind) -> None:
    if selection.nesting or kind == "girdle":
        cause = "nested units" if selection.nesting else "kind='girdle'"
        raise ValueError(
            f"predict=True cannot be used with {cause}, because its rule is for one cluster of "
            "independent directions. The contours of kind='density' hold their share of new "
            "directions for any shape, and leave out whole units."
        )
