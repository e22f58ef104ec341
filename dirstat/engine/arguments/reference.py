"""Directions as seen from a reference axis, which may differ from row to row."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ...core.geometry import Array, dot, norm
from ...directions.components import COMPONENT
from ...directions.constructors import Directions, from_vectors
from ...directions.marks import MARKS
from ...messages import counted, listing, warn
from ..layout import Layout
from .per_direction import directions_for_each, map_with

if TYPE_CHECKING:
    from ..selection import Selection

# Where `about_reference` puts the reference.
REFERENCE = np.array([0.0, 1.0])


def named_reference(data: xr.DataArray, reference: Directions | str) -> Directions:
    """Return a reference that may have been given by the name of a coordinate."""
    if not isinstance(reference, str):
        return reference
    known = [name for name, each in data.coords.items() if each.ndim and COMPONENT in each.dims]
    if reference == COMPONENT or reference not in known:
        raise ValueError(
            f"reference={reference!r} names no coordinate that holds directions; these data have "
            f"{listing(each for each in known if each != COMPONENT)}. Give a vector, as in "
            "reference=[1, 0, 0] for the x axis, or a DataArray of directions."
        )
    return data[reference].reset_coords(drop=True)


def spell_reference(reference: Directions | str | None) -> str:
    """Return the words for a reference axis, as the user gave it, in the record of a call."""
    if reference is None:
        return "the sample's own principal axis"
    if isinstance(reference, str):
        return f"its own reference axis, from the coordinate {reference}"
    if np.ndim(reference) == 1:
        vector = from_vectors(reference).values.round(4) + 0.0
        return f"the reference axis ({', '.join(f'{component:g}' for component in vector)})"
    dims = getattr(reference, "dims", ["the rows"])
    along = " and ".join(str(dim) for dim in dims if dim != COMPONENT)
    return f"a reference axis that was given along {along}"


def varies_within_samples(reference: Directions, layout: Layout) -> bool:
    """Say whether a reference has more than one direction for each sample."""
    if isinstance(reference, xr.DataArray):
        return any(
            dim not in layout.sizes or layout.is_per_direction(reference, dim)
            for dim in reference.dims
            if dim != COMPONENT
        )
    return np.ndim(reference) > 1


def about_reference(selection: Selection, reference: Directions, axial: bool = True) -> Selection:
    """Replace each direction by the sine and cosine of its angle to its own reference.

    These are directions in the plane, so every estimator takes them, with `REFERENCE` as centre.
    """
    data = selection.data
    each = directions_for_each(selection, reference, "reference")
    if stray := [dim for dim in each.dims if dim not in data.dims]:
        raise ValueError(
            f"reference varies along {stray[0]!r}, but the directions do not. Give one reference "
            f"for all, as in reference.isel({stray[0]}=0), or one for each direction or group."
        )
    if each.ndim > 1 and each.chunks is None and each.isnull().any():
        _warn_of_missing(selection, each)

    def turned(vectors: Array, axes: Array) -> tuple[Array, Array]:
        cosine = dot(vectors, axes)
        return norm(vectors - cosine[..., None] * axes), np.abs(cosine) if axial else cosine

    parts = map_with(turned, data, each, dtype=[float, float])
    planar = xr.Variable.concat([part.variable for part in parts], COMPONENT)
    coords = parts[0].drop_vars(MARKS, errors="ignore").coords
    planar = xr.Variable(planar.dims, planar.data).transpose(*data.dims)
    return selection._replace(data=xr.DataArray(planar, coords))


def _warn_of_missing(selection: Selection, reference: xr.DataArray) -> None:
    """Warn of the directions that are in a sample, yet have no reference."""
    is_present = selection.data.notnull().all(COMPONENT).variable
    lost = reference.isnull().any(COMPONENT).variable & is_present
    for grouping in selection.groupings:
        lost = lost & (grouping.codes >= 0)
    if count := int(lost.sum()):
        warn(f"The reference is missing for {counted(count, 'direction')}, which are left out.")
