"""Directions together with the groups and weights that the user chose."""

import xarray as xr

from ..core.analysis import Scatter
from .arguments import Directions
from .groups import Grouping
from .job import Job
from .layout import Dims, Layout


class Selection:
    """The state that all of the accessor's methods share."""

    # xarray keeps one accessor for each array, so nothing is checked or cached here.
    def __init__(
        self,
        data: xr.DataArray,
        groupings: tuple[Grouping, ...] = (),
        weights: xr.DataArray | None = None,
    ) -> None:
        self._data, self._groupings, self._weights = data, groupings, weights

    def _layout(self, dim: Dims) -> Layout:
        return Layout(self._data, dim, self._groupings, self._weights)

    def _job(
        self, dim: Dims, center: Directions | None = None, scatter: Scatter = "covariance"
    ) -> Job:
        return Job(self._layout(dim), center, scatter)
