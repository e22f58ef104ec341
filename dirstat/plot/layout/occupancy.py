"""What is already on a panel, so that `labels.py` and `names.py` can find room for text.

Everything here is in typographic points from the corner of the page. A box is an array of 2 × 2,
[[left, bottom], [right, top]], and several boxes are an array of ... × 2 × 2.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text

from ...core.geometry import Array
from .measures import pixels_per_point
from .sizing import find_state

# Between a label and the rim, its point or its neighbours, in points.
GAP = 2.5
# The id of a symbol that belongs to a label.
LABEL_SYMBOL_ID = "label symbol"
# The ids of the lines that no label may cross.
_CURVE_IDS = ("contour", "confidence")
# A counter has at most this many cells each way, which bounds its memory on a poster.
_MAX_CELLS = 4000


def in_points(ax: Any, positions: Any, transform: Any = None) -> Array:
    """Return where positions (... × 2) are on the page. By default they are data coordinates."""
    pixels = (transform or ax.transData).transform(np.reshape(positions, (-1, 2)))
    return pixels.reshape(np.shape(positions)) / pixels_per_point(ax)


def boxes_about(middles: Array, half_sizes: Any) -> Array:
    """Return the boxes that have these middles (... × 2), and these half widths and heights."""
    return np.stack([middles - half_sizes, middles + half_sizes], axis=-2)


def padded(boxes: Array, margin: float) -> Array:
    """Return boxes that are larger by a margin on every side."""
    return boxes + np.array([[-margin], [margin]])


def offsets_beside(half_sizes: Array, directions: Array) -> Array:
    """Return how far to move boxes from their anchors, along unit vectors, to lie beside them."""
    depths = (half_sizes * np.abs(directions)).sum(axis=-1, keepdims=True)
    return directions * (GAP + depths)


def overlaps(boxes: Array, others: Any) -> Any:
    """Return for each box whether it comes within half a `GAP` of any of the other boxes."""
    others = np.reshape(others, (-1, 2, 2))
    low = boxes[..., None, 0, :] - GAP / 2
    high = boxes[..., None, 1, :] + GAP / 2
    return ((low < others[:, 1]) & (high > others[:, 0])).all(axis=-1).any(axis=-1)


def is_in_view(ax: Any, positions: Any) -> Any:
    """Return which positions (... × 2), in data coordinates, lie within the axes or on an edge."""
    low, high = padded(ax.bbox.get_points() / pixels_per_point(ax), 0.5)
    on_page = in_points(ax, positions)
    return ((on_page >= low) & (on_page <= high)).all(axis=-1)


def text_boxes(ax: Any, texts: Sequence[Text], renderer: Any) -> list[Array]:
    """Return the boxes of the visible texts, without any arrows.

    While a figure is being drawn, the `renderer` must be the one that draws it. Without one,
    matplotlib starts a second print to measure the text, and that leaves an EPS file blank.
    """
    boxes = []
    for text in texts:
        if not text.get_visible():
            continue
        if isinstance(text, Annotation):
            text.update_positions(renderer)
        boxes.append(Text.get_window_extent(text, renderer).get_points() / pixels_per_point(ax))
    return boxes


def inset_boxes(ax: Any, renderer: Any) -> list[Array]:
    """Return boxes that cover the insets of some axes. A round inset leaves its corners free."""
    boxes: list[Array] = []
    for inset in ax.child_axes:
        locator = inset.get_axes_locator()
        position = inset.get_position() if locator is None else locator(inset, renderer)
        box = in_points(ax, position.get_points(), ax.figure.transSubfigure)
        state = find_state(inset)
        if state is not None and state.labels is not None and state.labels.is_round:
            angles = np.radians([15, 30, 45, 60, 75])
            corners = np.column_stack([np.cos(angles), np.sin(angles)]) * np.ptp(box, axis=0) / 2
            boxes.extend(boxes_about(box.mean(axis=0), corners))
        else:
            boxes.append(box)
    return boxes


class PointCounter:
    """Counts the points in any box at once, from a summed-area table.

    Its cells are one typographic point wide. The points (n × 2) that are outside the box `frame`
    are not counted.
    """

    def __init__(self, points: Array, frame: Array) -> None:
        self._origin = frame[0]
        self._shape = np.ceil(np.ptp(frame, axis=0)).astype(int).clip(1, _MAX_CELLS)
        n_across, n_up = self._shape
        across, up = (points - self._origin).T
        is_inside = (across >= 0) & (across < n_across) & (up >= 0) & (up < n_up)
        cells = across[is_inside].astype(int) * n_up + up[is_inside].astype(int)
        counts = np.bincount(cells, minlength=n_across * n_up).reshape(self._shape)
        # An entry is the number of points that lie to the left of a cell's corner and below it.
        self._table = np.pad(counts.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    @property
    def total(self) -> int:
        """The number of points in the frame."""
        return int(self._table[-1, -1])

    def count(self, boxes: Array) -> Array:
        """Return the number of points in the cells that each box touches."""
        cells = np.floor(np.nan_to_num(boxes - self._origin)).astype(int)
        left, bottom = np.moveaxis(cells[..., 0, :].clip(0, self._shape), -1, 0)
        right, top = np.moveaxis((cells[..., 1, :] + 1).clip(0, self._shape), -1, 0)
        table = self._table
        return table[right, top] - table[left, top] - table[right, bottom] + table[left, bottom]


class Occupancy:
    """The points, curves and boxes that a label must keep clear of, on a panel at its present size.

    Parameters
    ----------
    ax : Axes
        The panel. The user's own points and symbols on it count too.
    is_round : bool
        Whether labels must lie within the ellipse that fills the axes, and not only their box.
    covered : array of n × 2
        Further positions that count as points, in data coordinates.
    taken : list of array
        The boxes of texts and insets.

    Attributes
    ----------
    frame : array
        The box of the axes.
    points : PointCounter
        The middles of the points' symbols.
    symbol_radius : float
        The radius of the largest of those symbols.
    taken : array of n × 2 × 2
        The boxes of texts, insets and single symbols such as a median's.
    leaders : array of n × 2 × 2
        Boxes of no size, at short steps along the leader lines of names.
    """

    def __init__(self, ax: Any, is_round: bool, covered: Array, taken: list[Array]) -> None:
        self._ax = ax
        self._is_round = is_round
        self.frame = ax.bbox.get_points() / pixels_per_point(ax)
        self.taken = np.reshape([*taken, *symbol_boxes(ax)], (-1, 2, 2))
        self.leaders = np.empty((0, 2, 2))

        clouds = [cloud for cloud in ax.collections if isinstance(cloud, PathCollection)]
        positions = [in_points(ax, covered)]
        for cloud in clouds:
            offsets = np.ma.getdata(cloud.get_offsets())
            positions.append(in_points(ax, offsets, cloud.get_offset_transform()))
        for line in ax.lines:
            if _has_marker(line) and len(line.get_xydata()) > 1:
                positions.append(in_points(ax, line.get_xydata(), line.get_transform()))
        self.points = self._counter(positions)
        largest_area = max((cloud.get_sizes().max(initial=0) for cloud in clouds), default=0)
        self.symbol_radius = float(np.sqrt(largest_area) / 2)

        self._curves = [line for line in ax.lines if line.get_gid() in _CURVE_IDS]
        self._vertices = self._vertices_of(self._curves)

    def take(self, box: Array) -> None:
        """Note that a box is no longer free."""
        self.taken = np.concatenate([self.taken, box[None]])

    def take_leader(self, probes: Array) -> None:
        """Note that a leader line runs through some places (n × 2)."""
        self.leaders = np.concatenate([self.leaders, boxes_about(probes, 0)])

    def is_free(
        self, boxes: Array, tolerance: float = 0, labelled_lines: Sequence[Line2D] = ()
    ) -> Array:
        """Return which boxes lie on the panel and are clear of everything on it.

        A box may touch the proportion `tolerance` of the points, and cross the `labelled_lines`.
        """
        n_vertices = self._vertices.count(boxes)
        exempt = [line for line in self._curves if line in labelled_lines]
        if exempt:
            n_vertices = n_vertices - self._vertices_of(exempt).count(boxes)
        n_touched = self.points.count(padded(boxes, 1))
        is_free = (n_vertices == 0) & (n_touched <= tolerance * self.points.total)
        is_free &= self._holds(boxes)
        is_free[is_free] = ~overlaps(boxes[is_free], self.taken)
        is_free[is_free] = ~overlaps(boxes[is_free], self.leaders)
        return is_free

    def _holds(self, boxes: Array) -> Array:
        """Return which boxes have all their corners on the panel."""
        half_size = np.ptp(self.frame, axis=0) / 2
        furthest_corners = np.abs(boxes - self.frame.mean(axis=0)).max(axis=-2) / half_size
        return np.linalg.norm(furthest_corners, 2 if self._is_round else np.inf, axis=-1) < 1

    def _vertices_of(self, lines: list[Line2D]) -> PointCounter:
        """Return a counter of the vertices of some lines."""
        return self._counter([in_points(self._ax, line.get_xydata()) for line in lines])

    def _counter(self, positions: list[Array]) -> PointCounter:
        """Return a counter of several arrays of positions, which takes in those on the edge."""
        return PointCounter(np.concatenate([np.empty((0, 2)), *positions]), padded(self.frame, 2))


def symbol_boxes(ax: Any) -> list[Array]:
    """Return the boxes of the lines that are one symbol, such as a median's star.

    A label's own symbol does not count, since the label must stand right beside it.
    """
    boxes = []
    for line in ax.lines:
        if _has_marker(line) and len(line.get_xydata()) == 1 and line.get_gid() != LABEL_SYMBOL_ID:
            (middle,) = in_points(ax, line.get_xydata(), line.get_transform())
            boxes.append(boxes_about(middle, line.get_markersize() / 2))
    return boxes


def _has_marker(line: Line2D) -> bool:
    """Return whether a line has a symbol at each of its vertices."""
    return line.get_marker() not in ("", "None", None)
