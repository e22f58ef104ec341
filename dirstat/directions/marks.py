"""The marks of directions: the scalar coordinates `axial` and `frame`."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..messages import listing, warn
from .attributes import ROLE, describe, role_of, text
from .components import (
    COMPONENT,
    XYZ,
    check_two_labels,
    compass_order,
    label_order,
    likely_components,
)
from .conventions import FRAMES, Convention, Frame, convention_for

MARKS = ("axial", "frame")
# An attribute, since arrays cannot be joined if only some have a coordinate. In a table, a column.
ALTERED = "dirstat_altered"
# A second record of the marks, such as "axial ned", in an attribute. A Dataset has one set of
# scalar coordinates, so it overwrites those of an array that is put into it, but not this.
RECORD = "dirstat_marks"
_LONG_NAMES = {"axial": "x and -x are the same", "frame": "meaning of the components"}


@dataclass(frozen=True)
class Marks:
    """How to read an array's vectors: its marks, and the number of components."""

    axial: bool
    frame: Frame
    dimension: int

    def __str__(self) -> str:
        sort = "axes" if self.axial else "directed vectors"
        return f"{sort} with {self.dimension} components in the frame {self.frame!r}"

    def scalars(self) -> dict[str, Any]:
        """Return the scalar coordinates."""
        values = {"axial": self.axial, "frame": text(self.frame)}
        return {
            k: xr.Variable((), v, {"long_name": _LONG_NAMES[k], ROLE: "mark"})
            for k, v in values.items()
        }

    @property
    def record(self) -> dict[str, str]:
        """The attribute that repeats the marks."""
        return {RECORD: f"{'axial' if self.axial else 'directed'} {self.frame}"}

    def coords(self) -> dict[str, Any]:
        """Return all the coordinates that directions carry."""
        labels = {COMPONENT: text(XYZ)} if self.dimension == 3 else {}
        return labels | self.scalars()

    def require_3d(self, what: str) -> None:
        """Refuse other dimensions than 3."""
        if self.dimension != 3:
            of_two = (
                " For two components, the one picture is plot.rose, and to_angles gives the "
                "azimuths. Pass those to a package for circular statistics for anything else."
            )
            raise ValueError(
                f"{what} needs directions with 3 components, but these have {self.dimension}. "
                "median, fit, quantile, depth and trim work in any dimension."
                + (of_two if self.dimension == 2 else "")
            )

    def convention(self, what: str, asked: Convention | None, call: str) -> Convention:
        """Return the angles that were asked for, or else the usual ones."""
        if self.dimension > 3:
            self.require_3d(what)
        return convention_for(self.frame, self.axial, self.dimension, asked, call)

    def require_like(self, other: xr.DataArray | xr.Dataset, name: str) -> None:
        """Refuse directions that are marked as being of another sort."""
        if other.sizes.get(COMPONENT) != self.dimension:
            raise ValueError(
                f"{name} must have a 'component' dimension of length {self.dimension}, like the "
                f"data, but its sizes are {dict(other.sizes)}. Build it with "
                "dirstat.from_vectors or dirstat.from_angles."
            )
        if read_axial(other, self.axial) != self.axial:
            sorts = ("axial", "directed") if self.axial else ("directed", "axial")
            raise ValueError(
                f"The data are {sorts[0]}, but {name} is {sorts[1]}, and the two cannot be mixed. "
                f"If it should be {sorts[0]}, pass {name}.assign_coords(axial={self.axial})."
            )
        if (frame := read_frame(other, self.frame)) != self.frame:
            raise ValueError(
                f"The data are in the frame {self.frame!r}, but {name} is in {frame!r}. If its "
                f"axes are the same, pass {name}.assign_coords(frame={self.frame!r})."
            )


def _mark_values(data: xr.DataArray | xr.Dataset, name: str) -> list[Any]:
    if name not in data.coords:
        return []
    values = np.asarray(data.coords[name].values).ravel()
    values = values.astype(object) if values.dtype.kind == "T" else values
    return pd.unique(values[~pd.isna(values)]).tolist()


def _check_record(data: xr.DataArray | xr.Dataset, name: str, value: Any) -> None:
    """Warn if a mark was replaced by that of another array."""
    made = _recorded(data, name)
    if made is not None and made != value and role_of(data[name]) == "mark":
        warn(
            f"These directions were made with {name}={made!r}, but they now have {name}={value!r}, "
            "which is used. A Dataset gives its own `axial` and `frame` to every array that is "
            f"assigned to it. Say which is right, as in data.assign_coords({name}={made!r}), and "
            "keep directions of different sorts in separate Datasets."
        )


def _recorded(data: xr.DataArray | xr.Dataset, name: str) -> Any:
    """Return a mark as the attribute records it, or None if there is no record."""
    sort, _, frame = str(data.attrs.get(RECORD, "")).partition(" ")
    if frame not in FRAMES:
        return None
    return sort == "axial" if name == "axial" else frame


def _lost_mark(data: xr.DataArray | xr.Dataset, name: str, usual: Any) -> Any:
    """Return the mark of an array that lacks its coordinate: the recorded one, or else `usual`."""
    recorded = _recorded(data, name)
    if recorded is None or recorded == usual:
        return usual
    warn(
        f"These directions have lost their coordinate {name!r}, as after reset_coords, so "
        f"{name}={recorded!r}, with which they were made, is used. Set it again with "
        f"data.assign_coords({name}={recorded!r})."
    )
    return recorded


def read_axial(data: xr.DataArray | xr.Dataset, default: bool | None = None) -> bool:
    """Return the `axial` coordinate, which `concat` may have spread along a dimension.

    Without the coordinate it is `default`, or else what the attribute records, or else False.
    """
    values = _mark_values(data, "axial")
    if not values:
        return _lost_mark(data, "axial", False) if default is None else default
    if any(value not in (True, False) for value in values):
        raise ValueError(
            f"The coordinate 'axial' must be True or False, not {listing(values, 3)}. Set it "
            "with data.assign_coords(axial=True)."
        )
    if len(values) > 1:
        raise ValueError(
            "These data mix axial and directed vectors. Analyse the two apart, or, if all are "
            "axes, use data.assign_coords(axial=True)."
        )
    _check_record(data, "axial", bool(values[0]))
    return bool(values[0])


def read_frame(data: xr.DataArray | xr.Dataset, default: Frame | None = None) -> Frame:
    """Return the `frame` coordinate; without it `default`, the recorded frame or "xyz"."""
    values = _mark_values(data, "frame")
    if not values:
        return _lost_mark(data, "frame", "xyz") if default is None else default
    if not any(value in FRAMES for value in values):
        raise ValueError(
            f"The coordinate 'frame' must be one of {listing(FRAMES)}, not {listing(values, 3)}. "
            "If it means something else here, use data.rename(frame='frame_number')."
        )
    if len(values) > 1:
        raise ValueError(
            f"These data mix the frames {listing(values)}. Analyse them apart, or, if their "
            f"axes are the same, use data.assign_coords(frame={values[0]!r})."
        )
    _check_record(data, "frame", values[0])
    return values[0]


def read_marks(data: xr.DataArray) -> Marks:
    """Check that an array holds directions, and say how to read them."""
    if COMPONENT not in data.dims:
        likely = likely_components(data)
        calls = " or ".join(f"dirstat.from_vectors(data, component={each!r})" for each in likely)
        raise ValueError(
            f"Directions need a dimension named 'component', but this array has "
            f"{listing(data.dims)}. Say which of them holds the components of each vector, as in "
            f"{calls or 'dirstat.from_vectors(data, component=...)'}, or use dirstat.from_angles "
            "for angles."
        )
    if data.sizes[COMPONENT] < 2:
        raise ValueError(
            f"A direction needs at least 2 components, not {data.sizes[COMPONENT]}. For angles, "
            "use dirstat.from_angles."
        )
    if data.dtype.kind not in "fiu":
        raise TypeError(
            f"Directions must be real numbers, not {data.dtype}. Try data.astype(float)."
        )
    marks = Marks(read_axial(data), read_frame(data), data.sizes[COMPONENT])
    labels = data.indexes.get(COMPONENT, ())
    if len(labels) == 2:
        check_two_labels(list(labels), marks.frame)
    elif marks.frame == "ned" and compass_order(labels) and not label_order(labels):
        raise ValueError(
            "The frame 'ned' has the components north, east and down, but these are labelled "
            f"{listing(labels)}. Convert them with "
            "dirstat.from_vectors(data, frame='ned')."
        )
    return marks


def with_record(result: Any) -> Any:
    """Repeat the marks in the attributes of a result's directions."""
    if not all(name in result.coords and not result[name].ndim for name in MARKS):
        return result
    marks = Marks(bool(result["axial"]), result["frame"].item(), 0)
    result = result.assign_coords(marks.scalars())
    for each in result.data_vars.values() if isinstance(result, xr.Dataset) else [result]:
        if COMPONENT in each.dims:
            each.attrs.update(marks.record)
    return result


def check_axial(axial: Any) -> bool:
    """Refuse anything but a truth value, such as the text "False"."""
    if not isinstance(axial, bool | np.bool_):
        raise TypeError(f"axial must be True or False, not {axial!r}. Try axial=True.")
    return bool(axial)


def mark(units: xr.DataArray, marks: Marks) -> xr.DataArray:
    """Give unit vectors the coordinates and attributes of directions."""
    marked = units.assign_coords(marks.coords())
    marked.attrs, marked.encoding = describe("axis" if marks.axial else "direction"), {}
    marked.attrs |= marks.record
    marked = as_altered(marked, alterations(units))
    return marked.rename("direction") if marked.name is None else marked


def alterations(data: xr.DataArray) -> list[str]:
    """Return which of "trimmed" and "transformed" the directions are."""
    said = " ".join(map(str, [data.attrs.get(ALTERED, ""), *_mark_values(data, ALTERED)]))
    # Format version 1 says so only in the long name.
    name = str(data.attrs.get("long_name"))
    old = {
        "trimmed": re.fullmatch(r"direction, trimmed at tau = (?!0$).*", name),
        "transformed": name == "transformed direction",
    }
    return [how for how in old if how in said or old[how]]


def as_altered(data: xr.DataArray, ways: list[str]) -> xr.DataArray:
    """Record how the directions were altered."""
    data = data.drop_vars(ALTERED, errors="ignore")
    return data.assign_attrs({ALTERED: " and ".join(dict.fromkeys(ways))}) if ways else data
