"""Directions as angles: the accessor's `to_angles`, and columns for tables."""

import numpy as np
import xarray as xr

from ..core.geometry import Array, count_unusable, normalise
from ..directions.attributes import angle_units, describe
from ..directions.components import in_xyz_order, map_vectors, warn_unusable
from ..directions.conventions import Convention, convention_for, default_convention, find_convention
from ..directions.marks import Marks, read_marks
from ..engine.fields import Field
from ..messages import names_keywords
from .topic import Topic


class Angles(Topic):
    """Directions as angles."""

    @names_keywords
    def to_angles(
        self, first: str | None = None, second: str | None = None, *, degrees: bool = True
    ) -> xr.Dataset:
        """Express the directions as a pair of angles.

        Parameters
        ----------
        first, second : str, optional
            A pair that `from_angles` takes for this frame. By default the frame's usual
            one: in "ned", `dec` and `inc`, or for axes `trend` and `plunge`.
        degrees : bool, default True
            False for radians.

        Returns
        -------
        Dataset
            The two angles. Bearings lie in [0°, 360°), and `lon` in (-180°, 180°]. Axes and
            poles are given by the end whose last non-zero component is positive.

        Examples
        --------
        >>> plane = dirstat.from_angles(strike=10, dip=30).sph.to_angles("dip_direction", "dip")
        >>> round(plane.dip_direction.item(), 6)
        100.0
        """
        marks = read_marks(self._selection.data)
        marks.require_3d("to_angles")
        names = [name for name in (first, second) if name is not None]
        asked = find_convention(names, "to_angles") if names else None
        convention = convention_for(marks.frame, marks.axial, asked, "to_angles{!r}")

        def angles(vectors: Array) -> tuple[Array, ...]:
            units = normalise(vectors.reshape(-1, 3))
            warn_unusable(count_unusable(vectors.reshape(-1, 3), units))
            fields = _angle_fields(units, convention, marks.axial, degrees).values()
            return tuple(field.values.reshape(vectors.shape[:-1]) for field in fields)

        # A table's own columns, such as a site's position, may bear the angles' names.
        taken = [name for name in convention.names if name in self._selection.data.coords]
        data = in_xyz_order(self._selection.data).rename({name: f"{name}_label" for name in taken})
        pair = dict(zip(convention.names, map_vectors(angles, data, [float, float]), strict=True))
        for name, long_name in zip(convention.names, convention.long_names, strict=True):
            pair[name].attrs = describe(long_name, angle_units(degrees))
        return xr.Dataset({name: pair[name] for name in names or convention.names})


def _angle_fields(
    units: Array, convention: Convention, axial: bool, degrees: bool
) -> dict[str, Field]:
    angles = convention.to_angles(units, axial)
    return {
        name: Field(angle if degrees else np.radians(angle), long_name, (), angle_units(degrees))
        for name, long_name, angle in zip(
            convention.names, convention.long_names, angles, strict=True
        )
    }


def direction_fields(units: Array, word: str, marks: Marks, degrees: bool) -> dict[str, Field]:
    """Return directions as columns of a table."""
    if marks.dimension == 3:
        convention = default_convention(marks.frame, marks.axial)
        fields = _angle_fields(units, convention, marks.axial, degrees)
    else:
        fields = {str(at): Field(part, f"component {at}") for at, part in enumerate(units.T)}
    return {
        f"{word}_{name}": field._replace(long_name=f"{field.long_name} of the {word}")
        for name, field in fields.items()
    }
