"""Directions from vectors and from angles."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ..core.geometry import Array, normalise_into
from ..messages import check_choice, keeps_warnings, listing, suggest, warn
from .attributes import RADIAN, degrees_per, text
from .components import (
    COMPONENT,
    check_sizes_known,
    compass_order,
    in_xyz_order,
    map_vectors,
    names_components,
    warn_unusable,
)
from .conventions import FRAMES, Convention, Frame, find_convention
from .marks import MARKS, Marks, check_axial, mark, read_axial, read_frame, read_marks

Directions = ArrayLike | xr.DataArray


@keeps_warnings
def from_vectors(
    v: ArrayLike | xr.DataArray | xr.Dataset,
    *,
    axial: bool | None = None,
    frame: Frame | None = None,
    component: Hashable | None = None,
) -> xr.DataArray:
    """Make unit directions from vectors of any length.

    Parameters
    ----------
    v : array_like, DataArray, Dataset or list of DataArray
        Vectors with two or more components. Zero and infinite ones become missing (NaN),
        with a warning. A DataArray keeps its labels. Components that it or a DataFrame labels
        z, y, x, or the like, are put in the order x, y, z. In a Dataset or a list of DataArrays,
        each variable is one component. For the frame "ned", components that are labelled east,
        north, up, or the like, are converted.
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
    v, component = _stacked(v, component)
    data = _name_component(v, component) if isinstance(v, xr.DataArray) else _label(v, component)
    axial = read_axial(data) if axial is None else check_axial(axial)
    frame = read_frame(data) if frame is None else frame
    check_choice("frame", frame, FRAMES)
    data = data.drop_vars(MARKS, errors="ignore")
    if data.chunks and data.name == getattr(data.data, "name", None):
        data = data.rename(None)
    if frame == "ned" and (compass := compass_order(data.indexes.get(COMPONENT, ()))):
        data = data.isel({COMPONENT: compass[0]}).drop_vars(COMPONENT)
        data = data.copy(data=(data.variable * xr.Variable(COMPONENT, np.array(compass[1], np.int8))).data)
    data = in_xyz_order(data)
    marks = Marks(axial, frame, read_marks(data).dimension)
    units = map_vectors(_unit_vectors, data, [_stored_type(data.dtype)], keeps_component=True)
    return mark(units.transpose(*data.dims), marks)


@keeps_warnings
def from_angles(
    *, degrees: bool = True, axial: bool | None = None, **pair: ArrayLike | xr.DataArray
) -> xr.DataArray:
    """Make unit directions from one pair of angles.

    Parameters
    ----------
    degrees : bool, default True
        False if the angles are radians. A DataArray's attribute `units` says so too.
    axial : bool, optional
        Whether x and -x are the same. By default planes, and trend and plunge, are axial,
        and angles that came from `to_angles` are of the sort that their directions were.
    **pair : array_like or DataArray
        One of: `azimuth` with `colatitude` or `elevation` (frame "xyz"); `dec`, `inc`, or
        `trend`, `plunge`, or `dip_direction`, `dip`, or `strike`, `dip` by the right-hand rule
        (frame "ned"); `lon`, `lat` ("geographic"); `ra`, `dec` ("celestial"). DataArrays keep
        their labels, and two Series are matched by their indexes.

    Returns
    -------
    DataArray
        Unit vectors along `component`. Planes become their downward poles.

    Examples
    --------
    A plane that strikes north and dips 30° to the east has a pole that leans west:

    >>> dirstat.from_angles(strike=0, dip=30).values.round(3)
    array([ 0.   , -0.5  ,  0.866])
    """
    convention = find_convention(pair, "from_angles")
    bearing, tilt = _label_pair(_matched({name: pair[name] for name in convention.names}))
    bearing, tilt = _in_stated_units((bearing, tilt), convention, degrees)
    if axial is None:
        axial = _axial_of_angles(bearing, convention)
    vectors = xr.apply_ufunc(
        convention.to_vectors,
        bearing.drop_vars(MARKS, errors="ignore"),
        tilt.drop_vars(MARKS, errors="ignore"),
        kwargs={"degrees": degrees},
        output_core_dims=[[COMPONENT]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {COMPONENT: 3}},
        keep_attrs=True,
    )
    return mark(vectors.rename(None), Marks(check_axial(axial), convention.frame, 3))


def _axial_of_angles(bearing: xr.DataArray, convention: Convention) -> bool:
    """Return the mark of angles that describe the marked directions, and else the usual one.

    A label of some directions, such as their bedding, carries their marks but not its own.
    """
    carried = read_axial(bearing, convention.axial)
    if carried == convention.axial or convention.tilt == "dip" or bearing.name in bearing.coords:
        return convention.axial
    if convention.long_names[0] not in str(bearing.attrs.get("long_name")):
        warn(
            f"The angles carry the mark axial={carried} of other directions, and it was kept. If "
            f"they are not those directions' own angles, pass axial={convention.axial}."
        )
    return carried


def _stacked(v: Any, component: Hashable | None) -> tuple[Any, Hashable | None]:
    """Join the variables of a Dataset, or labelled arrays in a list, as components."""
    if isinstance(v, xr.Dataset):
        v, component = list(v.data_vars.values()), 0
        if len(v) not in (2, 3) or any(set(each.dims) != set(v[0].dims) for each in v):
            raise ValueError(
                "A Dataset must hold two or three components along the same dimensions, and "
                f"nothing else, but this one has {listing(each.name for each in v)}. Pick them, as "
                "in from_vectors(ds[['u', 'v', 'w']])."
            )
    if not isinstance(v, list | tuple) or not v or component not in (None, 0):
        return v, component
    if all(isinstance(each, pd.Series) for each in v) and names_components(each.name for each in v):
        return pd.concat(v, axis=1), -1
    if not all(isinstance(each, xr.DataArray) and COMPONENT not in each.dims for each in v):
        return v, component
    names = [str(each.name) for each in v]
    are_named = len(set(names)) == len(v)
    if component is None and v[0].ndim and not (len(v) <= 3 and (are_named or v[0].shape[-1] > 3)):
        if len(v) <= 3:
            warn(
                f"Each of the {len(v)} arrays was taken to hold whole vectors. If each is one "
                "component, pass component=0; to confirm this reading, pass component=-1."
            )
        return v, component
    if len(units := {each.attrs["units"] for each in v if "units" in each.attrs}) > 1:
        warn(
            f"The components are in different units, {listing(sorted(units))}, but were combined "
            "as they are. Convert them to one unit first."
        )
    parts = [each.rename(None) for each in xr.broadcast(*xr.align(*v, join="exact"))]
    joined = xr.concat(parts, COMPONENT, coords="minimal", compat="override", join="exact")
    labels = {COMPONENT: text(names)} if are_named else {}
    return joined.assign_coords(labels).transpose(..., COMPONENT), None


def _stored_type(dtype: np.dtype) -> type:
    return np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64


def _unit_vectors(vectors: Array) -> Array:
    rows = vectors.reshape(-1, vectors.shape[-1])
    units: Array = np.empty_like(rows, _stored_type(vectors.dtype))
    warn_unusable(normalise_into(units, rows.T))
    return units.reshape(vectors.shape)


def _new_dims(ndim: int) -> list[str]:
    return [f"dim_{axis}" for axis in range(ndim - 1)] + ["sample"][:ndim]


def _as_array(values: Any) -> Any:
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(float), np.nan)
    if hasattr(values, "dask"):
        check_sizes_known(values)
        return values
    array = np.asarray(values)
    if array.dtype == object:
        try:
            return np.where(pd.isna(array), np.nan, array).astype(float)
        except (TypeError, ValueError):
            pass
    return array


def _name_component(data: xr.DataArray, component: Hashable | None) -> xr.DataArray:
    if component is None or component == COMPONENT:
        return data
    if component not in data.dims:
        raise ValueError(
            f"component={component!r} is not a dimension; the array has {listing(data.dims)}."
            + suggest(
                lambda meant: f"from_vectors(data, component={meant!r})", component, data.dims
            )
        )
    return data.rename({component: COMPONENT})


def _label(values: Any, component: Hashable | None) -> xr.DataArray:
    array = _as_array(values)
    if component is None and array.ndim > 1 and array.shape[0] in (2, 3) and array.shape[-1] > 16:
        raise ValueError(
            f"An array of shape {array.shape} may have its components first. Say which axis "
            "holds them: from_vectors(v, component=0), or component=-1 for the last."
        )
    axis = -1 if component is None else component
    if not isinstance(axis, int) or not -array.ndim <= axis < array.ndim:
        raise ValueError(
            f"An array of shape {array.shape} has no axis {axis!r} to hold the components. "
            "Try from_vectors([[x1, y1, z1], [x2, y2, z2]], component=-1)."
        )
    dims = [*_new_dims(array.ndim - 1), COMPONENT]
    return xr.DataArray(np.moveaxis(array, axis, -1), _pandas_components(values, axis), dims)


def _pandas_components(values: Any, axis: int = -1) -> dict[str, Array]:
    """Return the labels of a DataFrame's or a Series' components, if they say their order."""
    if isinstance(values, pd.DataFrame | pd.Series) and names_components(
        labels := values.axes[axis]
    ):
        return {COMPONENT: text(list(labels))}
    return {}


def _label_pair(pair: dict[str, Any]) -> tuple[xr.DataArray, ...]:
    """Return both angles as DataArrays that are sure to match one to one."""
    labelled = [each for each in pair.values() if isinstance(each, xr.DataArray)]
    for each in labelled:
        check_sizes_known(each)
    if len(labelled) == 2:
        return xr.align(*labelled, join="exact")
    arrays = {
        name: each if isinstance(each, xr.DataArray) else _as_array(each)
        for name, each in pair.items()
    }
    try:
        shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    except ValueError:
        shape = None
    if shape is None or any(each.ndim and each.shape != shape for each in labelled):
        shapes = " and ".join(f"{name} {each.shape}" for name, each in arrays.items())
        raise ValueError(f"Give one of each angle for every direction; the shapes are {shapes}.")
    dims = labelled[0].dims if labelled and labelled[0].ndim else _new_dims(len(shape))
    return tuple(
        each
        if isinstance(each, xr.DataArray)
        else xr.DataArray(np.broadcast_to(each, shape), dims=dims)
        for each in arrays.values()
    )


def as_directions(value: Directions, marks: Marks, name: str, new_dim: str) -> xr.DataArray:
    """Return unit vectors that can be compared with the data."""
    if not isinstance(value, xr.DataArray):
        try:
            array = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            array = np.empty(())
        if array.ndim not in (1, 2):
            raise TypeError(
                f"{name} must be vectors or a DataArray of directions, not {value!r}. "
                "A vector is written like [0, 0, 1]."
            )
        value = xr.DataArray(array, _pandas_components(value), [new_dim, COMPONENT][-array.ndim :])
    marks.require_like(value, name)
    return from_vectors(value.astype(float), axial=marks.axial, frame=marks.frame)


def _matched(pair: dict[str, Any]) -> dict[str, Any]:
    """Put the second of two pandas objects in the order of the first."""
    (one, first), (other, second) = pair.items()
    if type(first) is not type(second) or not isinstance(first, pd.Series | pd.DataFrame):
        return pair
    for axis, (wanted, own) in enumerate(zip(first.axes, second.axes, strict=True)):
        same_labels = wanted.is_unique and len(wanted) == len(own) and wanted.isin(own).all()
        if same_labels:
            second = second.reindex(wanted, axis=axis)
        elif axis == 0 and not wanted.equals(own):
            raise ValueError(
                f"{one} and {other} have different indexes, so their rows cannot be matched. If "
                f"they are in the same order, pass {one}.to_numpy() and {other}.to_numpy()."
            )
    return {one: first, other: second}


def _in_stated_units(
    angles: tuple[xr.DataArray, ...], convention: Convention, degrees: bool
) -> list[xr.DataArray]:
    """Convert angles that state another unit than degrees.

    NumPy's conversions keep the attribute, so `degrees=False` and the range outrank it.
    """
    units = [str(each.attrs.get("units", "")) for each in angles]
    scales = [degrees_per(unit) or (1.0 if degrees else RADIAN) for unit in units]
    if scales == [1.0 if degrees else RADIAN] * 2:
        return list(angles)
    stated = f"The angles' units are {listing(units)}"
    if not degrees:
        warn(f"{stated}, but degrees=False, so they were taken as radians.")
        return list(angles)
    scaled = [each.copy(data=each.data * float(k)) for each, k in zip(angles, scales, strict=True)]
    for each, (low, high) in zip(scaled, convention.ranges.values(), strict=True):
        if each.chunks is None and ((each < low - 1e-5) | (each > high + 1e-5)).any():
            warn(f"{stated}, but they are out of range for that, so they were taken as degrees.")
            return list(angles)
    return scaled
