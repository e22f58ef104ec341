"""Directions from vectors and from angles.

`vector_input` and `angle_input` turn the many forms that users give into labelled arrays. The
functions here make unit vectors of those, and set their marks.
"""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.geometry import Array, normalise_into
from ..messages import check_choice, keeps_warnings, warn
from .angle_input import labelled_angles
from .attributes import role_of
from .components import COMPONENT, in_xyz_order, map_vectors, warn_unusable
from .conventions import FRAMES, AngleConvention, Frame, find_convention
from .marks import (
    MARKS,
    Marks,
    alterations,
    as_altered,
    check_axial,
    mark,
    read_axial,
    read_frame,
    read_marks,
)
from .typed import DirectionArray, typed
from .vector_input import in_north_east_down, labelled_vectors, pandas_component_labels

# What an argument such as `center` takes: one vector, rows of vectors, or labelled directions.
Directions = ArrayLike | xr.DataArray


@keeps_warnings
def from_vectors(
    v: ArrayLike | xr.DataArray | xr.Dataset,
    *,
    axial: bool | None = None,
    frame: Frame | None = None,
    component: Hashable | None = None,
) -> DirectionArray:
    """Make unit directions from vectors of any length.

    Parameters
    ----------
    v : array_like, DataArray, Dataset or list of DataArray
        Vectors with two or more components. Zero and infinite ones become missing (NaN),
        with a warning. A DataArray keeps its labels. Components that it or a DataFrame labels
        z, y, x, or the like, are put in the order x, y, z. In a Dataset or a list of DataArrays,
        each variable is one component. For the frame "ned", components that are labelled east,
        north, up, or the like, are converted, and so are east and north alone. So are those with
        a CF `standard_name` such as "eastward_wind".
    axial : bool, optional
        Whether x and -x are the same, as for fibres. False unless `v` is marked as axial.
    frame : {"xyz", "ned", "geographic", "celestial"}, optional
        What the axes mean. "xyz" unless `v` is marked otherwise.
    component : str or int, optional
        The dimension of a DataArray, or the axis of an array, that holds the components.
        By default "component", or an array's last axis.

    Returns
    -------
    DataArray
        Unit vectors along `component`, in float64 unless the input is float32. An array's
        other axes are named `dim_0`, `dim_1`, ... and, the last of them, `sample`.

    Examples
    --------
    >>> dirstat.from_vectors([[0, 0, 2], [3, 4, 0]], axial=True).values
    array([[0. , 0. , 1. ],
           [0.6, 0.8, 0. ]])
    """
    data = labelled_vectors(v, component, frame)
    axial = read_axial(data) if axial is None else check_axial(axial)
    frame = read_frame(data) if frame is None else frame
    check_choice("frame", frame, FRAMES)
    data = data.drop_vars(MARKS, errors="ignore")
    if data.chunks and data.name == getattr(data.data, "name", None):
        # xarray names an array after the dask array in it, which is not the user's name for it.
        data = data.rename(None)
    if frame == "ned":
        data = in_north_east_down(data)
    data = in_xyz_order(data)
    # Reading the marks back checks the components' number, type and labels.
    dimension = read_marks(data.assign_coords(axial=axial, frame=frame)).dimension
    unit_vectors = map_vectors(_normalised, data, [_stored_type(data.dtype)], keeps_component=True)
    return typed(mark(unit_vectors.transpose(*data.dims), Marks(axial, frame, dimension)))


def _stored_type(dtype: np.dtype) -> type:
    """Return the type of the unit vectors for input of this type: float32 stays so."""
    return np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64


def _normalised(vectors: Array) -> Array:
    """Return vectors, ... × component, with a length of 1. Warn of those that become NaN."""
    rows = vectors.reshape(-1, vectors.shape[-1])
    unit_vectors: Array = np.empty_like(rows, _stored_type(vectors.dtype))
    n_unusable = normalise_into(unit_vectors, rows.T)
    warn_unusable(n_unusable)
    return unit_vectors.reshape(vectors.shape)


@keeps_warnings
def from_angles(
    *, degrees: bool = True, axial: bool | None = None, **pair: ArrayLike | xr.DataArray
) -> DirectionArray:
    """Make unit directions from a pair of angles, an azimuth alone, or a plane and a rake.

    Parameters
    ----------
    degrees : bool, default True
        False if the angles are radians. A DataArray's attribute `units` says so too. A `lon`,
        `lat` or `dec` in "degrees_west" or "degrees_south" changes its sign.
    axial : bool, optional
        Whether x and -x are the same. By default planes, rakes, and trend and plunge are axial,
        and angles that came from `to_angles` are of the sort that their directions were.
    **pair : array_like or DataArray
        One of: `azimuth` with `colatitude` or `elevation` (frame "xyz"); `dec`, `inc`, or
        `trend`, `plunge`, or `dip_direction`, `dip`, or `strike`, `dip` by the right-hand rule
        (frame "ned"); `lon`, `lat` ("geographic"); `ra`, `dec` ("celestial"). DataArrays keep
        their labels, and Series are matched by their indexes.

        `azimuth` alone gives two components. It runs from +x toward +y, so it is no compass
        bearing unless you then set the frame to "ned".

        `rake` beside a plane's pair gives the line in that plane. It runs from 0° at the
        right-hand-rule strike, through 90° down the dip, to 180°. Seismology's rake runs upward
        instead, so pass ``-rake % 180`` for it.

    Returns
    -------
    DataArray
        Unit vectors along `component`. Planes become their downward poles.

    Examples
    --------
    A plane that strikes north and dips 30° to the east has a pole that leans west:

    >>> dirstat.from_angles(strike=0, dip=30).values.round(3)
    array([ 0.   , -0.5  ,  0.866])

    A rake of 90° in that plane runs straight down its dip:

    >>> dirstat.from_angles(strike=0, dip=30, rake=90).values.round(3)
    array([0.   , 0.866, 0.5  ])
    >>> dirstat.from_angles(azimuth=30).values.round(3)
    array([0.866, 0.5  ])
    """
    convention = find_convention(pair, "from_angles")
    angles = labelled_angles(pair, convention, degrees)
    bearing = angles[0]
    frame = convention.frame
    if convention.dimension == 2 and not _is_coordinate(bearing):
        # Every frame has an azimuth, so one from `to_angles` goes back to its own.
        frame = read_frame(bearing)
    if axial is None:
        axial = _default_axial(bearing, convention)
    vectors = xr.apply_ufunc(
        convention.to_vectors,
        *(angle.drop_vars(MARKS, errors="ignore") for angle in angles),
        kwargs={"degrees": degrees},
        output_core_dims=[[COMPONENT]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {COMPONENT: convention.dimension}},
        keep_attrs=True,
    )
    vectors = as_altered(vectors, [way for angle in angles for way in alterations(angle)])
    marks = Marks(check_axial(axial), frame, convention.dimension)
    return typed(mark(vectors.rename(None), marks))


def _is_coordinate(angle: xr.DataArray) -> bool:
    """Return whether an angle is a coordinate of other directions, as their bedding is.

    It then carries those directions' marks, which say nothing about the angle itself.
    """
    return angle.name in angle.coords


def _default_axial(bearing: xr.DataArray, convention: AngleConvention) -> bool:
    """Return whether angles describe axes, if the user does not say.

    Angles that were computed from directions keep those directions' mark. Others get the
    convention's, and so do planes.
    """
    carried = read_axial(bearing, convention.axial)
    if carried == convention.axial or convention.tilt == "dip" or _is_coordinate(bearing):
        return convention.axial
    if role_of(bearing) not in ("angle", "azimuth"):
        warn(
            f"The angles carry the mark axial={carried} of other directions, and it was kept. If "
            f"they are not those directions' own angles, pass axial={convention.axial}."
        )
    return carried


def as_directions(value: Directions, marks: Marks, name: str, new_dim: str) -> xr.DataArray:
    """Return the argument `name` as unit vectors with the data's `marks`; refuse other marks.

    Bare values are one vector, or rows of vectors, which get the dimension `new_dim`.
    """
    if not isinstance(value, xr.DataArray):
        try:
            array = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            array = None
        if array is None or array.ndim not in (1, 2):
            raise TypeError(
                f"{name} must be vectors or a DataArray of directions, not {value!r}. "
                "A vector is written like [0, 0, 1]."
            )
        dims = [COMPONENT] if array.ndim == 1 else [new_dim, COMPONENT]
        value = xr.DataArray(array, pandas_component_labels(value), dims)
    marks.require_like(value, name)
    return from_vectors(value.astype(float), axial=marks.axial, frame=marks.frame)
