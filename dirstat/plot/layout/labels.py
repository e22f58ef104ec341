"""Labels on and round a disc, which go where they hide nothing or else give way."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from ...core.geometry import Array
from .. import style
from ..text import size_of
from .sizing import nominal_size, pixels_per_point, state_of

# How large a panel must be for a label, in the label's font sizes. Chosen by eye.
NEEDS_LITTLE_ROOM, NEEDS_ROOM = 9, 15
# Between a label and the rim or its neighbours, in points.
_GAP = 2.5


class Label(Annotation):
    """Text that is drawn only if it was found room."""

    has_room = True
    # A symbol that means nothing without the label.
    symbol: Line2D | None = None

    def get_visible(self) -> bool:
        """Say whether it is drawn."""
        return self.has_room and super().get_visible()


class _OnRim(NamedTuple):
    label: Label
    outward: Array
    least_room: float


class _Choice(NamedTuple):
    """Labels that move together. `places` is option × label × 2, and `shifts` option × 2."""

    labels: list[Label]
    places: Array
    shifts: Array
    # The share of the points that a label may touch.
    tolerance: float
    # The lines that the labels name. They then cross no other.
    lines: tuple[Line2D, ...]


class Labels:
    """The labels of a panel. Earlier ones have the first choice of place."""

    def __init__(self, ax: Any, clears_title: bool = True, is_round: bool = True) -> None:
        self._ax, self._clears_title, self._is_round = ax, clears_title, is_round
        self._rim: list[_OnRim] = []
        self._choices: list[_Choice] = []
        # Places in data coordinates that are covered by something other than points.
        self.covered: Array = np.empty((0, 2))
        # Cleared for a key, which is small and means nothing without its labels.
        self.give_way = True
        state = state_of(ax)
        state.labels = self
        state.fitters = {"rim": self._fit_rim, **state.fitters}
        state.finishers.append(self._place)

    def clear(self) -> None:
        """Remove all the labels."""
        for label in [rim.label for rim in self._rim] + [
            label for choice in self._choices for label in choice.labels
        ]:
            label.remove()
        self._rim, self._choices = [], []

    def _add(self, words: str, at: Array, **look: Any) -> Label:
        usual: dict[str, Any] = {
            "fontsize": style.font("tick"),
            "ha": "center",
            "va": "center",
            "zorder": 6,
        }
        label = Label(
            words,
            (at[0], at[1]),
            (0, 0),
            textcoords="offset points",
            annotation_clip=False,
            **usual | look,
        )
        self._ax.add_artist(label)
        label.set(clip_on=False, in_layout=False, usetex=False)
        return label

    def on_rim(
        self, words: str, at: Array, outward: Array, least_room: float = NEEDS_ROOM, **look: Any
    ) -> None:
        """Write outside the rim, on the side of `at` that `outward` points to on the page."""
        self._rim.append(_OnRim(self._add(words, at, **look), outward, least_room))

    def inside(
        self,
        names: list[str],
        places: Array,
        shifts: Array | None = None,
        tolerance: float = 0,
        lines: tuple[Line2D, ...] = (),
        **look: Any,
    ) -> list[Label]:
        """Write at the clearest of some places, or with `shifts` beside them. NaN is no place."""
        is_placed: Any = ~np.isnan(places).any(axis=-1)
        used = np.flatnonzero(is_placed.any(axis=0))
        labels = [
            self._add(names[i], places[is_placed[:, i].argmax(), i], **style.halo() | look)
            for i in used
        ]
        shifts = np.zeros((len(places), 2)) if shifts is None else shifts
        if labels:
            self._choices.append(_Choice(labels, places[:, used], shifts, tolerance, lines))
        return labels

    def _roomy(self) -> list[_OnRim]:
        """Return the rim's labels that suit the panel. Its real size would depend on them."""
        room = min(nominal_size(self._ax))
        room = room if self.give_way else np.inf
        return [
            rim
            for rim in self._rim
            if room >= rim.least_room * rim.label.get_fontproperties().get_size()
        ]

    def height_over_rim(self) -> float:
        """Return how far above the disc a title must start, in points."""
        sizes = [rim.label.get_fontproperties().get_size() + _GAP for rim in self._roomy()]
        return max(sizes, default=0) if self._clears_title else 0

    def _boxes(self, labels: list[Label], places: Array, shifts: Array) -> Array:
        """Return boxes in points, as ... × label × (low, high) × 2."""
        half = np.array([size_of(label) for label in labels]) / 2
        middles = self._in_points(places) + _offsets(half, shifts)
        return np.stack([middles - half, middles + half], axis=-2)

    def _in_points(self, places: Array, transform: Any = None) -> Array:
        pixels = (transform or self._ax.transData).transform(np.reshape(places, (-1, 2)))
        return pixels.reshape(np.shape(places)) / pixels_per_point(self._ax)

    def _fit_rim(self) -> Bbox | None:
        roomy, boxes = self._roomy(), list[Array]()
        for rim in self._rim:
            rim.label.has_room = False
        for label, outward, _ in roomy:
            (box,) = self._boxes([label], np.array([label.xy]), outward[None])
            label.set_position(tuple(_offsets(np.ptp(box, axis=0) / 2, outward)))
            label.has_room = not _overlaps(box, boxes)
            boxes += [box] if label.has_room else []
        self._rim_boxes = boxes
        scale = pixels_per_point(self._ax)
        return Bbox.union([Bbox(box * scale) for box in boxes]) if boxes else None

    def _place(self) -> None:
        ax, scale = self._ax, pixels_per_point(self._ax)
        self._yield_to_heading()
        if not self._choices:
            return
        taken, frame = [*self._rim_boxes, *self._obstacles()], ax.bbox.get_points() / scale
        counter = _PointCounter(self._points(), frame)
        curves = [line for line in ax.lines if line.get_gid() in ("contour", "confidence")]
        for choice in self._choices:
            boxes = self._boxes(choice.labels, choice.places, choice.shifts[:, None])
            hidden = counter.shares(boxes)
            others = [line for line in curves if line not in choice.lines]
            crossed = _crosses(boxes, [self._in_points(line.get_xydata()) for line in others])
            # A label's corners must lie within the disc, or the frame.
            reach = np.abs(boxes - frame.mean(axis=0)).max(axis=-2) / (np.ptp(frame, axis=0) / 2)
            is_free = (hidden <= choice.tolerance) & ~crossed & ~_overlaps(boxes, taken)
            is_free &= np.linalg.norm(reach, 2 if self._is_round else np.inf, axis=-1) < 1
            is_free &= (
                max(np.ptp(frame, axis=0))
                > NEEDS_LITTLE_ROOM * choice.labels[0].get_fontproperties().get_size()
            )
            nearby = np.where(is_free, counter.shares(boxes + np.array([[-3], [3]])), 0)
            best = np.argmax(is_free.sum(axis=1) - nearby.mean(axis=1))
            for i, label in enumerate(choice.labels):
                label.has_room = is_free[best, i] and not _overlaps(boxes[best, i], taken)
                if label.symbol is not None:
                    label.symbol.set_visible(label.has_room)
                if label.has_room:
                    label.xy = tuple(choice.places[best, i])
                    half = np.ptp(boxes[best, i], axis=0) / 2
                    label.set_position(tuple(_offsets(half, choice.shifts[best])))
                    taken.append(boxes[best, i])

    def _yield_to_heading(self) -> None:
        """Hide the rim's labels that a letter or an inset covers."""
        obstacles = self._obstacles(with_centers=False)
        for label, outward, _ in self._rim:
            (box,) = self._boxes([label], np.array([label.xy]), outward[None])
            label.has_room = label.has_room and not _overlaps(box, obstacles)

    def _obstacles(self, with_centers: bool = True) -> list[Array]:
        ax, scale = self._ax, pixels_per_point(self._ax)
        texts = [text for text in ax.texts if not isinstance(text, Label) and text.get_visible()]
        renderer = state_of(ax).renderer
        boxes = [
            Text.get_window_extent(_positioned(text, renderer), renderer).get_points() / scale
            for text in texts
        ]
        for inset in ax.child_axes:
            boxes.append(
                inset.get_axes_locator()(inset, renderer).transformed(ax.figure.transSubfigure)
            )
            boxes[-1] = boxes[-1].padded(-0.1 * boxes[-1].width).get_points() / scale
        for line in ax.lines if with_centers else ():
            if line.get_marker() not in ("", "None", None) and len(line.get_xydata()) == 1:
                middle = self._in_points(line.get_xydata(), line.get_transform())
                boxes.append(middle + np.array([[-0.5], [0.5]]) * line.get_markersize())
        return boxes

    def _points(self) -> Array:
        """Return where all the layers' points are, the user's too."""
        clouds = [c for c in self._ax.collections if isinstance(c, PathCollection)]
        places = [
            self._in_points(np.ma.getdata(c.get_offsets()), c.get_offset_transform())
            for c in clouds
        ]
        return np.concatenate([self._in_points(self.covered), *places])


def _positioned(text: Text, renderer: Any) -> Text:
    if isinstance(text, Annotation):
        text.get_window_extent(renderer)
    return text


def _offsets(half: Array, outward: Array) -> Array:
    """Return how far to move boxes along unit vectors, for them to lie beyond their anchors."""
    depth = (half * np.abs(outward)).sum(axis=-1, keepdims=True)
    return outward * (_GAP + depth)


def _overlaps(boxes: Array, others: list[Array]) -> Any:
    """Say which boxes come near any of the others."""
    other = np.reshape(others, (-1, 2, 2))
    low, high = boxes[..., None, 0, :] - _GAP / 2, boxes[..., None, 1, :] + _GAP / 2
    return ((low < other[:, 1]) & (high > other[:, 0])).all(axis=-1).any(axis=-1)


def _crosses(boxes: Array, curves: list[Array]) -> Array:
    """Say which boxes hold a vertex of the curves."""
    vertices = np.concatenate([np.empty((0, 2)), *curves])
    vertices = vertices[~np.isnan(vertices[:, 0])]
    if not len(vertices):
        return np.zeros(boxes.shape[:-2], dtype=bool)
    frame = np.stack([vertices.min(axis=0) - 1, vertices.max(axis=0) + 1])
    return _PointCounter(vertices, frame, margin=0).shares(boxes) > 0


class _PointCounter:
    """Counts the points in any box, from a summed-area table of cells of one point."""

    def __init__(self, points: Array, frame: Array, margin: float = 1) -> None:
        self._origin, self._margin = frame[0], margin
        self._shape = np.ceil(np.ptp(frame, axis=0)).astype(int).clip(1, 4000)
        points = points[np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])]
        across, up = self._cells(points).clip(0, self._shape - 1).T
        counts = np.bincount(across * self._shape[1] + up, minlength=np.prod(self._shape))
        sums = counts.reshape(self._shape).cumsum(axis=0).cumsum(axis=1)
        self._table = np.pad(sums, ((1, 0), (1, 0))) / max(len(points), 1)

    def _cells(self, places: Array) -> Array:
        return np.floor(np.nan_to_num(places - self._origin)).astype(int)

    def shares(self, boxes: Array) -> Array:
        """Return the share of the points that touch each box."""
        low = self._cells(boxes[..., 0, :] - self._margin).clip(0, self._shape)
        high = (self._cells(boxes[..., 1, :] + self._margin) + 1).clip(0, self._shape)
        (x0, y0), (x1, y1), table = np.moveaxis(low, -1, 0), np.moveaxis(high, -1, 0), self._table
        return (table[x1, y1] - table[x0, y1] - table[x1, y0] + table[x0, y0]).round(12)
