"""Directions as angles, and the angles between them."""

import numpy as np
import xarray as xr

from ...core.geometry import Array, angle_between, points_away
from ...directions.attributes import RADIAN, Role, angle_units, describe
from ...directions.constructors import Directions
from ...directions.conventions import default_convention, find_convention
from ...directions.marks import ALTERED, Marks, alterations, read_axial, read_marks
from ...engine.fields import Field
from ...engine.matching import directions_for_each, map_with
from ...engine.selection import Selection
from ..method import statistic


@statistic(units="irrelevant", weights="irrelevant", axes="unsigned", altered="described")
def to_angles(
    selection: Selection,
    first: str | None = None,
    second: str | None = None,
    *,
    toward: Directions | None = None,
    degrees: bool = True,
) -> xr.Dataset:
    """Express the directions as a pair of angles or, with two components, as an azimuth.

    Parameters
    ----------
    first, second : str, optional
        A pair that `from_angles` takes for this frame. By default the frame's usual
        one: in "ned", `dec` and `inc`, or for axes `trend` and `plunge`. Two components
        have only `azimuth`, which runs from +x toward +y, or in "ned" from north toward east.
    toward : array_like or DataArray, optional
        Give each axis by its end nearer this direction, and bearings within 180° of this
        direction's, so that like axes get like angles. A plane's dip may then pass 90°.
    degrees : bool, default True
        False for radians.

    Returns
    -------
    Dataset
        The angles. By default bearings lie in [0°, 360°), and `lon` in (-180°, 180°],
        and axes are given by the end whose last non-zero component is positive.

    See Also
    --------
    angle_to : The angle to another direction.
    dirstat.from_angles : The inverse, with every pair of angles that is understood.

    Notes
    -----
    These are the standard spherical coordinates of a unit vector (x, y, z). In the frame "xyz",
    azimuth = atan2(y, x) and colatitude = arccos(z). In "ned", where x is north, y east and z
    down, dec = atan2(y, x) and inc = arcsin(z). A plane is represented by its pole.

    References
    ----------
    Fisher, Lewis and Embleton (1987), Statistical Analysis of Spherical Data, Cambridge
    University Press.

    Examples
    --------
    >>> plane = dirstat.from_angles(strike=10, dip=30).sph.to_angles("dip_direction", "dip")
    >>> round(plane.dip_direction.item(), 6)
    100.0
    """
    marks = read_marks(selection.data)
    names = [name for name in (first, second) if name is not None]
    asked = find_convention(names, "to_angles") if names else None
    convention = marks.convention("to_angles", asked, "to_angles({})")

    def angles(units: Array, *side: Array) -> Array | tuple[Array, ...]:
        pair = convention.to_angles(units, marks.axial, *side)
        pair = pair if degrees else tuple(map(np.radians, pair))
        return pair if len(pair) > 1 else pair[0]

    side = [] if toward is None else [directions_for_each(selection, toward, "toward")]
    # A table's own columns, such as a site's position, may bear the angles' names.
    taken = [name for name in convention.names if name in selection.data.coords]
    data = selection.data.rename({name: f"{name}_label" for name in taken})
    found = map_with(angles, data, *side, dtype=[float] * len(convention.names))
    pair = dict(zip(convention.names, found if marks.dimension == 3 else [found], strict=True))
    for name, long_name in zip(convention.names, convention.long_names, strict=True):
        pair[name].attrs = describe(long_name, angle_units(degrees), _role(marks))
        if altered := alterations(data):
            pair[name].attrs[ALTERED] = " and ".join(altered)
    return xr.Dataset({name: pair[name] for name in names or convention.names})


@statistic(units="irrelevant", weights="irrelevant", axes="unsigned", altered="described")
def angle_to(selection: Selection, other: Directions, *, degrees: bool = True) -> xr.DataArray:
    """Measure each direction's angle to another. If either is an axis, it is at most 90°.

    Parameters
    ----------
    other : array_like or DataArray
        One direction, one for each, or one for each group, such as the groups' medians.
    degrees : bool, default True
        False for radians.

    Returns
    -------
    DataArray
        An angle for each direction.

    See Also
    --------
    to_angles : Each direction's own pair of angles.
    depth : How far out each direction lies, as a rank within its sample.

    Notes
    -----
    This is the standard great-circle distance arccos(x·y), or ``arccos(|x·y|)`` for axes. It is
    computed in a form that stays accurate for very small angles, where arccos loses half of its
    digits.

    References
    ----------
    Fisher, Lewis and Embleton (1987), Statistical Analysis of Spherical Data, Cambridge
    University Press.

    Examples
    --------
    >>> dirstat.from_vectors([[1, 0, -1], [0, 0, 2]], axial=True).sph.angle_to([0, 0, 1]).values
    array([45.,  0.])
    """
    data = selection.data
    axial = read_marks(data).axial or (isinstance(other, xr.DataArray) and read_axial(other))

    def angles(units: Array, others: Array) -> Array:
        return angle_between(units, others, axial) * (RADIAN if degrees else 1)

    found = map_with(angles, data, directions_for_each(selection, other, "other"))
    found.attrs = describe("angle", angle_units(degrees))
    return found.rename("angle")


def _role(marks: Marks) -> Role:
    return "azimuth" if marks.dimension == 2 else "angle"


def direction_fields(
    units: Array, word: str, marks: Marks, degrees: bool, toward: Array | None = None
) -> dict[str, Field]:
    """Return directions as columns of a table."""
    fields = {}
    if marks.dimension != 3:
        if toward is not None and marks.axial:
            units = np.where(points_away(units, toward, False)[:, None], -units, units)
        fields = {str(at): Field(part, f"component {at}") for at, part in enumerate(units.T)}
    # On a circle the major axis is only the tangent at the centre, and no axis of the data.
    if marks.dimension == 3 or (marks.dimension == 2 and word != "major_axis"):
        convention = default_convention(marks.frame, marks.axial, marks.dimension)
        angles = convention.to_angles(units, marks.axial, toward)
        fields |= {
            name: Field(
                angle if degrees else np.radians(angle),
                long_name,
                (),
                angle_units(degrees),
                _role(marks),
            )
            for name, long_name, angle in zip(
                convention.names, convention.long_names, angles, strict=True
            )
        }
    return {
        f"{word}_{name}": field._replace(
            long_name=f"{field.long_name} of the {word.replace('_', ' ')}"
        )
        for name, field in fields.items()
    }
