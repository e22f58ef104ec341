"""The `annotate` keyword: a coordinate's values, written beside the points."""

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

_MAX_ANNOTATED = 500
_TURNS = np.radians([0, 180, 90, 270, 45, 135, 315, 225])
_SIDES = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])


def point_names(facets: Facets, name: Hashable) -> Array:
    """Return the words for each of the points."""
    values = facets.by_point(
        find_coordinate(facets.selection.data, name, "annotate", is_method=False)
    )
    if len(values) > _MAX_ANNOTATED:
        raise ValueError(
            f"annotate would name {len(values):,} points, and at most {_MAX_ANNOTATED} can be "
            f"read. To name the groups' medians, try .sph.groupby({name!r}).median()"
            f".sph.plot(annotate={name!r})."
        )
    return np.array([literal(words) for words in spell_labels(values)], dtype=object)


def write_names(figure: PanelFigure, ax: Axes, at: Array, names: Array) -> None:
    """Name points. Those far from the others have the first choice of place."""
    labels = state_of(ax).labels or Labels(ax, is_round=False)
    is_drawn = np.isfinite(at).all(axis=1)
    at, names = at[is_drawn], names[is_drawn]
    if not len(at):
        return
    remoteness = np.linalg.norm(at - np.median(at, axis=0), axis=1)
    for row in np.argsort(-remoteness, kind="stable"):
        places = np.broadcast_to(at[row], (len(_SIDES), 1, 2))
        labels.inside([names[row]], places, _SIDES, gid="annotation")
    figure.add_caption(StandingSentence("Points are named where there is room."))
