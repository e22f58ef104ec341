"""Labels on and round a panel, which go where they hide nothing or else are left out.

Their places are chosen whenever the figure is drawn, since they depend on the panel's size.
`occupancy.py` knows what is in the way, and `names.py` places the names of points.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ...core.geometry import Array
from .. import style
from ..text import size_of
from .measures import nominal_size, pixels_per_point
from .names import place_names
from .occupancy import (
    GAP,
    Occupancy,
    boxes_about,
    in_points,
    inset_boxes,
    is_in_view,
    offsets_beside,
    overlaps,
    padded,
    symbol_boxes,
    text_boxes,
)
from .sizing import find_state, state_of

# How large a panel must be for an important label, in the label's font sizes. Chosen by eye.
NEEDS_LITTLE_ROOM = 9
# The same, for a label that a small panel can do without.
NEEDS_ROOM = 15
# The id of a grid's labels. They stand in the same place in all of a figure's similar panels.
GRID_LABEL_ID = "ring"
# Labels lie over the data.
_ZORDER = 6
# Of the free places, a label takes the one with the fewest points within this many points of it.
_ELBOW_ROOM = 4


class Label(Annotation):
    """Text that is drawn only if there is room for it.

    Attributes
    ----------
    has_room : bool
        Whether it had room when the panel was last laid out or drawn.
    symbol : Line2D or None
        A symbol that means nothing without the label, and is left out with it.
    """

    has_room = True
    symbol: Line2D | None = None

    def get_visible(self) -> bool:
        """Return whether the label is drawn."""
        return self.has_room and super().get_visible()

    @property
    def font_size(self) -> float:
        """The size of its type, in points."""
        return self.get_fontproperties().get_size()

    @property
    def half_size(self) -> Array:
        """Half its width and height, in points."""
        return np.array(size_of(self)) / 2


class _RimLabel(NamedTuple):
    """A label outside the rim.

    Attributes
    ----------
    label : Label
        The text, which is anchored on the rim.
    outward : array of 2
        The unit vector that points away from the rim, on axes of which neither is inverted.
    least_room : float
        How large the panel must be for it, in font sizes.
    """

    label: Label
    outward: Array
    least_room: float


class _LabelGroup(NamedTuple):
    """Labels on the panel that move together, to the best of several options.

    Attributes
    ----------
    labels : list of Label
        The texts.
    anchors : array of option × label × 2
        Their positions in data coordinates, or NaN where an option has none for a label.
    sides : array of option × 2
        The unit vector on the page from the anchors to the labels, or zero for labels on them.
    tolerance : float
        The proportion of the panel's points that a label may touch.
    lines : tuple of Line2D
        The lines that the labels name. They may cross no other.
    family : tuple or None
        What a grid's labels have in common with their like in other panels of the figure. All
        groups of a family take the same option.
    """

    labels: list[Label]
    anchors: Array
    sides: Array
    tolerance: float
    lines: tuple[Line2D, ...]
    family: Hashable


class Labels:
    """The labels of one panel. Earlier ones have the first choice of place, and names the last.

    Parameters
    ----------
    ax : Axes
        The panel, whose state then has these labels.
    clears_title : bool
        Whether the title must leave room for labels over the rim.
    is_round : bool
        Whether the panel is the disc or ellipse that fills its axes.

    Attributes
    ----------
    is_round : bool
        As given.
    covered : array of n × 2
        Positions in data coordinates that something other than points covers, such as petals.
    drops_rim_labels : bool
        Whether a small panel drops its rim's labels. A key means nothing without them.
    agreed_options : dict or None
        The option for each family of grid labels, if an earlier panel of this draw has chosen it.
    """

    def __init__(self, ax: Any, clears_title: bool = True, is_round: bool = True) -> None:
        self.is_round = is_round
        self.covered: Array = np.empty((0, 2))
        self.drops_rim_labels = True
        self.agreed_options: dict[Hashable, int] | None = None
        self._ax = ax
        self._clears_title = clears_title
        self._rim_labels: list[_RimLabel] = []
        self._rim_boxes: dict[Label, Array] = {}
        self._groups: list[_LabelGroup] = []
        self._names: list[Label] = []
        self._leaders: LineCollection | None = None

        state = state_of(ax)
        state.labels = self
        # The rim comes first, since titles and colour bars keep clear of its labels.
        state.fitters = {"rim": self._fit_rim, **state.fitters}
        state.finishers.append(self._place)

    def on_rim(
        self,
        text: str,
        anchor: Array,
        outward: Array,
        least_room: float = NEEDS_ROOM,
        **text_style: Any,
    ) -> None:
        """Add a label outside the rim, on a panel of at least `least_room` font sizes.

        The `anchor` is in data coordinates, and `outward` is a unit vector on the page.
        """
        label = self._add_label(text, anchor, **text_style)
        self._rim_labels.append(_RimLabel(label, outward * self._axis_signs(), least_room))

    def inside(
        self,
        texts: list[str],
        anchors: Array,
        sides: Array | None = None,
        tolerance: float = 0,
        lines: tuple[Line2D, ...] = (),
        **text_style: Any,
    ) -> list[Label]:
        """Add labels that move together to the clearest of some options, and return them.

        The arguments are the attributes of `_LabelGroup`. A text with no anchor is dropped.
        """
        has_anchor: Any = ~np.isnan(anchors).any(axis=-1)
        kept = np.flatnonzero(has_anchor.any(axis=0))
        labels = []
        for index in kept:
            first_anchor = anchors[has_anchor[:, index].argmax(), index]
            labels.append(self._add_label(texts[index], first_anchor, **style.halo() | text_style))
        if sides is None:
            sides = np.zeros((len(anchors), 2))
        family = None
        if text_style.get("gid") == GRID_LABEL_ID:
            n_earlier = sum(group.family is not None for group in self._groups)
            family = (self._ax.name, n_earlier, len(anchors))
        if labels:
            group = _LabelGroup(labels, anchors[:, kept], sides, tolerance, lines, family)
            self._groups.append(group)
        return labels

    def name_point(self, name: str, position: Array) -> None:
        """Add the name of the point at a position in data coordinates."""
        self._names.append(self._add_label(name, position, gid="annotation", **style.halo()))
        if self._leaders is None:
            self._leaders = LineCollection(
                [],
                colors=[style.foreground(0.8)],
                linewidths=0.4,
                zorder=_ZORDER,
                in_layout=False,
                gid="leaders",
            )
            # cartopy's own method would take the lines for longitudes and latitudes.
            Axes.add_collection(self._ax, self._leaders, autolim=False)

    def clear(self) -> None:
        """Remove the labels of the rim and the grid. The names of points stay."""
        for rim_label in self._rim_labels:
            rim_label.label.remove()
        for group in self._groups:
            for label in group.labels:
                label.remove()
        self._rim_labels = []
        self._groups = []

    def height_over_rim(self) -> float:
        """Return how far above the disc a title must start, in points."""
        if not self._clears_title:
            return 0
        return max((rim.label.font_size + GAP for rim in self._rim_labels_for_size()), default=0)

    def _add_label(self, text: str, anchor: Array, **text_style: Any) -> Label:
        """Add a label that is centred on an anchor in data coordinates, and return it."""
        defaults: dict[str, Any] = {
            "fontsize": style.font("tick"),
            "ha": "center",
            "va": "center",
            "zorder": _ZORDER,
        }
        label = Label(
            text,
            (anchor[0], anchor[1]),
            (0, 0),
            textcoords="offset points",
            annotation_clip=False,
            **defaults | text_style,
        )
        self._ax.add_artist(label)
        label.set(clip_on=False, in_layout=False, usetex=False)
        return label

    def _axis_signs(self) -> Array:
        """Return -1 for x or y if that axis is inverted, and else 1."""
        return np.where([self._ax.xaxis_inverted(), self._ax.yaxis_inverted()], -1, 1)

    def _rim_labels_for_size(self) -> list[_RimLabel]:
        """Return the rim's labels for which the panel is large enough.

        That goes by its part of the page, since its real size depends on those labels.
        """
        room = min(nominal_size(self._ax)) if self.drops_rim_labels else np.inf
        return [rim for rim in self._rim_labels if room >= rim.least_room * rim.label.font_size]

    def _fit_rim(self) -> Bbox | None:
        """Place the rim's labels that are in view, and return the box they need, in pixels."""
        for rim_label in self._rim_labels:
            rim_label.label.has_room = False
        self._rim_boxes = {}
        symbols = symbol_boxes(self._ax)
        for label, outward, _ in self._rim_labels_for_size():
            anchor = in_points(self._ax, label.xy)
            on_page = outward * self._axis_signs()
            offset = offsets_beside(label.half_size, on_page)
            if overlaps(boxes_about(anchor + offset, label.half_size), symbols):
                # A median's symbol sticks out over the rim here.
                offset = offset + GAP * on_page
            box = boxes_about(anchor + offset, label.half_size)
            label.set_position(tuple(offset))
            if is_in_view(self._ax, label.xy) and not overlaps(box, [*self._rim_boxes.values()]):
                label.has_room = True
                self._rim_boxes[label] = box
        if not self._rim_boxes:
            return None
        scale = pixels_per_point(self._ax)
        return Bbox.union([Bbox(box * scale) for box in self._rim_boxes.values()])

    def _place(self) -> None:
        """Place the labels on the panel, and hide those of the rim that something covers."""
        renderer = state_of(self._ax).renderer
        obstacles = self._obstacles(renderer)
        for label, box in self._rim_boxes.items():
            label.has_room = not overlaps(box, obstacles)
        options = self.agreed_options
        self.agreed_options = None
        if not (self._groups or self._names):
            return

        occupancy = self._occupancy(obstacles)
        if options is None:
            options = self._agree_on_grid_labels(renderer)
        for group in self._groups:
            self._place_group(group, occupancy, options.get(group.family))
        self._place_names(occupancy)

    def _obstacles(self, renderer: Any) -> list[Array]:
        """Return the boxes of the panel's other texts, such as its letter, and of its insets."""
        texts = [text for text in self._ax.texts if not isinstance(text, Label)]
        return text_boxes(self._ax, texts, renderer) + inset_boxes(self._ax, renderer)

    def _occupancy(self, obstacles: list[Array]) -> Occupancy:
        """Return all that is on the panel before the labels inside it are placed."""
        taken = [*self._rim_boxes.values(), *obstacles]
        return Occupancy(self._ax, self.is_round, self.covered, taken)

    def _rate_options(self, group: _LabelGroup, occupancy: Occupancy) -> tuple[Array, Array, Array]:
        """Return a group's boxes and which are free, by option and label, and each option's score.

        The score is the number of free boxes, less a fraction for the points that are near them.
        """
        half_sizes = np.array([label.half_size for label in group.labels])
        offsets = offsets_beside(half_sizes, group.sides[:, None])
        boxes = boxes_about(in_points(self._ax, group.anchors) + offsets, half_sizes)
        is_free = occupancy.is_free(boxes, group.tolerance, group.lines)
        is_free &= _is_large_enough(occupancy, group.labels[0])
        n_nearby = occupancy.points.count(padded(boxes, _ELBOW_ROOM))
        crowding = np.where(is_free, n_nearby, 0) / max(occupancy.points.total, 1)
        return boxes, is_free, is_free.sum(axis=1) - crowding.mean(axis=1)

    def _place_group(self, group: _LabelGroup, occupancy: Occupancy, option: int | None) -> None:
        """Move a group to an option, by default its best, and hide the labels with no room."""
        boxes, is_free, scores = self._rate_options(group, occupancy)
        if option is None:
            option = int(scores.argmax())
        for index, label in enumerate(group.labels):
            box = boxes[option, index]
            # An earlier label of the group may have taken the room since.
            label.has_room = is_free[option, index] and not overlaps(box, occupancy.taken)
            if label.symbol is not None:
                label.symbol.set_visible(label.has_room)
            if label.has_room:
                label.xy = tuple(group.anchors[option, index])
                label.set_position(tuple(offsets_beside(label.half_size, group.sides[option])))
                occupancy.take(box)

    def _place_names(self, occupancy: Occupancy) -> None:
        """Place the names of the points that are in view, with leaders where they need them."""
        if self._leaders is None:
            return
        ax = self._ax
        for label in self._names:
            label.has_room = (
                label.axes is ax and is_in_view(ax, label.xy) and _is_large_enough(occupancy, label)
            )
        # The user may have hidden or removed some, too.
        names = [label for label in self._names if label.get_visible() and label.get_text()]
        points = in_points(ax, [label.xy for label in names])
        half_sizes = np.array([label.half_size for label in names])
        leaders = []
        for label, placement in zip(names, place_names(points, half_sizes, occupancy), strict=True):
            label.has_room = placement is not None
            if placement is None:
                continue
            label.set_position(tuple(placement.offset))
            if placement.leader is not None:
                leaders.append(placement.leader * pixels_per_point(ax))
        to_data = ax.transData.inverted()
        self._leaders.set_segments([to_data.transform(leader) for leader in leaders])

    def rate_grid_labels(self, renderer: Any) -> dict[Hashable, Array]:
        """Return the score of each option for each group of the grid's labels, by its family."""
        groups = [group for group in self._groups if group.family is not None]
        if not groups:
            return {}
        occupancy = self._occupancy(self._obstacles(renderer))
        return {group.family: self._rate_options(group, occupancy)[2] for group in groups}

    def _agree_on_grid_labels(self, renderer: Any) -> dict[Hashable, int]:
        """Return the option for each family of grid labels that is best for the whole figure.

        The panels that are drawn after this one are told, so the work is done once for each draw.
        """
        panels = _labels_in(self._ax.figure.figure)
        if self not in panels or len(panels) == 1:
            return {}
        total_scores: dict[Hashable, Any] = {}
        for labels in panels:
            for family, scores in labels.rate_grid_labels(renderer).items():
                total_scores[family] = total_scores.get(family, 0) + scores
        options = {family: int(scores.argmax()) for family, scores in total_scores.items()}
        for labels in panels[panels.index(self) + 1 :]:
            labels.agreed_options = options
        return options


def _is_large_enough(occupancy: Occupancy, label: Label) -> bool:
    """Return whether a panel is large enough to have a label on it at all."""
    return np.ptp(occupancy.frame, axis=0).max() > NEEDS_LITTLE_ROOM * label.font_size


def _labels_in(figure: Any) -> list[Labels]:
    """Return the labels of a figure's visible panels, in the order in which those are drawn."""
    panels = sorted((ax for ax in figure.axes if ax.get_visible()), key=Axes.get_zorder)
    states = [find_state(ax) for ax in panels]
    return [state.labels for state in states if state is not None and state.labels is not None]
