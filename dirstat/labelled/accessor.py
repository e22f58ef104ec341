"""The `.sph` accessor and its grouped and weighted views."""

from typing import TYPE_CHECKING, Any

import xarray as xr
from xarray.groupers import Grouper

from ..core.analysis import Kind, Scatter
from ..core.samples import check_weights
from ..messages import counted
from .angles import Converting
from .arguments import Directions, names_keywords
from .bootstrapping import Bootstrapping
from .comparing import Comparing
from .describing import Describing
from .groups import find_coordinate, make_groupings
from .layout import Dims
from .model import COMPONENT, read_space
from .modelling import Modelling
from .ordering import Ordering
from .smoothing import Smoothing
from .testing import Testing

if TYPE_CHECKING:
    from ..plot.namespace import PlotMethods
    from ..widgets.explorer import Explorer


class SphericalView(
    Converting, Describing, Ordering, Smoothing, Modelling, Testing, Bootstrapping, Comparing
):
    """Directions, perhaps grouped and weighted, with every statistic as a method.

    `groupby` and `weighted` make views, and chain in either order.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.groupby("polarity")
    <SphericalView: 30 directed vectors, d = 3, frame 'ned'>
    grouped by polarity (2 groups)
    """

    def groupby(self, group: Any = None, **groupers: Grouper) -> "SphericalView":
        """Treat each group as a sample of its own.

        Directions with a missing label, or outside every bin, are in no group. Trimming keeps
        them.

        Parameters
        ----------
        group : str, DataArray, list of these, or dict of Grouper, optional
            The labels, as in `DataArray.groupby`. Several give a sample for each combination.
        **groupers : Grouper
            A grouper for each coordinate, such as ``z=BinGrouper(bins)``. Bins are labelled
            by text, which files can store, with their edges in `z_bins_left`, `z_bins_mid` and
            `z_bins_right`.

        Returns
        -------
        SphericalView
            A view whose results have a dimension for each label.

        Examples
        --------
        >>> fibres = dirstat.datasets.fibre_specimens()
        >>> fibres.sph.groupby(["specimen", "region"]).median().dims
        ('specimen', 'region', 'component')
        """
        read_space(self._data)
        groupings = self._groupings + make_groupings(self._data, group, groupers)
        names = [each.name for each in groupings]
        if len(set(names)) < len(names):
            raise ValueError(f"Each label can group only once, but groupby got {names}.")
        return SphericalView(self._data, groupings, self._weights)

    def weighted(self, w: str | xr.DataArray) -> "SphericalView":
        """Let each direction count by its weight, such as a fibre's length or volume.

        Parameters
        ----------
        w : str or DataArray
            A coordinate's name, or weights that broadcast against the directions. They may
            not be negative, and may be missing only where the direction is. A weight of 2
            acts as two copies of the row, and 0 leaves it out of every estimate.

        Returns
        -------
        SphericalView
            A view whose estimates are weighted.

        Examples
        --------
        >>> pair = dirstat.from_vectors([[1, 0, 0], [0, 1, 0]])
        >>> pair.sph.weighted(xr.DataArray([1, 2], dims="sample")).median().values.round(6)
        array([0., 1., 0.])
        """
        read_space(self._data)
        if self._weights is not None:
            raise ValueError("These data have weights already. For both, use .sph.weighted(a * b).")
        weights = find_coordinate(self._data, w, "weighted")
        if weights.dtype.kind not in "fiub":
            raise TypeError(
                f"Weights must be numbers, but {weights.name!r} holds {weights.dtype}. "
                f"To group by it, use .sph.groupby({weights.name!r})."
            )
        if weights.chunks is None and (weights.values < 0).any():
            check_weights(weights.values[weights.values < 0])
        return SphericalView(self._data, self._groupings, weights)

    @property
    def plot(self) -> "PlotMethods":
        """Pictures: call it for points and contours, or use a kind such as `plot.depth`."""
        from ..plot.namespace import PlotMethods

        return PlotMethods(self)

    @names_keywords
    def explore(
        self,
        tau: float = 0.25,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        projection: str = "orthographic",
        view: Directions | None = None,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
    ) -> "Explorer":
        """Show a Jupyter widget with a slider for tau, to see what trimming would remove.

        Parameters
        ----------
        tau : float, default 0.25
            Where the slider starts. A larger tau is a smaller, more central region.
        dim, kind, center, scatter : optional
            As in `trim`.
        projection, view : optional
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
        from ..widgets.explorer import Explorer

        return Explorer(self, tau, dim, kind, projection, view, center, scatter)

    def __repr__(self) -> str:
        try:
            space = read_space(self._data)
        except (TypeError, ValueError) as error:
            return f"<{type(self).__name__}: not directions>\n{error}"
        count = self._data.size // self._data.sizes[COMPONENT]
        vectors = counted(count, f"{'axial' if space.axial else 'directed'} vector")
        lines = [
            f"<{type(self).__name__}: {vectors}, d = {space.dimension}, frame {space.frame!r}>"
        ]
        for grouping in self._groupings:
            facts = counted(len(grouping.labels), "group")
            if grouping.codes.chunks is None and (unlabelled := int((grouping.codes < 0).sum())):
                facts += f", {counted(unlabelled * count // grouping.codes.size, 'vector')} in none"
            lines.append(f"grouped by {grouping.name} ({facts})")
        if self._weights is not None:
            lines.append(f"weighted by {self._weights.name or 'an array'}")
        if "read_as" in self._data.attrs:
            lines.append(f"read as {self._data.attrs['read_as']}")
        return "\n".join(lines)


@xr.register_dataarray_accessor("sph")
class SphericalAccessor(SphericalView):
    """The `.sph` accessor of every DataArray that has a `component` dimension.

    Editors cannot see accessors. ``SphericalAccessor(data)`` is ``data.sph`` with completion.

    Examples
    --------
    >>> dirstat.SphericalAccessor(dirstat.from_vectors([[0, 0, 2]])).median().values
    array([0., 0., 1.])
    """
