"""What `quantile`, `contour`, `depth`, `inside` and `trim` share: running a task on a region."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array
from ...core.regions.kinds import REGIONS, Kind
from ...core.regions.region import Region
from ...directions.constructors import Directions
from ...engine.arguments import Bandwidth, check_kind, given_bandwidths
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..method import warn_if_altered


@dataclass(frozen=True)
class _RegionTask:
    """An ordinary task, which builds the regions of an analysis and passes them to `task`."""

    task: Callable[..., Any]
    region_class: type[Region]
    predict: bool

    def __call__(self, analysis: Analysis, bandwidths: Array, *inputs: Any) -> Any:
        return self.task(self.region_class(analysis, self.predict, bandwidths), *inputs)


class RegionComputation:
    """A `Computation` whose tasks receive a `Region`. It refuses what the kind would ignore.

    Attributes
    ----------
    region_class : type
        The kind of region.
    layout : Layout
        How the directions split into samples.
    """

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
        self.region_class = region = REGIONS[kind]
        self._predict = predict
        self._computation = selection.computation(dim, center, scatter, kind, region.uses_units)
        self.layout = self._computation.layout
        check_bandwidth_is_used(kind, bandwidth)
        if region.center_type is None and (center is not None or scatter != "covariance"):
            raise ValueError(
                f"{region.title.capitalize()} has no centre and no ellipse, so leave out center "
                f"and scatter with kind={kind!r}. Outliers hardly affect it."
            )
        if predict:
            _check_predictable(selection, kind)
            warn_if_altered(selection.data, "the prediction")
        if region.has_bandwidth:
            self._bandwidths = given_bandwidths(bandwidth, self.layout)
        else:
            self._bandwidths = np.broadcast_to(np.nan, self.layout.n_samples)

    def per_sample(self, task: Callable[..., Any], *inputs: Any, coords: Any = None) -> xr.Dataset:
        """Return the fields of `task(region, *inputs)`, labelled by sample."""
        on_region = _RegionTask(task, self.region_class, self._predict)
        return self._computation.per_sample(on_region, self._bandwidths, *inputs, coords=coords)

    def per_direction(self, task: Callable[[Region], Any]) -> Any:
        """Return the value of `task(region)` for every direction."""
        on_region = _RegionTask(task, self.region_class, self._predict)
        return self._computation.per_direction(on_region, self._bandwidths)


def check_bandwidth_is_used(kind: Kind | None, bandwidth: Bandwidth) -> None:
    """Refuse a bandwidth for contours that have no kernel."""
    if bandwidth is not None and not (kind in REGIONS and REGIONS[kind].has_bandwidth):
        raise ValueError(
            "Only regions of highest density have a bandwidth. Pass kind='density' too, or leave "
            "bandwidth out."
        )


def _check_predictable(selection: Selection, kind: Kind) -> None:
    """Refuse `predict=True` for a kind that has no such rule, or whose rule ignores units."""
    region = REGIONS[kind]
    ignores_units = bool(selection.nesting) and not region.uses_units
    if ignores_units or not region.can_predict:
        cause = "nested units" if ignores_units else f"kind={kind!r}"
        raise ValueError(
            f"predict=True cannot be used with {cause}, because its rule is for one cluster of "
            "independent directions. The contours of kind='density' hold their share of new "
            "directions for any shape, and leave out whole units."
        )
