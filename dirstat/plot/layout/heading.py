"""The text that names a panel: its title, its letter, and the name of its row in the margin.

`plot/titles.py` chooses the wording. This module places it, whenever the panel is laid out or
drawn, and knows the order in which a figure's panels are read.
"""

from collections.abc import Sequence
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import same_color
from matplotlib.font_manager import FontProperties
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, ScaledTranslation, Transform

from .. import style
from ..text import size_of
from .measures import POINTS_PER_INCH, allotted, cell_of, centred_room, pixels_per_point
from .sizing import FittedText, PanelState, find_state, state_of

# Between a letter and its title, and between a panel and its row's name, in points.
_GAP = 4
# The room that a title needs under its baseline, in font sizes.
_DESCENT = 0.4


class Heading:
    """Keeps a panel's titles, the user's too, above the labels on a rim, and its letter by them.

    Attributes
    ----------
    letter : Annotation or None
        The panel's letter.
    clearance : float
        How far the titles must rise to clear the rim's labels, in points.
    forms_without_count : list of str or None
        What a default title becomes when a later call adds data. It is None for a user's title.
    """

    def __init__(self, ax: Any) -> None:
        """Start with no letter, and leave the axes' titles as they are."""
        self.letter: Annotation | None = None
        self.clearance = 0.0
        self.forms_without_count: Sequence[str] | None = None
        self._ax = ax
        self._title: FittedText | None = None
        self._peers: Sequence[Axes] = ()
        # For each title, the transform that matplotlib gave it and the raised one that it has now.
        self._transforms: dict[Text, tuple[Transform, Transform]] = {}

    @property
    def has_default_title(self) -> bool:
        """Whether the title is one that dirstat chose, and that the user has not changed."""
        if self.forms_without_count is None or self._title is None:
            return False
        return self._title.is_ours

    def set_title(
        self, forms: Sequence[str], longest_forms: Sequence[str] = (), peers: Sequence[Axes] = ()
    ) -> None:
        """Give the title's forms, as for `FittedText`. A style that the user gave it stays.

        The title takes a form for which the axes in `peers` have room too.
        """
        if self._title is not None:
            self._title.restore_font_size()
        _give_default_style(self._ax.title)
        self._peers = peers
        self._title = FittedText(self._ax.title, forms, longest_forms)

    def set_letter(self, letter: str) -> None:
        """Letter the panel, at its top left."""
        if self.letter is not None:
            self.letter.remove()
        self.letter = self._ax.annotate(
            letter,
            xy=(0, 1),
            xytext=(0, 0),
            xycoords="axes fraction",
            textcoords="offset points",
            fontsize=style.font("title") + 1,
            fontweight="bold",
            annotation_clip=False,
            gid="letter",
            in_layout=False,
        )

    def fit(self) -> Bbox | None:
        """Place the titles and the letter, and return the box in pixels that the letter needs."""
        self._raise_titles()
        if self._title is not None:
            peers = [state.heading for state in _remaining_states(self._peers)]
            room = min(heading.room_for_title() for heading in {self, *peers})
            self._title.fit(room, may_grow=not state_of(self._ax).has_fixed_margins)
        return None if self.letter is None else self._place_letter(self.letter)

    def room_for_title(self) -> float:
        """Return the width in points that a centred title may have beside the letter."""
        return centred_room(self._ax, axis=0) - 2 * self._letter_width

    @property
    def _letter_width(self) -> float:
        """The width that the letter takes with its gap, in points."""
        return 0 if self.letter is None else size_of(self.letter)[0] + _GAP

    def _titles(self) -> list[Text]:
        """Return the titles at the centre, left and right: the texts that are not in `ax.texts`."""
        other_texts = set(self._ax.texts)
        texts = [child for child in self._ax.get_children() if isinstance(child, Text)]
        return [text for text in texts if text not in other_texts]

    def _unraised_transform(self, title: Text) -> Transform:
        """Return the transform that matplotlib gave a title, which `ax.set_title` renews."""
        current = title.get_transform()
        unraised, raised = self._transforms.get(title, (current, current))
        return unraised if current is raised else current

    def _raise_titles(self) -> None:
        """Raise the titles above the labels on the rim, and level with the others in their row."""
        ax = self._ax
        labels = state_of(ax).labels
        if labels is not None:
            baseline = self._unraised_transform(ax.title).transform((0, 1))[1]
            pad = (baseline - ax.bbox.y1) / pixels_per_point(ax)
            descent = _DESCENT * ax.title.get_fontsize()
            self.clearance = max(labels.height_over_rim() + descent - pad, 0)

        clearance = max(heading.clearance for heading in [self, *_headings_in_row(ax)])
        rise = ScaledTranslation(0, clearance / POINTS_PER_INCH, ax.figure.dpi_scale_trans)
        for title in self._titles():
            unraised = self._unraised_transform(title)
            title.set_transform(unraised + rise)
            self._transforms[title] = unraised, title.get_transform()

    def _place_letter(self, letter: Annotation) -> Bbox:
        """Put the letter level with the title's first line, and return its box in pixels."""
        ax = self._ax
        scale = pixels_per_point(ax)
        width = self._letter_width
        _, title_height = size_of(ax.title)
        baseline = ax.title.get_transform().transform(ax.title.get_position())[1]
        baseline += scale * (title_height - ax.title.get_fontsize())

        # The letter stands over the tick labels of a chart, and in the empty corner of a disc.
        left = ax.bbox.x0 - (2 * width * scale if ax.name == "rectilinear" else 0)
        left = max(left, cell_of(ax).x0 + scale)
        for title in self._titles():
            if title.get_text():
                title_box = title.get_window_extent(state_of(ax).renderer)
                left = min(left, title_box.x0 - width * scale)
        letter.set_position(((left - ax.bbox.x0) / scale, (baseline - ax.bbox.y1) / scale))

        top = baseline + scale * letter.get_fontproperties().get_size()
        # As for a title, the layout makes room above the axes, but not beside them.
        return Bbox.from_extents(allotted(ax).intervalx.mean(), baseline, ax.bbox.x1, top)


def _give_default_style(title: Text) -> None:
    """Give a title the default size and colour, where it has those of new axes' titles.

    `ax.set_title` would also reset the size, weight and distance that a user has chosen.
    """
    unstyled_size = FontProperties(size=rcParams["axes.titlesize"]).get_size_in_points()
    if title.get_fontsize() == unstyled_size:
        title.set_fontsize(style.font("title"))
    colour = rcParams["axes.titlecolor"]
    if colour != "auto" and same_color(title.get_color(), rcParams["text.color"]):
        title.set_color(colour)


def heading_of(ax: Axes) -> Heading:
    """Return the heading of some axes, which get one if they have none."""
    state = state_of(ax)
    if state.heading is None:
        state.heading = Heading(ax)
        state.fitters["heading"] = state.heading.fit
    return state.heading


def _headings_in_row(ax: Any) -> list[Heading]:
    """Return the headings of the panels that start in the same row of the same grid."""
    spec = ax.get_subplotspec()
    if spec is None:
        return []
    headings = []
    for other in ax.figure.axes:
        other_spec = other.get_subplotspec()
        if other_spec is None or other_spec.get_gridspec() is not spec.get_gridspec():
            continue
        state = find_state(other) if other_spec.rowspan.start == spec.rowspan.start else None
        if state is not None and state.heading is not None:
            headings.append(state.heading)
    return headings


def _remaining_states(panels: Sequence[Any]) -> list[PanelState]:
    """Return the states of those panels that the user has neither removed nor cleared."""
    states = [find_state(ax) for ax in panels if ax.figure is not None]
    return [state for state in states if state is not None and state.heading is not None]


class RowName:
    """The name of a row of panels, which reads downward in the margin beside the row's last panel.

    Attributes
    ----------
    clearance : float
        How far the panel's other decorations reach beyond its right edge, in points.
    """

    def __init__(
        self, ax: Axes, forms: Sequence[str], longest_forms: Sequence[str], peers: Sequence[Axes]
    ) -> None:
        """Name the row that ends in `ax`, in forms as for `FittedText`.

        The name lines up with those beside the axes in `peers`.
        """
        self.clearance = 0.0
        self._ax = ax
        self._peers = peers
        self._artist = ax.annotate(
            "",
            xy=(1, 0.5),
            xytext=(_GAP, 0),
            xycoords="axes fraction",
            textcoords="offset points",
            rotation=-90,
            rotation_mode="anchor",
            horizontalalignment="center",
            verticalalignment="bottom",
            fontsize=style.font("title"),
            annotation_clip=False,
            gid="row name",
            in_layout=False,
        )
        self._text = FittedText(self._artist, forms, longest_forms)
        state = state_of(ax)
        state.row_name = self
        state.fitters["row name"] = self._fit

    def _fit(self) -> None:
        """Keep the name within its row's height, and in line with the other rows' names."""
        self._text.fit_along(self._ax, axis=1)
        self._line_up()

    def _line_up(self) -> float:
        """Move the name beyond the decorations of every row, and return that offset in points."""
        names = [state.row_name for state in _remaining_states(self._peers) if state.row_name]
        offset = _GAP + max(name.clearance for name in [self, *names])
        self._artist.set_position((offset, 0))
        return offset

    def place_beside(self, decorations: Bbox) -> Bbox:
        """Put the name right of the panel's other decorations, and return the box that it needs.

        Both boxes are in pixels.
        """
        frame = self._ax.bbox
        scale = pixels_per_point(self._ax)
        self.clearance = (decorations.x1 - frame.x1) / scale
        _, thickness = size_of(self._artist)
        # The further gap keeps a colour bar at a distance.
        right = frame.x1 + scale * (self._line_up() + thickness + _GAP)
        return Bbox.from_extents(frame.x1, frame.y0, right, frame.y1)


def top_left(ax: Any) -> tuple[int, int]:
    """Return a key that sorts panels row by row, by their places in their grids."""
    spec = ax.get_subplotspec()
    position = ax.get_position(original=True) if spec is None else spec.get_position(ax.figure)
    box = position.transformed(ax.figure.transSubfigure)
    return -round(box.y1), round(box.x0)


def panels_in(figure: Any) -> list[Axes]:
    """Return a figure's visible axes, without its colour bars."""
    return [ax for ax in figure.axes if ax.get_visible() and ax.get_label() != "<colorbar>"]


def reading_order(ax: Any) -> int:
    """Return how many of the figure's panels come before this one. Twinned axes count once."""
    # The figure of a subfigure is the whole figure, and that of a figure is itself.
    corners = {top_left(panel) for panel in panels_in(ax.figure.figure)}
    return sum(corner < top_left(ax) for corner in corners)
