"""Labels that are times: dates in any calendar or zone, durations, and dates written as text."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...core.geometry import Array

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d.*)?")
_MICROSECONDS_A_DAY = 86_400e6


def _first_value(label: xr.DataArray) -> Any:
    if label.chunks is not None or label.dtype.kind not in "OUT":
        return None
    return next((value for value in label.values.flat if not pd.isna(value) and value != ""), None)


def has_calendar(label: xr.DataArray) -> bool:
    """Say whether a label holds cftime's dates."""
    return hasattr(_first_value(label), "calendar")


def has_zone(label: xr.DataArray | xr.Variable) -> bool:
    """Say whether a label holds dates in a time zone."""
    return isinstance(label.dtype, pd.DatetimeTZDtype)


def label_values(label: xr.DataArray | xr.Variable) -> Array:
    """Return a label's values. Dates in a time zone stay in it, as an array of Timestamps."""
    return np.asarray(label.data, dtype=object) if has_zone(label) else label.values


def local_times(labels: Array) -> Array:
    """Return Timestamps as the clock in their zone shows them, and other labels as they are.

    Where a clock that is set back would make two labels alike, they become text with their offset.
    """
    if not len(labels) or not all(isinstance(label, pd.Timestamp) for label in labels):
        return labels
    on_clock = pd.DatetimeIndex(labels).tz_localize(None)
    if on_clock.is_unique:
        return on_clock.to_numpy()
    return np.array([str(label) for label in labels], dtype=object)


def is_time(label: xr.DataArray) -> bool:
    """Say whether a label holds dates or durations."""
    return label.dtype.kind in "mM" or has_calendar(label)


def with_dates_parsed(label: xr.DataArray) -> xr.DataArray:
    """Return ISO dates, as a file holds them, as dates. No other text has only one reading."""
    first = _first_value(label)
    if label.ndim != 1 or not isinstance(first, str) or not _ISO_DATE.fullmatch(first):
        return label
    try:
        dates = pd.to_datetime(label.values, format="ISO8601")
    except ValueError as error:
        raise ValueError(
            f"{label.name!r} does not hold ISO dates of one time zone throughout "
            f"({str(error).splitlines()[0]}). Convert it with pandas.to_datetime, and put the "
            "result in its place with data.assign_coords."
        ) from None
    return xr.DataArray(xr.Variable(label.dims, dates, label.attrs), name=label.name)


def to_numbers(label: xr.DataArray) -> Array:
    """Return numbers as floats, and times as days; from 1970 if they are dates."""
    if has_calendar(label):
        values = (label.values - _epoch(label)).astype("timedelta64[us]")
    elif has_zone(label):
        values = pd.DatetimeIndex(label.variable.to_index()).tz_convert(None).to_numpy()
    else:
        values = label.values
    if values.dtype.kind == "M":
        values = values - np.datetime64("1970")
    return values / np.timedelta64(1, "D") if values.dtype.kind == "m" else values.astype(float)


def from_numbers(numbers: Array, like: xr.DataArray) -> Array:
    """Undo `to_numbers`. Dates that had a zone come back in UTC."""
    if not is_time(like):
        return numbers
    spans = (numbers * _MICROSECONDS_A_DAY).round().astype("timedelta64[us]")
    if has_calendar(like):
        epoch = _epoch(like)
        return np.array([np.nan if span is None else epoch + span for span in spans.tolist()])
    return spans + np.datetime64("1970") if like.dtype.kind == "M" else spans


def _epoch(label: xr.DataArray) -> Any:
    midnight = dict.fromkeys(("hour", "minute", "second", "microsecond"), 0)
    return _first_value(label).replace(year=1970, month=1, day=1, **midnight)


def count_spans(label: xr.DataArray, frequency: Any) -> float:
    """Return about how many spans of a frequency lie between a label's first time and its last."""
    if label.chunks is not None or not label.size:
        return 0
    days = to_numbers(label)
    try:
        offset = pd.tseries.frequencies.to_offset(frequency)
    except (ValueError, TypeError):
        # xarray knows more frequencies, and has the error for those that it does not.
        return 0
    start = pd.Timestamp("2000-01-01") + offset
    step = (start + offset - start) / pd.Timedelta(days=1)
    return (
        float(np.fmax.reduce(days, axis=None) - np.fmin.reduce(days, axis=None)) / step
        if step
        else 0
    )
