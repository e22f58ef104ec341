"""The option `annotate`: a coordinate's values, written beside the points.

`layout/names.py` chooses where each name stands, and whether it needs a leader line.
"""

from collections.abc import Hashable

import numpy as np
from matplotlib.axes import Axes

from ..core.geometry import Array
from ..engine.labels.lookup import find_coordinate
from .caption import StandingSentence
from .facets import Facets
from .figure import PanelFigure
from .layout.labels import Labels
from .layout.sizing import state_of
from .text import literal, spell_labels

# More names than this could not be read, and would take long to place.
_MAX_NAMES = 500


def point_names(facets: Facets, name: Hashable) -> Array:
    """Return a coordinate's value at each point, as text that is never read as a formula."""
    coordinate = find_coordinate(facets.selection.data, name, "annotate", is_method=False)
    values = facets.by_point(coordinate)
    if len(values) > _MAX_NAMES:
        raise ValueError(
            f"annotate would name {len(values):,} points, and at most {_MAX_NAMES} can be "
            f"read. To name the groups' medians, try .sph.groupby({name!r}).median()"
            f".sph.plot(annotate={name!r})."
        )
    return np.array([literal(text) for text in spell_labels(values)], dtype=object)


def write_names(figure: PanelFigure, ax: Axes, positions: Array, names: Array) -> None:
    """Name the points at positions (n × 2) in data coordinates, unless those are NaN.

    The points that are furthest from the others have the first choice of place.
    """
    is_drawn = np.isfinite(positions).all(axis=1)
    if not is_drawn.any():
        return
    positions = positions[is_drawn]
    names = names[is_drawn]
    labels = state_of(ax).labels or Labels(ax, is_round=False)
    distances = np.linalg.norm(positions - np.median(positions, axis=0), axis=1)
    for row in np.argsort(-distances, kind="stable"):
        labels.name_point(names[row], positions[row])
    figure.add_caption(StandingSentence("Points are named where there is room."))
