"""The `.sph` accessor: the statistics, plus `plot` and `explore`."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import xarray as xr

from .core.analysis import Kind, Scatter
from .directions.constructors import Directions
from .engine.layout import Dims
from .messages import public_method
from .stats.topic import selection_of
from .stats.view import Statistics

if TYPE_CHECKING:
    from .plot.methods import PlotMethods
    from .widgets.explorer import Explorer


class SphericalView(Statistics):
    """Directions, perhaps grouped and weighted, with every statistic as a method.

    `groupby`, `coarsen`, `weighted` and `nested` make views, and chain in any order.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.groupby("polarity")
    <SphericalView: 30 directed vectors, d = 3, frame 'ned'>
    grouped by polarity (2 groups)
    """

    @property
    def plot(self) -> "PlotMethods":
        """Pictures: call it for points and contours, or use a kind such as `plot.depth`."""
        from .plot.methods import PlotMethods

        return PlotMethods(selection_of(self))

    @public_method
    def explore(
        self,
        tau: float = 0.25,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        col: Hashable | None = None,
        hue: Hashable | None = None,
        zoom: float | str | None = None,
        projection: str = "orthographic",
        view: Directions | None = None,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
    ) -> "Explorer":
        """Show a Jupyter widget with a slider for tau, to see what trimming would remove.

        Point at a direction to read its labels, and drag to turn the sphere. Data with positions
        also get a map of where the trimmed directions sit.

        Parameters
        ----------
        tau : float, default 0.25
            Where the slider starts. A larger tau is a smaller, more central region.
        dim, kind, center, scatter : optional
            As in `trim`.
        col, hue : str, optional
            A label whose groups are shown side by side, or overlaid, under the one slider.
        zoom, projection, view : optional
            As in `plot`.

        Returns
        -------
        Explorer
            A widget with `.tau` (the slider), `.selection` (the trimmed data), `.figure`,
            `.code` and `.close()`.

        Examples
        --------
        >>> explorer = dirstat.datasets.osler().sph.groupby("polarity").explore()
        >>> explorer.tau.value = 0.5
        >>> int(explorer.selection.count()) // 3
        16
        >>> explorer.close()
        """
        from .widgets.explorer import Explorer

        return Explorer(self, tau, dim, kind, projection, view, center, scatter, col, hue, zoom)


@xr.register_dataarray_accessor("sph")
class SphericalAccessor(SphericalView):
    """The `.sph` accessor of every DataArray that has a `component` dimension.

    Editors cannot see accessors. ``SphericalAccessor(data)`` is ``data.sph`` with completion.

    Examples
    --------
    >>> dirstat.SphericalAccessor(dirstat.from_vectors([[0, 0, 2]])).median().values
    array([0., 0., 1.])
    """
