"""The forms of angles that `from_angles` takes, made into DataArrays that match one to one.

They are numbers, arrays, pandas objects and DataArrays, which may state their unit of angle.
`constructors` then turns the angles into vectors.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..messages import listing, warn
from .attributes import DEGREES_PER_RADIAN, degrees_per, magnitude_in
from .components import check_sizes_known
from .conventions import AngleConvention, is_out_of_range
from .vector_input import as_array, default_dims

# The spellings of a degree, as a regular expression.
_DEGREE = "(°|deg|degrees?)"
# For each keyword, the compass words that change its sign. A declination is magnetic and positive
# to the east, or else celestial and positive to the north.
_NEGATIVE_WORDS = {"lon": ["west"], "lat": ["south"], "dec": ["west", "south"]}


def labelled_angles(
    given: Mapping[str, Any], convention: AngleConvention, degrees: bool
) -> list[xr.DataArray]:
    """Return the angles that were `given` by keyword as DataArrays, in the convention's order.

    They are in degrees if `degrees` is true, and else in radians.
    """
    angles = {name: magnitude_in(given[name], degrees) for name in convention.names}
    labelled = _as_data_arrays(_with_indexes_matched(angles))
    signed = [
        _with_standard_sign(angle, name)
        for angle, name in zip(labelled, convention.names, strict=True)
    ]
    return _converted_by_stated_units(signed, convention, degrees)


def _with_indexes_matched(angles: dict[str, Any]) -> dict[str, Any]:
    """Put each Series or DataFrame in the order of the first of its type."""
    matched = dict(angles)
    for name, angle in angles.items():
        first_name = next(other for other in angles if type(angles[other]) is type(angle))
        first = angles[first_name]
        if first is angle or not isinstance(first, pd.Series | pd.DataFrame):
            continue
        for axis, (wanted, index) in enumerate(zip(first.axes, angle.axes, strict=True)):
            if wanted.is_unique and len(wanted) == len(index) and wanted.isin(index).all():
                matched[name] = matched[name].reindex(wanted, axis=axis)
            elif axis == 0 and not wanted.equals(index):
                raise ValueError(
                    f"{first_name} and {name} have different indexes, so their rows cannot be "
                    f"matched. If they are in the same order, pass {first_name}.to_numpy() and "
                    f"{name}.to_numpy()."
                )
    return matched


def _as_data_arrays(angles: dict[str, Any]) -> list[xr.DataArray]:
    """Return all angles as DataArrays. Bare ones take the dimensions of the labelled ones."""
    labelled = [angle for angle in angles.values() if isinstance(angle, xr.DataArray)]
    for angle in labelled:
        check_sizes_known(angle)
    labelled = list(xr.align(*labelled, join="exact"))
    if len(labelled) == len(angles):
        return labelled

    bare = {
        name: as_array(angle)
        for name, angle in angles.items()
        if not isinstance(angle, xr.DataArray)
    }
    arrays = angles | bare
    sizes = {dim: size for angle in labelled for dim, size in angle.sizes.items()}
    labelled_shape = tuple(sizes.values())
    try:
        shape = np.broadcast_shapes(labelled_shape, *(array.shape for array in bare.values()))
    except ValueError:
        shape = None
    if shape is None or (sizes and shape != labelled_shape):
        shapes = " and ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"Give one of each angle for every direction; the shapes are {shapes}.")
    dims = list(sizes) or default_dims(len(shape))
    for name, array in bare.items():
        arrays[name] = xr.DataArray(np.broadcast_to(array, shape), dims=dims)
    return list(arrays.values())


def _with_standard_sign(angle: xr.DataArray, name: str) -> xr.DataArray:
    """Negate a longitude, latitude or declination whose unit counts toward the west or south."""
    angle_unit = str(angle.attrs.get("units", "")).strip()
    for word in _NEGATIVE_WORDS.get(name, ()):
        # Such as "degrees_west" or "deg w", in any case.
        in_any_case = rf"(?i:{_DEGREE}?[ _]?{word}|{_DEGREE}[ _]{word[0]})"
        # A letter with no gap before it must be a capital, as in CF's "degreeS", unlike "degrees".
        with_capital = rf"{_DEGREE}?{word[0].upper()}"
        if re.fullmatch(f"{in_any_case}|{with_capital}", angle_unit):
            # A float factor also negates unsigned integers.
            return angle.copy(data=-1.0 * angle.data).assign_attrs(units="degrees")
    return angle


def _converted_by_stated_units(
    angles: list[xr.DataArray], convention: AngleConvention, degrees: bool
) -> list[xr.DataArray]:
    """Convert angles to degrees if their attribute `units` states another unit of angle.

    The attribute may be stale, since NumPy's conversions keep it. So it gives way, with a warning,
    to `degrees=False`, and where the converted angles would be out of range.
    """
    stated_units = [str(angle.attrs.get("units", "")) for angle in angles]
    default_scale = 1.0 if degrees else DEGREES_PER_RADIAN
    scales = [degrees_per(angle_unit) or default_scale for angle_unit in stated_units]
    if all(scale == default_scale for scale in scales):
        return angles
    opening = f"The angles' units are {listing(stated_units)}"
    if not degrees:
        warn(f"{opening}, but degrees=False, so they were taken as radians.")
        return angles
    converted = [
        angle.copy(data=angle.data * scale) for angle, scale in zip(angles, scales, strict=True)
    ]
    for angle, (low, high) in zip(converted, convention.ranges.values(), strict=True):
        if angle.chunks is None and is_out_of_range(angle.values, low, high).any():
            warn(f"{opening}, but they are out of range for that, so they were taken as degrees.")
            return angles
    return converted
