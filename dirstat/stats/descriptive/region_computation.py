"""Running a task on the regions of every sample, for the methods and plots that take `kind`.

`contour`, `depth`, `inside`, `trim` and the plots all go through `RegionComputation`. It asks the
classes in `core.regions` which arguments they can use, so a new kind needs no change here.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array
from ...core.regions.kinds import REGIONS, Kind
from ...core.regions.region import Region
from ...directions.constructors import Directions
from ...engine.arguments.checks import check_kind
from ...engine.arguments.per_sample import Bandwidth, given_bandwidths
from ...engine.fields import Field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import progress
from ..method import warn_if_altered


class RegionComputation:
    """A `Computation` whose tasks receive a `Region` in the place of an `Analysis`.

    Its arguments are those of the public methods. It refuses a centre, a bandwidth or a prediction
    that the kind cannot use. Circles and bands have no ellipse, so `scatter` does not affect them.

    Attributes
    ----------
    region_class : type
        The subclass of `Region` that `kind` names.
    scatter : {"covariance", "robust"}
        The call's scatter, or else the view's.
    layout : Layout
        How the directions split into samples.
    """

    def __init__(
        self,
        selection: Selection,
        dim: Dims,
        kind: Kind = "elliptical",
        center: Directions | None = None,
        scatter: Scatter | None = None,
        predict: bool = False,
        bandwidth: Bandwidth = None,
    ) -> None:
        check_kind(kind)
        self.region_class = REGIONS[kind]
        self._predict = predict
        self.scatter = selection.choose_scatter(scatter)
        self._computation = selection.computation(
            dim, center, self.scatter, kind, nested=self.region_class.uses_units
        )
        self.layout = self._computation.layout
        check_bandwidth_is_used(kind, bandwidth)
        _check_ellipse_is_used(kind, center, scatter)
        if predict:
            _check_predictable(selection, kind)
            warn_if_altered(selection.data, "the prediction")
        if self.region_class.has_bandwidth:
            self._bandwidths = given_bandwidths(bandwidth, self.layout)
        else:
            self._bandwidths = np.broadcast_to(np.nan, self.layout.n_samples)

    @property
    def attrs(self) -> dict[str, str]:
        """A result's attributes on how the regions were fitted: the scatter, if it affects them."""
        return {"scatter": self.scatter} if self.region_class.robust_description else {}

    def per_sample(
        self,
        task: Callable[..., Mapping[str, Field]],
        *inputs: Any,
        coords: Mapping[Any, Any] | None = None,
    ) -> xr.Dataset:
        """Return the fields of `task(region, *inputs)`, labelled by sample and by any `coords`.

        Each of `inputs` is an array with a row for each sample.
        """
        region_task = _RegionTask(task, self.region_class, self._predict)
        return self._computation.per_sample(region_task, self._bandwidths, *inputs, coords=coords)

    def per_direction(self, task: Callable[[Region], Any]) -> Any:
        """Return `task(region)`: an array, perhaps lazy, with a value for each row of `layout`."""
        region_task = _RegionTask(task, self.region_class, self._predict)
        return self._computation.per_direction(region_task, self._bandwidths)


@dataclass(frozen=True)
class _RegionTask:
    """An adapter that lets a `Computation` run a function of a `Region`.

    It is sent to dask's workers, so unlike `RegionComputation` it holds no data.

    Attributes
    ----------
    task : callable
        The function of a `Region`, and of any further inputs.
    region_class : type
        The kind of region to build.
    predict : bool
        Whether the regions are to hold new directions, and not the sample's own.
    """

    task: Callable[..., Any]
    region_class: type[Region]
    predict: bool

    def __call__(self, analysis: Analysis, bandwidths: Array, *inputs: Any) -> Any:
        """Run the task on the regions of `analysis`, with each sample's bandwidth in radians."""
        with progress("regions", analysis.samples.n_samples, "samples") as bar:
            region = self.region_class(analysis, self.predict, bandwidths, bar.update)
            return self.task(region, *inputs)


def check_bandwidth_is_used(kind: Kind | None, bandwidth: Bandwidth) -> None:
    """Refuse a bandwidth for a kind of region that has no kernel. None means no region at all."""
    has_bandwidth = kind in REGIONS and REGIONS[kind].has_bandwidth
    if bandwidth is not None and not has_bandwidth:
        raise ValueError(
            "Only regions of highest density have a bandwidth. Pass kind='density' too, or leave "
            "bandwidth out."
        )


def _check_ellipse_is_used(kind: Kind, center: Directions | None, scatter: Scatter | None) -> None:
    """Refuse a call that gives a centre, or the robust scatter, to a kind that has no centre."""
    region_class = REGIONS[kind]
    if region_class.center_type is None and (center is not None or scatter == "robust"):
        raise ValueError(
            f"{region_class.title.capitalize()} has no centre and no ellipse, so leave out center "
            f"and scatter with kind={kind!r}. Outliers hardly affect it."
        )


def _check_predictable(selection: Selection, kind: Kind) -> None:
    """Refuse `predict=True` for a kind that cannot predict, or cannot allow for nested units."""
    region_class = REGIONS[kind]
    ignores_units = bool(selection.nesting) and not region_class.uses_units
    if ignores_units or not region_class.can_predict:
        cause = "nested units" if ignores_units else f"kind={kind!r}"
        raise ValueError(
            f"predict=True cannot be used with {cause}, because its rule is for one cluster of "
            "independent directions. The contours of kind='density' hold their proportion of new "
            "directions for any shape, and leave out whole units."
        )
