"""The methods `to_angles` and `angle_to`: directions as angles, and the angles between them.

The pairs of angles that each frame has are defined in `directions.conventions`.
"""

import numpy as np
import xarray as xr

from ...core.geometry import Array, angle_between
from ...directions.attributes import DEGREES_PER_RADIAN, Role, angle_units, variable_attrs
from ...directions.constructors import Directions
from ...directions.conventions import find_convention
from ...directions.marks import ALTERED, Marks, alterations, read_axial, read_marks
from ...engine.arguments.per_direction import directions_for_each, map_with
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
    asked_names = [name for name in (first, second) if name is not None]
    asked_convention = find_convention(asked_names, "to_angles") if asked_names else None
    convention = marks.convention("to_angles", asked_convention, "to_angles({})")
    names = convention.names

    def convert(unit_vectors: Array, toward: Array | None = None) -> Array | tuple[Array, ...]:
        """Return the convention's angles of ... × component vectors, in the unit asked for.

        An axis is taken by the end that is nearer to `toward`, if that is given.
        """
        angles = convention.to_angles(unit_vectors, marks.axial, toward)
        if not degrees:
            angles = tuple(np.radians(angle) for angle in angles)
        # xarray wants a single output bare, and returns it so.
        return angles if len(names) > 1 else angles[0]

    inputs = [] if toward is None else [directions_for_each(selection, toward, "toward")]
    # A table's own columns, such as a site's position, may bear the angles' names.
    taken_names = [name for name in names if name in selection.data.coords]
    data = selection.data.rename({name: f"{name}_label" for name in taken_names})
    converted = map_with(convert, data, *inputs, dtype=[float] * len(names))
    angles = converted if len(names) > 1 else [converted]

    altered = alterations(data)
    variables = {}
    for name, long_name, angle in zip(names, convention.long_names, angles, strict=True):
        angle.attrs = variable_attrs(long_name, angle_units(degrees), angle_role(marks))
        if altered:
            angle.attrs[ALTERED] = " and ".join(altered)
        variables[name] = angle
    return xr.Dataset({name: variables[name] for name in asked_names or names})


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
    other_is_axial = isinstance(other, xr.DataArray) and read_axial(other)
    axial = read_marks(selection.data).axial or other_is_axial
    scale = DEGREES_PER_RADIAN if degrees else 1

    def measure(unit_vectors: Array, other_vectors: Array) -> Array:
        return angle_between(unit_vectors, other_vectors, axial) * scale

    angles = map_with(measure, selection.data, directions_for_each(selection, other, "other"))
    angles.attrs = variable_attrs("angle", angle_units(degrees))
    return angles.rename("angle")


def angle_role(marks: Marks) -> Role:
    """Return the attribute `dirstat_role` for an angle of directions with these marks.

    It tells `to_table` whether the angle is one of a pair, or an azimuth that stands alone.
    """
    return "azimuth" if marks.dimension == 2 else "angle"
