"""The coordinates that make directions fibres: a length and a midpoint."""

from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr

from ...core.geometry import Array, normalise
from ...core.segments import Segments
from ...directions.attributes import role_of
from ...directions.components import COMPONENT, XYZ, in_xyz_order
from ...directions.marks import alterations, read_marks
from ...messages import counted, listing, warn
from ..labels.groups import Grouping
from ..labels.lookup import label_names

MIDPOINT = [f"mid_{axis}" for axis in XYZ]
# The distance between the ends comes first. Beside it, `length` may be along a bent fibre.
LENGTHS = ("chord_length", "ChordLength", "length")
# The coordinate with each piece's fraction of its fibre, which marks the results of `cut`.
PIECE_FRACTION = "length_share"
# Ends are rebuilt from a midpoint, a length and a direction, each of which was rounded. This
# many machine epsilons is a generous bound on the error of those few operations.
_ROUNDINGS = 16
# Bins of midpoints get a warning if more than this chosen share of the length lies outside its own.
_MISPLACED = 0.1


def length_name(data: xr.DataArray) -> str | None:
    """Return the coordinate with the distance between a fibre's ends, if the data are fibres."""
    is_placed = set(MIDPOINT) <= set(data.coords)
    return next((name for name in LENGTHS if is_placed and name in data.coords), None)


def check_one_unit(lengths: Mapping[str, xr.DataArray]) -> None:
    """Refuse lengths whose stated units differ."""
    units = {name: str(each.attrs.get("units", "1")) for name, each in lengths.items()}
    stated = {name: unit for name, unit in units.items() if unit not in ("1", "")}
    if len({unit.replace("µ", "u").replace("μ", "u") for unit in stated.values()}) > 1:
        each = ", ".join(f"{name} is in {unit!r}" for name, unit in stated.items())
        raise ValueError(
            f"The lengths have different units: {each}. Convert them to one, and set their "
            "attribute 'units' to it."
        )


def as_segments(data: xr.DataArray, method: str) -> Segments:
    """Return the fibres in the data's shape, in memory. Those that lack anything are NaN."""
    read_marks(data).require_3d(method)
    if "transformed" in alterations(data):
        raise ValueError(f"Transformed directions are not the fibres' own. Call {method} first.")
    if (length := length_name(data)) is None:
        raise ValueError(_what_is_lacking(data, method))
    coords = {name: data[name] for name in (*MIDPOINT, length)}
    for name, coord in coords.items():
        if coord.dtype.kind not in "fiu":
            raise TypeError(f"{name} must hold numbers, not {coord.dtype}.")
    check_one_unit(coords)
    if any(role_of(coords[name]) == "unturned" for name in MIDPOINT):
        warn(
            f"The directions were turned, but their midpoints were not, so {method} sees fibres "
            "that are not the specimen's. Call it before you turn them, or turn the midpoints too "
            "with .sph.rotate(..., about=point)."
        )
    sizes = {dim: size for dim, size in data.sizes.items() if dim != COMPONENT}
    spread = [each.variable.to_base_variable().set_dims(sizes) for each in coords.values()]
    numbers = np.stack([each.transpose(*sizes).values for each in spread], axis=-1).astype(float)
    if (numbers[..., 3] < 0).any():
        raise ValueError(
            f"A fibre's {length} cannot be negative, as {np.nanmin(numbers[..., 3]):g} is."
        )
    units = normalise(in_xyz_order(data).transpose(*sizes, COMPONENT).values.astype(float))
    has_direction, has_place = ~np.isnan(units[..., 0]), np.isfinite(numbers).all(axis=-1)
    if lost := int(np.sum(has_direction & ~has_place)):
        warn(f"{method} left out {counted(lost, 'fibre')} with a missing {length} or midpoint.")
    numbers[~(has_direction & has_place)] = np.nan
    places, lengths = numbers[..., :3], numbers[..., 3:]
    # A coarse direction moves an end only by a share of the length, however far away the fibre is.
    stored = np.array([_epsilon(coords[name]) for name in MIDPOINT])
    slack = (stored + _ROUNDINGS * _epsilon(numbers)) * np.abs(places)
    slack += _ROUNDINGS * max(_epsilon(data), _epsilon(coords[length])) * lengths
    return Segments(places, units * lengths, slack)


def _epsilon(values: Array | xr.DataArray) -> np.float64:
    return np.float64(np.finfo(values.dtype if values.dtype.kind == "f" else float).eps)


def warn_of_binned_midpoints(data: xr.DataArray, along: Hashable, bins: Grouping) -> None:
    """Warn where whole fibres stand for the layers that hold their midpoints."""
    length = length_name(data)
    if along not in MIDPOINT or length is None or data[length].dtype.kind not in "fiu":
        return
    at, codes = MIDPOINT.index(str(along)), bins.codes.compute()
    vectors, middle = in_xyz_order(data).variable, data[along].variable
    lengths = data[length].variable.where(codes >= 0)
    half_extent = (
        lengths
        / 2
        * abs(vectors[{COMPONENT: at}])
        / (vectors**2).sum(COMPONENT, skipna=False) ** 0.5
    )
    left, right = (bins.coords[f"{bins.name}_{side}"][codes] for side in ("left", "right"))
    beyond = (half_extent - (middle - left)).clip(0) + (half_extent - (right - middle)).clip(0)
    misplaced = float((lengths * beyond / (2 * half_extent.where(half_extent > 0))).sum())
    total = float(lengths.where(half_extent.notnull()).sum())
    if misplaced > _MISPLACED * total:
        axis = XYZ[at]
        warn(
            f"{misplaced / total:.0%} of the fibres' length lies outside the step that holds their "
            f"midpoint, which biases the steps near a face. Cut them first: "
            f".sph.cut({axis}=edges).sph.weighted('length').plot.profile('layer_{axis}')."
        )


def warn_of_unweighted_pieces(data: xr.DataArray, can_be_weighted: bool = True) -> None:
    """Warn if the directions are pieces from `cut`, for a call that gives them equal weights."""
    if PIECE_FRACTION not in data.coords:
        return
    fractions = data[PIECE_FRACTION]
    if fractions.chunks is None and not (fractions.values < 1).any():
        return
    remedy = (
        "Weight them by their length, with .sph.weighted('length')."
        if can_be_weighted
        else "This call takes no weights, so give it the whole fibres."
    )
    warn(
        "These are pieces from cut, and a fibre that runs across the layers has more of them, so "
        f"counting each piece once biases the result toward the layers' normal. {remedy}"
    )


def _what_is_lacking(data: xr.DataArray, method: str) -> str:
    words = (
        f"{method} needs each fibre's 'length' and its midpoint {listing(MIDPOINT)}, but these "
        f"data have {listing(label_names(data))}. dirstat.find_fibres gives them for a scan, and "
        "dirstat.read for a table of end points."
    )
    if set(XYZ) <= set(data.coords) - set(data.dims) and not set(MIDPOINT) & set(data.coords):
        words += " If x, y and z are midpoints, use data.rename(x='mid_x', y='mid_y', z='mid_z')."
    return words
