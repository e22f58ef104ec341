"""The method `crossing`, which marks the fibres that pass through a plane.

`planes.py` reads the plane from the arguments, and `core.segments` has the geometry. `cut.py` gives
the pieces of fibres between planes.
"""

from collections.abc import Hashable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.geometry import Array
from ...directions.attributes import variable_attrs
from ...directions.components import COMPONENT, without_component
from ...directions.constructors import Directions
from ...engine.selection import Selection
from ...engine.spatial.fibres import as_segments
from ...messages import counted, warn
from ..method import statistic
from .planes import Position, given_by_axis, given_plane


@statistic(units="irrelevant", weights="irrelevant", axes="unsigned", altered="described")
def crossing(
    selection: Selection,
    *,
    x: Position | None = None,
    y: Position | None = None,
    z: Position | None = None,
    point: ArrayLike | xr.DataArray | None = None,
    normal: Directions | None = None,
) -> xr.DataArray:
    """Mark the fibres that cross a plane, such as a crack.

    Fibres are taken as straight, with a `length` and the midpoint `mid_x`, `mid_y`, `mid_z`
    that `find_fibres` gives, and `read` for end points. To turn them first, give `rotate` a
    point `about` which the midpoints turn too.

    Parameters
    ----------
    x, y, z : float, str or DataArray, optional
        One of these places a plane across that axis, in the midpoints' units. A coordinate's
        name, or an array along a label such as `specimen`, gives each fibre its own plane.
    point, normal : array_like or DataArray, optional
        Or any plane, by a point in it and its normal, each as x, y, z.

    Returns
    -------
    DataArray
        `crossing`: True where the two ends lie on opposite sides. It is False for missing
        fibres and, with a warning, for those that only end on the plane or lie in it. It is
        in memory, so that it can index dask arrays too.

    See Also
    --------
    cut : The pieces of fibres between planes.

    Notes
    -----
    A fibre with the midpoint m, axis u and length l crosses the plane through p with the normal
    n if ``|(m - p)·n| < l |u·n| / 2``. This is standard geometry. So a plane favours long
    fibres, and those along its normal: isotropic fibres have an orientation number of 1/2, and
    those that cross 2/3. Hauch and Redenbach (2022) study the fibres that cross a crack.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Examples
    --------
    >>> ends = pd.DataFrame([[0, 0, 0, 0, 0, 4], [0, 0, 1, 4, 0, 2]],
    ...                     columns="x1 y1 z1 x2 y2 z2".split())
    >>> fibres = dirstat.from_dataframe(ends)
    >>> fibres.sph.crossing(z=3).values
    array([ True, False])
    """
    data = selection.data
    fibres = as_segments(data, "crossing")
    plane_point, plane_normal = given_plane(selection, given_by_axis(x, y, z), point, normal)
    plane_dims, plane_coords = _dims_of_several_planes(data, plane_point, plane_normal)
    dims = [*plane_dims, *(dim for dim in data.dims if dim != COMPONENT)]
    points = _in_order(plane_point, dims)
    normals = _in_order(plane_normal, dims)

    # The clearance is the distance from the plane to a fibre's nearer end, and is negative if the
    # fibre passes through. Within the tolerance it is 0 but for rounding.
    clearance = fibres.clearance(points, normals)
    tolerance = fibres.tolerance_along(normals)
    _warn_of_undecided_fibres(clearance, tolerance, fibres.is_complete)
    is_out_of_reach = np.isfinite(clearance).any() and not (clearance <= tolerance).any()
    if is_out_of_reach and not plane_dims:
        warn(
            "No fibre crosses this plane. Check that it is given in the units of the fibres' "
            "midpoints, which are voxels for a scan that states no voxel size."
        )

    result = xr.DataArray(
        clearance < -tolerance,
        dims=dims,
        name="crossing",
        attrs=variable_attrs("crosses the plane"),
    )
    return result.assign_coords(without_component(data)).assign_coords(plane_coords)


def _dims_of_several_planes(
    data: xr.DataArray, point: xr.DataArray, normal: xr.DataArray
) -> tuple[list[Hashable], dict[Hashable, xr.Variable]]:
    """Return the dimensions that a plane has and the fibres have not, and any labels of those."""
    dims = []
    coords = {}
    for argument in (point, normal):
        for dim in argument.dims:
            if dim in data.dims:
                continue
            if dim not in dims:
                dims.append(dim)
            if dim in argument.coords:
                coords[dim] = argument[dim].variable
    return dims, coords


def _in_order(vectors: xr.DataArray, dims: list[Hashable]) -> Array:
    """Return the values as `dims` × component, with the length 1 along dimensions that it lacks."""
    order = [*dims, COMPONENT]
    return vectors.variable.set_dims(order).transpose(*order).values


def _warn_of_undecided_fibres(clearance: Array, tolerance: Array, is_complete: Array) -> None:
    """Warn of fibres that have no plane, or only touch it, since neither counts as crossing.

    `clearance` is the distance from the plane to each fibre's nearer end, and `tolerance` its
    rounding error. `is_complete` marks the fibres that have a direction, a length and a midpoint.
    """
    n_without_plane = int(np.sum(np.isnan(clearance) & is_complete))
    if n_without_plane:
        warn(
            f"The plane is missing for {counted(n_without_plane, 'fibre')}. Fibres without a plane "
            "are marked as not crossing."
        )
    n_touching = int(np.sum(np.abs(clearance) <= tolerance))
    if n_touching:
        warn(
            f"The plane passes exactly through an end of {counted(n_touching, 'fibre')}, which "
            "does not count as crossing. If positions are rounded, or fibres are chains of "
            "segments, put the plane between two of their values."
        )
