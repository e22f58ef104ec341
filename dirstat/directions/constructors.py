"""Directions from vectors and from angles."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ..core.geometry import Array, normalise_into
from ..messages import check_choice, keeps_warnings, listing, suggest, warn
from .attributes import RADIAN, degrees_per, magnitude_in, role_of, text
from .components import (
    COMPONENT,
    check_sizes_known,
    compass_order,
    compass_word,
    cores,
    in_xyz_order,
    map_vectors,
    names_components,
    warn_unusable,
)
from .conventions import FRAMES, Convention, Frame, find_convention
from .marks import (
    ALTERED,
    MARKS,
    RECORD,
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

Directions = ArrayLike | xr.DataArray
_DEGREE = "(°|deg|degrees?)"
# A declination is magnetic, and positive to the east, or else celestial and positive to the north.
_NEGATIVE_WAYS = {"lon": ["west"], "lat": ["south"], "dec": ["west", "south"]}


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
    if isinstance(v, xr.Dataset):
        v = _with_shared_records(v)
    v, component = _stacked(v, component, frame)
    data = _name_component(v, component) if isinstance(v, xr.DataArray) else _label(v, component)
    axial = read_axial(data) if axial is None else check_axial(axial)
    frame = read_frame(data) if frame is None else frame
    check_choice("frame", frame, FRAMES)
    data = data.drop_vars(MARKS, errors="ignore")
    if data.chunks and data.name == getattr(data.data, "name", None):
        data = data.rename(None)
    compass = compass_order(data.indexes.get(COMPONENT, ())) if frame == "ned" else None
    if frame == "ned" and sorted(cores(data.indexes.get(COMPONENT, ()))) == ["u", "v", "w"]:
        warn(
            "In the frame 'ned' the components u, v and w are taken as north, east and down. If "
            "they are eastward, northward and upward, label them 'east', 'north' and 'up', or give "
            "them CF's standard_name, and they will be converted."
        )
    if compass and compass != ([0, 1], [1, 1]):
        data = data.isel({COMPONENT: compass[0]}).drop_vars(COMPONENT)
        data = data.copy(
            data=(data.variable * xr.Variable(COMPONENT, np.array(compass[1], np.int8))).data
        )
        data = data.assign_coords({COMPONENT: text(["north", "east", "down"][: len(compass[0])])})
    data = in_xyz_order(data)
    marks = Marks(axial, frame, read_marks(data.assign_coords(axial=axial, frame=frame)).dimension)
    units = map_vectors(_unit_vectors, data, [_stored_type(data.dtype)], keeps_component=True)
    return typed(mark(units.transpose(*data.dims), marks))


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
    labelled = _label_angles(
        _matched({name: magnitude_in(pair[name], degrees) for name in convention.names})
    )
    labelled = tuple(map(_negated_if_west_or_south, labelled, convention.names))
    angles = _in_stated_units(labelled, convention, degrees)
    bearing, frame = angles[0], convention.frame
    if convention.dimension == 2 and bearing.name not in bearing.coords:
        # Every frame has an azimuth, so one from `to_angles` goes back to its own.
        frame = read_frame(bearing)
    if axial is None:
        axial = _axial_of_angles(bearing, convention)
    vectors = xr.apply_ufunc(
        convention.to_vectors,
        *(each.drop_vars(MARKS, errors="ignore") for each in angles),
        kwargs={"degrees": degrees},
        output_core_dims=[[COMPONENT]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {COMPONENT: convention.dimension}},
        keep_attrs=True,
    )
    vectors = as_altered(vectors, [how for angle in angles for how in alterations(angle)])
    return typed(mark(vectors.rename(None), Marks(check_axial(axial), frame, convention.dimension)))


def _axial_of_angles(bearing: xr.DataArray, convention: Convention) -> bool:
    """Return the mark of angles that describe the marked directions, and else the usual one.

    A label of some directions, such as their bedding, carries their marks but not its own.
    """
    carried = read_axial(bearing, convention.axial)
    if carried == convention.axial or convention.tilt == "dip" or bearing.name in bearing.coords:
        return convention.axial
    if role_of(bearing) not in ("angle", "azimuth"):
        warn(
            f"The angles carry the mark axial={carried} of other directions, and it was kept. If "
            f"they are not those directions' own angles, pass axial={convention.axial}."
        )
    return carried


def _with_shared_records(components: xr.Dataset) -> xr.Dataset:
    """Give each variable our records, which `to_dataset` moves to the Dataset's attributes."""
    records = {key: components.attrs[key] for key in (ALTERED, RECORD) if key in components.attrs}
    return components.assign(
        {name: part.assign_attrs(records | part.attrs) for name, part in components.items()}
    )


def _negated_if_west_or_south(angles: xr.DataArray, name: str) -> xr.DataArray:
    """Return a longitude, latitude or declination with its usual sign, whatever its units say."""
    units = str(angles.attrs.get("units", "")).strip()
    for way in _NEGATIVE_WAYS.get(name, ()):
        # A letter with no gap before it must be a capital, as in CF's "degreeS", unlike "degrees".
        spelt_out = rf"(?i:{_DEGREE}?[ _]?{way}|{_DEGREE}[ _]{way[0]})"
        if re.fullmatch(rf"{spelt_out}|{_DEGREE}?{way[0].upper()}", units):
            return angles.copy(data=-1.0 * angles.data).assign_attrs(units="degrees")
    return angles


def _stacked(
    v: Any, component: Hashable | None, frame: Frame | None
) -> tuple[Any, Hashable | None]:
    """Join the variables of a Dataset, or labelled arrays in a list, as components."""
    if isinstance(v, xr.Dataset):
        # The order of a Dataset's variables is mostly that of some file, and means nothing.
        order = -1 if cores(v.data_vars) == ["v", "u"] and frame != "ned" else 1
        v, component = list(v.data_vars.values())[::order], 0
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
    standard = [str(each.attrs.get("standard_name", each.name)) for each in v]
    if frame == "ned" and compass_order(standard):
        names = standard
    elif frame == "ned" and any(map(compass_word, standard)):
        raise ValueError(
            f"The components {listing(standard)} do not all say which way they point, so they "
            "cannot be put in the frame 'ned'. Give each a standard_name such as 'eastward_wind', "
            "or name them 'east', 'north' and 'up'."
        )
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


def _label_angles(pair: dict[str, Any]) -> tuple[xr.DataArray, ...]:
    """Return the angles as DataArrays that are sure to match one to one."""
    labelled = [each for each in pair.values() if isinstance(each, xr.DataArray)]
    for each in labelled:
        check_sizes_known(each)
    labelled = list(xr.align(*labelled, join="exact"))
    if len(labelled) == len(pair):
        return tuple(labelled)
    arrays = {
        name: each if isinstance(each, xr.DataArray) else _as_array(each)
        for name, each in pair.items()
    }
    sizes = {dim: size for each in labelled for dim, size in each.sizes.items()}
    plain = [each.shape for each in arrays.values() if not isinstance(each, xr.DataArray)]
    try:
        shape = np.broadcast_shapes(tuple(sizes.values()), *plain)
    except ValueError:
        shape = None
    if shape is None or (sizes and shape != tuple(sizes.values())):
        shapes = " and ".join(f"{name} {each.shape}" for name, each in arrays.items())
        raise ValueError(f"Give one of each angle for every direction; the shapes are {shapes}.")
    dims = list(sizes) or _new_dims(len(shape))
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


def _matched(angles: dict[str, Any]) -> dict[str, Any]:
    """Put pandas objects in the order of the first of their type."""
    matched = dict(angles)
    for other, second in angles.items():
        one, first = next(each for each in angles.items() if type(each[1]) is type(second))
        if first is second or not isinstance(first, pd.Series | pd.DataFrame):
            continue
        for axis, (wanted, own) in enumerate(zip(first.axes, second.axes, strict=True)):
            if wanted.is_unique and len(wanted) == len(own) and wanted.isin(own).all():
                matched[other] = matched[other].reindex(wanted, axis=axis)
            elif axis == 0 and not wanted.equals(own):
                raise ValueError(
                    f"{one} and {other} have different indexes, so their rows cannot be matched. "
                    f"If they are in the same order, pass {one}.to_numpy() and {other}.to_numpy()."
                )
    return matched


def _in_stated_units(
    angles: tuple[xr.DataArray, ...], convention: Convention, degrees: bool
) -> list[xr.DataArray]:
    """Convert angles that state another unit than degrees.

    NumPy's conversions keep the attribute, so `degrees=False` and the range outrank it.
    """
    units = [str(each.attrs.get("units", "")) for each in angles]
    scales = [degrees_per(unit) or (1.0 if degrees else RADIAN) for unit in units]
    if scales == [1.0 if degrees else RADIAN] * len(angles):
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
