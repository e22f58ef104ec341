"""The coordinates that make directions fibres: a length and a midpoint.

`as_segments` reads them for `core/segments.py`, which cuts fibres by planes. The warnings here are
for statistics that the fibres' lengths would bias.
"""

from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr

from ...core.geometry import Array, normalise
from ...core.segments import Segments
from ...directions.attributes import role_of
from ...directions.components import COMPONENT, XYZ, direction_sizes, in_xyz_order
from ...directions.marks import alterations, read_marks
from ...messages import counted, listing, warn
from ..labels.groups import Grouping
from ..labels.lookup import label_names

# The coordinates of a fibre's midpoint.
MIDPOINT = [f"mid_{axis}" for axis in XYZ]
# The coordinates that may hold a fibre's length. The distance between the ends comes first, since
# beside it, `length` may be along a bent fibre.
LENGTHS = ("chord_length", "ChordLength", "length")
# The coordinate with each piece's fraction of its fibre, which marks the results of `cut`.
PIECE_FRACTION = "length_share"
# Ends are rebuilt from a midpoint, a length and a direction, each of which was rounded. This
# many machine epsilons is a generous bound on the error of those few operations.
_ROUNDINGS = 16
# Bins of midpoints get a warning if more than this fraction of the fibres' length lies outside the
# bin of its midpoint. Chosen.
_MAX_MISPLACED = 0.1


def length_name(data: xr.DataArray) -> str | None:
    """Return the coordinate with the distance between a fibre's ends, or None for other data."""
    if not set(MIDPOINT) <= set(data.coords):
        return None
    return next((name for name in LENGTHS if name in data.coords), None)


def check_one_length_unit(lengths: Mapping[str, xr.DataArray]) -> None:
    """Refuse lengths, given by name, that state different units of length."""
    stated = {}
    for name, length in lengths.items():
        length_unit = str(length.attrs.get("units", "1"))
        if length_unit not in ("1", ""):
            stated[name] = length_unit
    # The micro sign and the Greek mu are different characters, and "u" stands for both.
    distinct = {spelling.replace("µ", "u").replace("μ", "u") for spelling in stated.values()}
    if len(distinct) > 1:
        details = ", ".join(f"{name} is in {spelling!r}" for name, spelling in stated.items())
        raise ValueError(
            f"The lengths have different units: {details}. Convert them to one, and set their "
            "attribute 'units' to it."
        )


def as_segments(data: xr.DataArray, method: str) -> Segments:
    """Return the fibres as segments in memory, with the data's dimensions and then x, y, z.

    A fibre that lacks its direction, length or midpoint is NaN. `method` names the user's call.
    """
    length = _checked_length_name(data, method)
    sizes = direction_sizes(data)
    columns = [
        data[name].variable.to_base_variable().set_dims(sizes).transpose(*sizes)
        for name in (*MIDPOINT, length)
    ]
    # The last axis has the midpoint's x, y and z, and the length.
    table = np.stack([column.values for column in columns], axis=-1).astype(float)
    midpoints = table[..., :3]
    lengths = table[..., 3:]
    if (lengths < 0).any():
        raise ValueError(f"A fibre's {length} cannot be negative, as {np.nanmin(lengths):g} is.")

    unit_vectors = normalise(in_xyz_order(data).transpose(*sizes, COMPONENT).values.astype(float))
    has_direction = ~np.isnan(unit_vectors[..., 0])
    is_placed = np.isfinite(table).all(axis=-1)
    n_lost = int(np.sum(has_direction & ~is_placed))
    if n_lost:
        warn(f"{method} left out {counted(n_lost, 'fibre')} with a missing {length} or midpoint.")
    table[~(has_direction & is_placed)] = np.nan

    # How far rounding may have moved an end. A coarse direction moves it only by a fraction of the
    # length, however far away the fibre is.
    midpoint_epsilons = np.array([_epsilon(data[name]) for name in MIDPOINT])
    tolerance = (midpoint_epsilons + _ROUNDINGS * _epsilon(table)) * np.abs(midpoints)
    tolerance += _ROUNDINGS * max(_epsilon(data), _epsilon(data[length])) * lengths
    return Segments(midpoints, unit_vectors * lengths, tolerance)


def _checked_length_name(data: xr.DataArray, method: str) -> str:
    """Check that the data are fibres that `method` can place, and return their length's name."""
    read_marks(data).require_3d(method)
    if "transformed" in alterations(data):
        raise ValueError(f"Transformed directions are not the fibres' own. Call {method} first.")
    length = length_name(data)
    if length is None:
        raise _not_fibres(data, method)
    coords = {name: data[name] for name in (*MIDPOINT, length)}
    for name, coord in coords.items():
        if coord.dtype.kind not in "fiu":
            raise TypeError(f"{name} must hold numbers, not {coord.dtype}.")
    check_one_length_unit(coords)
    if any(role_of(coords[name]) == "unturned" for name in MIDPOINT):
        warn(
            f"The directions were turned, but their midpoints were not, so {method} sees fibres "
            "that are not the specimen's. Call it before you turn them, or turn the midpoints too "
            "with .sph.rotate(..., about=point)."
        )
    return length


def _not_fibres(data: xr.DataArray, method: str) -> ValueError:
    """Return the error for directions that lack a length or a midpoint."""
    message = (
        f"{method} needs each fibre's 'length' and its midpoint {listing(MIDPOINT)}, but these "
        f"data have {listing(label_names(data))}. dirstat.find_fibres gives them for a scan, and "
        "dirstat.read for a table of end points."
    )
    if set(XYZ) <= set(data.coords) - set(data.dims) and not set(MIDPOINT) & set(data.coords):
        message += " If x, y and z are midpoints, use data.rename(x='mid_x', y='mid_y', z='mid_z')."
    return ValueError(message)


def _epsilon(values: Array | xr.DataArray) -> np.float64:
    """Return the machine epsilon of an array's type, or that of float64 for integers."""
    return np.float64(np.finfo(values.dtype if values.dtype.kind == "f" else float).eps)


def warn_of_binned_midpoints(data: xr.DataArray, along: Hashable, bins: Grouping) -> None:
    """Warn if fibres are put into `bins` of the midpoint `along`, and reach far out of them."""
    length = length_name(data)
    if along not in MIDPOINT or length is None or data[length].dtype.kind not in "fiu":
        return
    component = MIDPOINT.index(str(along))
    codes = bins.codes.compute()
    lengths = data[length].variable.where(codes >= 0)
    vectors = in_xyz_order(data).variable
    norms = (vectors**2).sum(COMPONENT, skipna=False) ** 0.5
    # How far each fibre reaches from its midpoint along the axis, and how far out of its bin.
    reach = lengths / 2 * abs(vectors[{COMPONENT: component}]) / norms
    midpoints = data[along].variable
    below = (reach - (midpoints - bins.coords[f"{bins.name}_left"][codes])).clip(0)
    above = (reach - (bins.coords[f"{bins.name}_right"][codes] - midpoints)).clip(0)
    misplaced_length = float((lengths * (below + above) / (2 * reach.where(reach > 0))).sum())
    total_length = float(lengths.where(reach.notnull()).sum())
    if misplaced_length > _MAX_MISPLACED * total_length:
        axis = XYZ[component]
        warn(
            f"{misplaced_length / total_length:.0%} of the fibres' length lies outside the step "
            "that holds their midpoint, which biases the steps near a face. Cut them first: "
            f".sph.cut({axis}=edges).sph.weighted('length').plot.profile('layer_{axis}')."
        )


def warn_of_unweighted_pieces(data: xr.DataArray, can_be_weighted: bool = True) -> None:
    """Warn if the directions are pieces from `cut`, for a call that gives them equal weights."""
    if PIECE_FRACTION not in data.coords:
        return
    fractions = data[PIECE_FRACTION]
    if fractions.chunks is None and not (fractions.values < 1).any():
        return
    if can_be_weighted:
        remedy = "Weight them by their length, with .sph.weighted('length')."
    else:
        remedy = "This call takes no weights, so give it the whole fibres."
    warn(
        "These are pieces from cut, and a fibre that runs across the layers has more of them, so "
        f"counting each piece once biases the result toward the layers' normal. {remedy}"
    )
