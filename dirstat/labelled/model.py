"""The data model: a `component` dimension, and the scalar coordinates `axial` and `frame`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core.geometry import Array
from ..io.conventions import FRAMES, Frame
from ..messages import check_choice, counted, listing, warn

COMPONENT = "component"
MARKS = ("axial", "frame")
XYZ = ["x", "y", "z"]


def text(labels: Any) -> Array:
    """Return labels as Python strings, the one kind of text that has a stable Zarr type."""
    return np.array(labels, dtype=object)


@dataclass(frozen=True)
class Space:
    """How to read an array's vectors."""

    axial: bool
    frame: Frame
    dimension: int

    def marks(self) -> dict[str, Any]:
        """Return the scalar coordinates."""
        return {"axial": self.axial, "frame": xr.Variable((), text(self.frame))}

    def coords(self) -> dict[str, Any]:
        """Return all the coordinates that directions carry."""
        labels = {COMPONENT: text(XYZ)} if self.dimension == 3 else {}
        return labels | self.marks()

    def require_3d(self, what: str) -> None:
        """Refuse other dimensions than 3."""
        if self.dimension != 3:
            raise ValueError(
                f"{what} needs directions with 3 components, but these have {self.dimension}. "
                "median, fit, quantile, depth and trim work in any dimension."
            )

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


def read_axial(data: xr.DataArray | xr.Dataset, default: bool = False) -> bool:
    """Return the `axial` coordinate, which `concat` may have spread along a dimension."""
    values = _mark_values(data, "axial")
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
    return bool(values[0]) if values else default


def read_frame(data: xr.DataArray | xr.Dataset, default: Frame = "xyz") -> Frame:
    """Return the `frame` coordinate."""
    values = _mark_values(data, "frame")
    if values and not any(value in FRAMES for value in values):
        raise ValueError(
            f"The coordinate 'frame' must be one of {listing(FRAMES)}, not {listing(values, 3)}. "
            "If it means something else here, use data.rename(frame='frame_number')."
        )
    if len(values) > 1:
        raise ValueError(
            f"These data mix the frames {listing(values)}. Analyse them apart, or, if their "
            f"axes are the same, use data.assign_coords(frame={values[0]!r})."
        )
    frame = values[0] if values else default
    check_choice("frame", frame, FRAMES)
    return frame


def read_space(data: xr.DataArray) -> Space:
    """Check that an array holds directions, and say how to read them."""
    if COMPONENT not in data.dims:
        likely = next((dim for dim in reversed(data.dims) if data.sizes[dim] == 3), "...")
        raise ValueError(
            f"Directions need a dimension named 'component', but this array has "
            f"{listing(data.dims)}. Use dirstat.from_vectors(data, component={likely!r}), or "
            "dirstat.from_angles for angles."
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
    return Space(read_axial(data), read_frame(data), data.sizes[COMPONENT])


def component_order(data: xr.DataArray | xr.Dataset) -> list[int] | None:
    """Return where x, y and z are, if the labels put them in another order."""
    if COMPONENT not in data.coords:
        return None
    labels = [str(label).lower() for label in data.coords[COMPONENT].values]
    if labels == sorted(labels) or sorted(labels) not in (XYZ, XYZ[:2]):
        return None
    return [labels.index(name) for name in sorted(labels)]


def in_xyz_order(data: Any) -> Any:
    """Put components that are labelled z, y, x, or the like, in the order x, y, z."""
    order = component_order(data)
    return data if order is None else data.isel({COMPONENT: order})


def without_component(data: xr.DataArray) -> xr.Coordinates:
    """Return the coordinates that a number for each direction keeps."""
    along = [name for name, coord in data.coords.items() if COMPONENT in coord.dims]
    return data.drop_vars(along).coords


def describe(long_name: str, units: str = "1") -> dict[str, str]:
    """Return a result's attributes."""
    return {"long_name": long_name, "units": units}


def angle_units(degrees: bool) -> str:
    """Return the `units` of an angle."""
    return "degrees" if degrees else "radians"


def warn_unusable(count: int) -> None:
    """Count the vectors that have no direction."""
    if count:
        warn(f"{counted(count, 'vector')} of zero or infinite length treated as missing.")


def check_axial(axial: Any) -> bool:
    """Refuse anything but a truth value, such as the text "False"."""
    if not isinstance(axial, bool | np.bool_):
        raise TypeError(f"axial must be True or False, not {axial!r}. Try axial=True.")
    return bool(axial)


def mark(units: xr.DataArray, space: Space) -> xr.DataArray:
    """Give unit vectors the coordinates and attributes of directions."""
    marked = units.assign_coords(space.coords())
    marked.attrs, marked.encoding = describe("axis" if space.axial else "direction"), {}
    return marked.rename("direction") if marked.name is None else marked


def map_vectors(
    function: Any, data: xr.DataArray, dtypes: list[Any], keeps_component: bool = False
) -> Any:
    """Apply a function of whole vectors, lazily if the data are chunked."""
    return xr.apply_ufunc(
        function,
        data if data.chunks is None else data.chunk({COMPONENT: -1}),
        input_core_dims=[[COMPONENT]],
        output_core_dims=[[COMPONENT] if keeps_component else []] * len(dtypes),
        dask="parallelized",
        output_dtypes=dtypes,
        keep_attrs=True,
    )
