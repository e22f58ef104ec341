"""A panel's title and letter."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, ScaledTranslation

from .. import style
from ..text import size_of
from .sizing import (
    FittedText,
    PanelState,
    allotted,
    cell_of,
    centred_room,
    find_state,
    pixels_per_point,
    state_of,
)

# Between a letter and its title, in points.
_GAP = 4


class Heading:
    """Keeps titles, the user's too, above the marks on a rim, and the letter beside them."""

    def __init__(self, ax: Any) -> None:
        self._ax, self.letter = ax, None
        self._title: FittedText | None = None
        self._peers: Sequence[Axes] = ()
        # How far the title rises to clear the rim's labels, in points.
        self.clearance = 0.0
        # The title's forms without its count, if the user did not choose it.
        self.uncounted: Sequence[str] | None = None

    @property
    def has_default_title(self) -> bool:
        """Whether the title is one that nobody asked for."""
        return self.uncounted is not None and self._title is not None and self._title.is_ours

    def set_title(
        self, forms: Sequence[str], rivals: Sequence[str] = (), peers: Sequence[Axes] = ()
    ) -> None:
        """Give the title and its shorter forms. It takes one that would suit its `peers` too."""
        self._peers = peers
        self._ax.set_title("", fontsize=style.font("title"))
        self._title = FittedText(self._ax.title, forms, rivals)

    def set_letter(self, letter: str) -> None:
        """Letter the panel, at its top left."""
        if self.letter is not None:
            self.letter.remove()
        self.letter = self._ax.annotate(
            letter,
            (0, 1),
            (0, 0),
            xycoords="axes fraction",
            textcoords="offset points",
            fontsize=style.font("title") + 1,
            fontweight="bold",
            annotation_clip=False,
            gid="letter",
            in_layout=False,
        )

    def fit(self) -> Bbox | None:
        """Place both, and return the room that the letter needs."""
        ax, labels = self._ax, state_of(self._ax).labels
        if labels is not None:
            pad = ax.titleOffsetTrans.transform((0, 0))[1] / pixels_per_point(ax)
            descent = 0.4 * ax.title.get_fontsize()
            self.clearance = max(labels.height_over_rim() + descent - pad, 0)
        # Titles in a row are level, whether they are over a disc or a chart.
        clearance = max(getattr(state.heading, "clearance", 0) for state in _states_in_row(ax))
        lift = ScaledTranslation(0, clearance / 72, ax.figure.dpi_scale_trans)
        for title in self._titles():
            title.set_transform(ax.transAxes + ax.titleOffsetTrans + lift)
        beside = 0 if self.letter is None else size_of(self.letter)[0] + _GAP
        if self._title is not None:
            room = min(centred_room(panel, 0) for panel in {ax, *self._peers})
            self._title.fit(room - 2 * beside, not state_of(ax).has_fixed_margins)
        return None if self.letter is None else self._place_letter(self.letter, beside)

    def _titles(self) -> list[Text]:
        """Return the titles at the centre, left and right, of which only one has a public name."""
        children = self._ax.get_children()
        first = children.index(self._ax.title)
        return children[first : first + 3]

    def _place_letter(self, letter: Annotation, width: float) -> Bbox:
        ax, scale = self._ax, pixels_per_point(self._ax)
        baseline = ax.title.get_transform().transform(ax.title.get_position())[1]
        baseline += scale * (size_of(ax.title)[1] - ax.title.get_fontsize())
        # Over the tick labels of a chart, and in the empty corner of a disc.
        left = ax.bbox.x0 - (2 * width * scale if ax.name == "rectilinear" else 0)
        left = max(left, cell_of(ax).x0 + scale)
        for title in self._titles():
            if title.get_text():
                box = title.get_window_extent(state_of(ax).renderer)
                left = min(left, box.x0 - width * scale)
        letter.set_position(((left - ax.bbox.x0) / scale, (baseline - ax.bbox.y1) / scale))
        top = baseline + scale * letter.get_fontproperties().get_size()
        # As for a title, the layout makes room above the axes, but not beside them.
        return Bbox.from_extents(allotted(ax).intervalx.mean(), baseline, ax.bbox.x1, top)


def _states_in_row(ax: Any) -> list[PanelState]:
    spec = ax.get_subplotspec()
    states = [state_of(ax)]
    for other in ax.figure.axes if spec is not None else ():
        other_spec = other.get_subplotspec()
        if other_spec is not None and other_spec.get_gridspec() is spec.get_gridspec():
            state = find_state(other) if other_spec.rowspan.start == spec.rowspan.start else None
            states += [] if state is None else [state]
    return states


def heading_of(ax: Axes) -> Heading:
    """Return the heading of some axes."""
    state = state_of(ax)
    if state.heading is None:
        state.heading = Heading(ax)
        state.fitters["heading"] = state.heading.fit
    return state.heading


def top_left(ax: Any) -> tuple[int, int]:
    """Return a key that sorts panels row by row, by their places in their grids."""
    parent, spec = ax.figure, ax.get_subplotspec()
    box = ax.get_position(original=True) if spec is None else spec.get_position(parent)
    box = box.transformed(parent.transSubfigure)
    return -round(box.y1), round(box.x0)


def panels_in(figure: Any) -> list[Axes]:
    """Return a figure's visible axes, without its colour bars."""
    return [ax for ax in figure.axes if ax.get_visible() and ax.get_label() != "<colorbar>"]


def reading_order(ax: Any) -> int:
    """Return how many of the figure's panels come before this one. Twinned axes count once."""
    return sum(corner < top_left(ax) for corner in set(map(top_left, panels_in(ax.figure.figure))))
