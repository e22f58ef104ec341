"""Turning directions: by any rotation, by a tilt correction, or to one polarity."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.geometry import (
    Array,
    angle_between,
    canonical_axes,
    norm,
    normalise,
    points_away,
    turn,
)
from ...core.moments import majority_axis
from ...directions.attributes import ROLE, UNTILTED, describe
from ...directions.components import COMPONENT, XYZ, map_vectors
from ...directions.constructors import Directions
from ...directions.marks import mark, read_axial, read_marks
from ...directions.typed import DirectionArray, typed
from ...engine.arguments import PerDirection
from ...engine.fibres import MIDPOINT, check_one_unit
from ...engine.fields import Field
from ...engine.layout import Dims
from ...engine.matching import directions_for_each, map_with, numbers_for_each, point_for_each
from ...engine.selection import Selection
from ...messages import counted, listing, warn
from ..method import statistic

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation


@statistic(units="irrelevant", weights="irrelevant", axes="kept", altered="described")
def rotate(
    selection: Selection,
    rotation: "Rotation | None" = None,
    *,
    axis: Directions | None = None,
    angle: PerDirection | None = None,
    start: Directions | None = None,
    end: Directions | None = None,
    about: ArrayLike | xr.DataArray | None = None,
    degrees: bool = True,
) -> DirectionArray:
    """Turn the directions, in one of three ways (d = 3).

    Parameters
    ----------
    rotation : scipy.spatial.transform.Rotation, optional
        One rotation, or one for each direction.
    axis, angle : optional
        A direction, and an angle or a coordinate's name. The turn follows the right hand.
    start, end : array_like or DataArray, optional
        The shortest turn that takes one to the other. Of an axis, the nearer end counts.
    about : array_like or DataArray, optional
        A point, or one for each group, about which the positions are turned too: the
        midpoints `mid_x`, `mid_y` and `mid_z`, and in the frame "xyz" also `x`, `y` and `z`.
        Without it they stay where they are, and `crossing` and `cut` then warn.
    degrees : bool, default True
        False for an angle in radians.

    Returns
    -------
    DataArray
        Directions, with the input's labels and marks.

    See Also
    --------
    untilt : The rotation that makes bedding level.
    flip : Reverse the directions of one polarity.

    Notes
    -----
    A rotation by the angle θ about the unit vector k takes x to x cos θ + (k × x) sin θ + k
    (k·x) (1 - cos θ). This is the standard formula, named after Rodrigues. With `start` and
    `end`, k lies along start × end and θ is the angle between them.

    References
    ----------
    The SciPy manual, on ``scipy.spatial.transform.Rotation``, whose convention this follows.

    Examples
    --------
    Stand each specimen's median upright:

    >>> by_specimen = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
    >>> upright = by_specimen.rotate(start=by_specimen.median(), end=[0, 0, 1])
    >>> upright.sph.groupby("specimen").median().values[:, 2].round(6)
    array([1., 1., 1., 1.])
    """
    marks = read_marks(selection.data)
    marks.require_3d("rotate")
    given = [each is not None for each in (rotation, axis, angle, start, end)]
    if sum(given) == 1 and rotation is not None and hasattr(rotation, "as_rotvec"):
        turns = rotation.as_rotvec()
        angles = numbers_for_each(selection, norm(turns), "rotation", degrees=False)
        return typed(
            _moved(
                selection,
                turn,
                directions_for_each(selection, turns + (norm(turns) == 0)[..., None], "rotation"),
                angles,
                about=about,
            )
        )
    if sum(given) == 2 and axis is not None and angle is not None:
        angles = numbers_for_each(selection, angle, "angle", degrees)
        axes = directions_for_each(selection, axis, "axis")
        if not (isinstance(axis, xr.DataArray) and read_axial(axis)):
            return typed(_moved(selection, turn, axes, angles, about=about))
        if angles.chunks or (np.abs(np.sin(angles)) > 1e-12).any():
            warn(
                "axis is axial, so its sign does not say which way to turn. The turn follows "
                "the right hand about the end whose last non-zero component is positive (the "
                "lower end, in the frame 'ned'). To turn about the vector as it is stored, "
                "pass axis.assign_coords(axial=False)."
            )
        return typed(_moved(selection, _turn_about_axis, axes, angles, about=about))
    if sum(given) == 2 and start is not None and end is not None:
        axial = any(
            read_axial(each) if isinstance(each, xr.DataArray) else False for each in (start, end)
        )
        ends = [
            directions_for_each(selection, each, name)
            for each, name in ((start, "start"), (end, "end"))
        ]
        return typed(_moved(selection, partial(_carry, axial), *ends, about=about))
    raise TypeError("rotate takes a SciPy Rotation, or else axis and angle, or else start and end.")


@statistic(units="irrelevant", weights="irrelevant", axes="kept", altered="described")
def untilt(
    selection: Selection,
    dip_direction: PerDirection,
    dip: PerDirection,
    *,
    fraction: ArrayLike = 1,
    degrees: bool = True,
) -> DirectionArray:
    """Turn each direction about its bed's strike, until that bed is level (frame "ned").

    Parameters
    ----------
    dip_direction, dip : float, str, array_like or DataArray
        The bedding, or the coordinates that hold it. An overturned bed has a dip above 90°,
        toward the side on which its top lies: 60° to the west, overturned, is 120° to the east.
    fraction : float or list of float, default 1
        The share of the tilt to remove. A list gives a dimension `fraction`, for a fold test,
        which methods keep unless `dim` names it. The coordinate `untilted_share` marks it, so
        you may rename or relabel it.
    degrees : bool, default True
        False for angles in radians.

    Returns
    -------
    DataArray
        Directions, with the input's labels and marks; missing where the bedding is.

    See Also
    --------
    fold_test : The fraction at which the directions agree best.
    rotate : Any other rotation, such as that for a plunging fold axis.

    Notes
    -----
    This is the standard tilt correction. For the dip direction a, the dip δ and the fraction f,
    each direction is rotated by -f δ, in the right-handed sense, about the level line (sin a,
    -cos a, 0) in north, east and down. Partial untilting is the basis of the fold test of Tauxe
    and Watson (1994).

    References
    ----------
    Tauxe and Watson (1994), The fold test: an eigen analysis approach, Earth and Planetary
    Science Letters 122, 331-341.

    Examples
    --------
    >>> level = dirstat.from_angles(dec=9.7, inc=53).sph.untilt(105, 22).sph.to_angles()
    >>> round(level.dec.item(), 2), round(level.inc.item(), 2)
    (37.45, 49.58)
    """
    marks = read_marks(selection.data)
    marks.require_3d("untilt")
    if marks.frame != "ned":
        raise ValueError(
            f"Bedding needs the frame 'ned', but these data are in {marks.frame!r}. If their "
            "components are north, east and down, use data.assign_coords(frame='ned') first."
        )
    shares = np.asarray(fraction, dtype=float)
    if shares.ndim > 1 or not (np.abs(shares) <= 2).all():
        raise ValueError(f"fraction is a share of the tilt, 1 for all of it, not {fraction!r}.")
    shares, dims = shares.round(12) + 0.0, ["fraction"] * shares.ndim
    steps = xr.Variable(dims, shares, describe("share of the tilt removed", role="repeats"))
    parts = xr.DataArray(shares, {"fraction": steps, UNTILTED: steps} if dims else {}, dims)
    bedding = [
        numbers_for_each(selection, each, name, degrees)
        for each, name in ((dip_direction, "dip_direction"), (dip, "dip"))
    ]
    level = _moved(selection, _level, *bedding, parts)
    return typed(_with_tilt_correction(level, shares))


@statistic(units="irrelevant", weights="frequencies", axes="unsigned", altered="described")
def flip(
    selection: Selection, toward: Directions | None = None, dim: Dims = None
) -> DirectionArray:
    """Replace each direction by its opposite if that is nearer, which makes two polarities one.

    Parameters
    ----------
    toward : array_like or DataArray, optional
        The side to keep. By default each sample's principal axis, on the majority's side.
    dim : str or list of str, optional
        The dimensions that make up one sample, if `toward` is left out. By default all.

    Returns
    -------
    DataArray
        Directions, with the coordinate `flipped`, which takes any earlier flip into account.

    See Also
    --------
    compare : With ``test="mean"``, the reversal test of the two polarities.

    Notes
    -----
    A direction x becomes -x if x·t < 0. Unless t is given as `toward`, it is the principal
    eigenvector of the orientation tensor, by the end that has more of the weight on its side.
    Reversing one polarity is the standard first step of the reversal test (McFadden and
    McElhinny, 1990).

    References
    ----------
    McFadden and McElhinny (1990), Classification of the reversal test in palaeomagnetism,
    Geophysical Journal International 103, 725-729.

    Examples
    --------
    >>> int(dirstat.datasets.osler().sph.flip().flipped.sum())
    5
    """
    marks = read_marks(selection.data)
    if toward is None:
        toward = selection.computation(dim).per_sample(
            lambda found: {
                "axis": Field(majority_axis(found.samples, found.moments), "", (COMPONENT,))
            }
        )["axis"]
    side = directions_for_each(selection, toward, "toward")
    flipped = map_with(partial(points_away, axial=marks.axial), selection.data, side, dtype=bool)
    flags = xr.Variable(flipped.dims, flipped.data, describe("replaced by its opposite"))
    if set(flags.dims) - set(selection.data.dims):
        raise ValueError(
            f"toward varies along {listing(flags.dims)}, which the directions do not. Give "
            "one for each direction."
        )
    data = selection.data.drop_encoding()
    moved = (data.variable * xr.where(flags, -1, 1).astype(np.int8)).transpose(*data.dims)
    if "flipped" in data.coords and data["flipped"].dtype == bool:
        flags.data = (flags ^ data["flipped"].variable).transpose(*flags.dims).data
    return typed(data.copy(data=moved.data + 0).assign_coords(flipped=flags))


def _moved(
    selection: Selection, move: Callable[..., Array], *arguments: xr.DataArray, about: Any = None
) -> xr.DataArray:
    data = selection.data

    def checked(units: Array, *values: Array) -> Array:
        moved = move(units, *values)
        if lost := int((np.isnan(moved[..., 0]) & ~np.isnan(units[..., 0])).sum()):
            warn(f"{counted(lost, 'direction')} had no rotation or bedding, and became missing.")
        return moved

    moved = map_with(checked, data, *arguments, keeps_component=True)
    moved = mark(moved.transpose(..., *data.dims), read_marks(data))
    # The vectors were scaled to length 1, but they are still what the user says they are.
    moved.attrs = moved.attrs | data.attrs | {"units": "1"}
    if about is None:
        left = [name for name in MIDPOINT if name in moved.coords]
        return moved.assign_coords(
            {name: moved[name].assign_attrs({ROLE: "unturned"}).variable for name in left}
        )
    pivot = point_for_each(selection, about, "about")
    for names in _turnable_positions(data):
        places = xr.concat([data[name].reset_coords(drop=True) for name in names], COMPONENT)
        places = places.broadcast_like(data.drop_vars(COMPONENT, errors="ignore"))
        turned = pivot + map_vectors(move, places - pivot, [float], True, arguments)
        for axis, name in enumerate(names):
            own = turned.variable[{COMPONENT: axis}]
            moved = moved.assign_coords({name: (own.dims, own.data, data[name].attrs)})
    return moved


def _turnable_positions(data: xr.DataArray) -> list[list[str]]:
    """Return the sets of coordinates that lie along the components' own axes."""
    sets = [MIDPOINT, XYZ] if read_marks(data).frame == "xyz" else [MIDPOINT]
    sets = [names for names in sets if set(names) <= set(data.coords)]
    if not sets or any(name in data.dims for names in sets for name in names):
        raise ValueError(
            "about turns the coordinates 'mid_x', 'mid_y' and 'mid_z', or in the frame 'xyz' also "
            "'x', 'y' and 'z', but these data have none, or lie on a grid, which cannot turn. "
            "Leave about out to turn only the directions."
        )
    for names in sets:
        check_one_unit({name: data[name] for name in names})
    return sets


def _turn_about_axis(units: Array, axes: Array, angles: Array) -> Array:
    return turn(units, canonical_axes(axes), angles)


def _carry(axial: bool, units: Array, start: Array, end: Array) -> Array:
    if axial:
        end = canonical_axes(end)
        start = np.where(points_away(start, end, True)[..., None], -start, start)
    angle, across = angle_between(start, end), np.cross(start, end)
    if (angle > np.pi - 1e-9).any():
        raise ValueError(
            "start and end are opposite, so no turn is the shortest. Give axis and angle=180."
        )
    return turn(units, np.where(norm(across)[..., None] > 0, normalise(across), start), angle)


def _level(units: Array, dip_direction: Array, dip: Array, fraction: Array) -> Array:
    for name, angle, (low, high) in (
        ("dip", dip, (0, 180)),
        ("dip_direction", dip_direction, (-360, 720)),
    ):
        wrong = np.degrees(angle)[
            np.abs(np.degrees(angle) - (low + high) / 2) > (high - low) / 2 + 1e-5
        ]
        if wrong.size:
            raise ValueError(
                f"{name} must lie between {low}° and {high}°, not {wrong[0]:g}°. Check that the "
                "two are not swapped, and mark missing values as NaN. If a negative dip means "
                "the opposite way, make it positive and add 180° to its dip direction."
            )
    # A level bed needs no dip direction.
    facing = np.where(dip == 0, 0, dip_direction)
    strike = np.stack([np.sin(facing), -np.cos(facing), np.zeros_like(facing)], axis=-1)
    return turn(units, strike, -dip * fraction)


def _with_tilt_correction(level: xr.DataArray, shares: Array) -> xr.DataArray:
    """Keep MagIC's record of the tilt correction true, and warn if it was made already."""
    for name, before in level.coords.items():
        if str(name).endswith("tilt_correction") and before.dtype.kind in "fiu":
            if (shares > 0).any() and (count := int(((before < 0) | (before >= 100)).sum())):
                warn(
                    f"{name} marks {counted(count, 'row')} as tilt-corrected already, as not "
                    "fully oriented, or as unknown. Start from geographic directions, which "
                    "read(..., tilt_correction=0) gives."
                )
            level = (
                level.drop_vars([name])
                if shares.ndim
                else level.assign_coords({name: before.where(before < 0, before + 100 * shares)})
            )
    return level
