"""The caption's sentence on the projections that `view.py` chose."""

import re

import numpy as np

from ...core.geometry import Array
from ..caption import StandingSentence
from .projection import Projection
from .world_map import WorldMap

# What each frame but "xyz" calls its longitude and its latitude.
_ANGLE_NAMES = {
    "ned": ("declination", "inclination"),
    "geographic": ("longitude", "latitude"),
    "celestial": ("right ascension", "declination"),
}


def describe_view(projections: list[Projection]) -> str:
    """Return a sentence on how the panels' spheres are flattened, and from where they are seen."""
    first = projections[0]
    if isinstance(first, WorldMap):
        # The name of a user's map is that of its class, such as PlateCarree.
        name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", first.name).title()
        ends = ", which shows both ends of each axis" if first.marks.axial else ""
        return StandingSentence(f"The map is in the {name} projection{ends}.")
    if all(np.allclose(other.basis[2], first.basis[2]) for other in projections):
        hemisphere = _name_hemisphere(first).replace("-", "−")
    else:
        hemisphere = "the hemisphere about each panel's own directions"
    return StandingSentence(f"The {first.name} projection shows {hemisphere}.")


def _name_hemisphere(projection: Projection) -> str:
    """Return the words for the hemisphere that a projection shows, in the terms of its frame."""
    frame = projection.marks.frame
    if frame == "xyz":
        return f"the hemisphere about {_name_vector(projection.basis[2])}"
    if abs(projection.lat) == 90:
        about_z, opposite = ("lower", "upper") if frame == "ned" else ("northern", "southern")
        return f"the {about_z if projection.lat > 0 else opposite} hemisphere"
    lon_name, lat_name = _ANGLE_NAMES[frame]
    lon = projection.lon % 360
    return f"the hemisphere about {lon_name} {lon:.1f}°, {lat_name} {projection.lat:.1f}°"


def _name_vector(vector: Array) -> str:
    """Return the name of the coordinate axis that a unit vector is, or else its components."""
    axis = np.abs(vector).argmax()
    if abs(vector[axis]) > 1 - 1e-9:
        sign = "-" if vector[axis] < 0 else ""
        return sign + "xyz"[axis]
    # Adding zero turns -0.0 into 0.0.
    components = ", ".join(f"{component:.2f}" for component in vector.round(2) + 0.0)
    return f"({components})"
