"""Text and symbols that follow a panel's size.

A user may resize a figure after the call that drew it. So whatever depends on a panel's size is
decided anew whenever the figure is laid out or drawn, by the panel's `PanelState`. The sizes
themselves come from `measures.py`.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from ...core.geometry import Array
from ..text import size_of, text_properties, text_size, wrapped
from .measures import allotted, centred_room, page_size, pixels_per_point

# Journals refuse smaller type, in points.
SMALLEST_FONT = 5.0
# Symbols have their usual size on a panel this wide, in points: a disc in a journal's column.
_USUAL_PANEL_WIDTH = 200
# Symbols shrink as this power of the panel's width. In proportion, small panels would have specks.
_SYMBOL_EXPONENT = 0.6
# The least and the most by which a symbol's usual size is multiplied. Chosen by eye.
_SYMBOL_FACTOR_LIMITS = (0.35, 1.2)
# Under a panel's letter, an upright label may be this much longer than the axes, in points.
_OVERRUN_UNDER_LETTER = 8.0
# Text inside axes may take this fraction of their width, which leaves a margin on both sides.
_MAX_WIDTH_INSIDE = 0.94


class Setting:
    """A property of an artist that follows the panel's size, until the user sets it.

    Attributes
    ----------
    usual : object
        The value that the property had at first.
    """

    def __init__(self, artist: Artist, name: str) -> None:
        """Take charge of the property that the artist's `get_<name>` and `set_<name>` reach."""
        self._get = getattr(artist, f"get_{name}")
        self._set = getattr(artist, f"set_{name}")
        self.usual = self._get()
        self._latest = self.usual

    @property
    def is_ours(self) -> bool:
        """Whether the property still has the value that it was last given here."""
        return np.array_equal(self._get(), self._latest)

    def set(self, value: Any) -> None:
        """Change the property, unless the user has."""
        if self.is_ours and not np.array_equal(value, self._latest):
            self._set(value)
            self._latest = self._get()


class PanelState(Artist):
    """What dirstat knows of a panel. It is an artist of the axes, so clearing them forgets it.

    It draws nothing. It is drawn first, which is when it fits the other artists to the panel, and
    its bounding box tells the layout engine how much room they need.

    Attributes
    ----------
    fitters : dict
        Functions that fit text to the panel, by name. They run in order, in the layout and in the
        drawing. Each returns the box in pixels that its text needs, or None.
    finishers : list
        Functions that run only when the panel is really drawn, since their artists take no room.
    renderer : RendererBase or None
        What fitters and finishers must pass to `get_window_extent`. Without it, the PostScript
        back end starts a second print and leaves the file blank. It is None between draws.
    overhang : array of 2 × 2
        How far the decorations reach beyond the axes, in inches, as [[left, bottom], [right, top]].
        The first row is negative.
    has_fixed_margins : bool
        Whether the panel is being drawn within the margins that a layout gave it, so that its text
        may get no taller.
    moved : (Bbox, Bbox) or None
        Where the axes were before and after dirstat moved them, on a page with no layout engine.
    heading, row_name, labels, legend
        The panel's `Heading`, `RowName`, `Labels` and the legend under it, or None.
    hemispheres : list
        The hemisphere that is drawn here and any inset, which a later call draws on too.
    n_colours : int
        How many colours of the cycle the calls so far have taken.
    markers : dict
        The marker of each collection of points, which matplotlib does not keep.
    captions : list of list of str
        For each call that drew here, what it shows and then its caption's sentences.
    groups : dict
        By the label of each group's artist, that label's forms, and the group's colour and marker.
    short_labels : dict
        The short form of a legend entry that is no group's, by its long form.
    omitted : dict
        For each reason why directions are not drawn, their number and their legend key.
    """

    axes: Any

    def __init__(self) -> None:
        """Start with nothing drawn. `state_of` adds the state to its axes."""
        super().__init__()
        self.set(zorder=-np.inf, clip_on=False)
        self.fitters: dict[str, Callable[[], Bbox | None]] = {}
        self.finishers: list[Callable[[], None]] = []
        self.renderer: Any = None
        self.overhang: Array = np.zeros((2, 2))
        self.has_fixed_margins = False
        self.moved: tuple[Bbox, Bbox] | None = None
        self.heading: Any = None
        self.row_name: Any = None
        self.labels: Any = None
        self.legend: Any = None
        self.hemispheres: list[Any] = []
        self.n_colours = 0
        self.markers: dict[Artist, Any] = {}
        self.captions: list[list[str]] = []
        self.groups: dict[str, tuple[list[str], Any]] = {}
        self.short_labels: dict[str, str] = {}
        self.omitted: dict[str, tuple[int, Artist]] = {}
        # The size of the page at the last layout, in points.
        self._page_size_of_layout: Array | None = None

    def scale(self, artist: Artist, name: str, power: float = 1, minimum: float = 0) -> None:
        """Make the property `name` of an artist follow the panel's size, down to `minimum`.

        `power` is 1 for a length and 2 for an area.
        """
        self.finishers.append(partial(self._rescale, Setting(artist, name), power, minimum))

    def _rescale(self, setting: Setting, power: float, minimum: float) -> None:
        """Give a size the value that suits the panel as it is now."""
        width = np.sqrt(np.prod(self.axes.bbox.size)) / pixels_per_point(self.axes)
        factor = np.clip((width / _USUAL_PANEL_WIDTH) ** _SYMBOL_EXPONENT, *_SYMBOL_FACTOR_LIMITS)
        setting.set(np.maximum(setting.usual * factor**power, minimum))

    @contextmanager
    def _offering(self, renderer: Any) -> Iterator[None]:
        """Hold a renderer in `self.renderer` for a while. One that stayed would break pickling."""
        previous = self.renderer
        self.renderer = renderer or previous
        try:
            yield
        finally:
            self.renderer = previous

    def fit_text(self, renderer: Any = None) -> list[Bbox | None]:
        """Fit the text to the panel, and return the boxes in pixels that it needs."""
        with self._offering(renderer):
            return [fitter() for fitter in self.fitters.values()]

    def fit(self, renderer: Any = None) -> None:
        """Fit the text, and measure the `overhang`, which takes far longer."""
        ax = self.axes
        renderer = renderer or self.renderer
        boxes = self.fit_text(renderer)
        others = [artist for artist in ax.get_default_bbox_extra_artists() if artist is not self]
        boxes.append(ax.get_tightbbox(renderer, bbox_extra_artists=others, for_layout_only=True))
        extent = Bbox.union([ax.bbox, *(box for box in boxes if box is not None)])
        if self.row_name is not None:
            extent = Bbox.union([extent, self.row_name.place_beside(extent)])
        self.overhang = (extent.get_points() - ax.bbox.get_points()) / ax.figure.dpi

    def decorated(self, box: Bbox) -> Bbox:
        """Return a box in pixels, grown by the overhang."""
        return Bbox(box.get_points() + self.overhang * self.axes.figure.dpi)

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """Return the room in pixels that the panel needs, with its part of the legend under it.

        It is measured from the whole box that the axes were given. A disc fills only some of that,
        and margins that relied on the slack would be too small once the engine had taken it up.
        """
        self.has_fixed_margins = False
        self._page_size_of_layout = page_size(self.axes)
        self.fit(renderer)
        box = self.decorated(self.unmoved_position().transformed(self.axes.figure.transSubfigure))
        legend_height = 0 if self.legend is None else self.legend.room_under(self.axes, renderer)
        return Bbox.from_extents(box.x0, box.y0 - legend_height, box.x1, box.y1)

    @property
    def is_laid_out(self) -> bool:
        """Whether the panel's margins were made for a page of the present size."""
        if self._page_size_of_layout is None:
            return False
        return np.allclose(self._page_size_of_layout, page_size(self.axes))

    def unmoved_position(self) -> Bbox:
        """Return where the axes would be if dirstat had not moved them, as `tight_layout` expects.

        The box is in fractions of the page.
        """
        position = allotted(self.axes).transformed(self.axes.figure.transSubfigure.inverted())
        if self.moved is None:
            return position
        before, after = self.moved
        return before if np.allclose(position, after) else position

    def draw(self, renderer: Any) -> None:
        """Fit everything to the size that the panel has now."""
        self.has_fixed_margins = self.is_laid_out
        if self._needs_overhang():
            self.fit(renderer)
        else:
            self.fit_text(renderer)
        self.has_fixed_margins = False
        with self._offering(renderer):
            for finisher in self.finishers:
                finisher()

    def _needs_overhang(self) -> bool:
        """Return whether a legend or a row's name awaits a new measure of the overhang."""
        if self.is_laid_out:
            return self.legend is not None and self.legend.hangs_from(self.axes)
        return self.legend is not None or self.row_name is not None


def find_state(axes: Any) -> PanelState | None:
    """Return the state of axes, or of the first in an array, or None if dirstat drew nothing."""
    first = next(iter(np.array(axes, dtype=object).reshape(-1)), None)
    artists = getattr(first, "artists", ())
    return next((artist for artist in artists if isinstance(artist, PanelState)), None)


def state_of(ax: Axes) -> PanelState:
    """Return the state of some axes, which get one if they have none."""
    state = find_state(ax)
    if state is None:
        state = PanelState()
        ax.add_artist(state)
    return state


class FittedText:
    """Text that takes a shorter form, more lines or smaller type, where it has too little room."""

    def __init__(
        self, artist: Text, forms: Sequence[str], longest_forms: Sequence[str] = ()
    ) -> None:
        """Write the first of `forms` in an artist. Each further form is shorter.

        `longest_forms` has the longest text of each form in any panel. A form is taken only if that
        would fit too, so that the panels agree on it.
        """
        self._artist = artist
        self._forms = forms
        self._longest_forms = longest_forms or forms
        artist.set(**text_properties(forms[0]))
        self._text = Setting(artist, "text")
        self._font_size = Setting(artist, "fontsize")

    @property
    def is_ours(self) -> bool:
        """Whether the user has left the text as it was."""
        return self._text.is_ours

    def restore_font_size(self) -> None:
        """Undo any shrinking of the type."""
        self._font_size.set(self._font_size.usual)

    def fit(self, room: float, may_grow: bool = True) -> None:
        """Keep the text within a length in points. Only if it `may_grow` can it get taller."""
        _, previous_height = size_of(self._artist)
        self.restore_font_size()
        if not self.is_ours:
            return
        text = wrapped(self._first_form_within(room), self._artist.get_fontproperties(), room)
        if may_grow or text.count("\n") <= self._artist.get_text().count("\n"):
            self._text.set(text_properties(text)["text"])

        width, height = size_of(self._artist)
        factor = min(room / max(width, 1), 1)
        if not may_grow:
            factor = min(factor, previous_height / height)
        usual_size = self._font_size.usual
        self._font_size.set(max(factor * usual_size, min(SMALLEST_FONT, usual_size)))

    def _first_form_within(self, room: float) -> str:
        """Return the first form that needs no wrapping in `room` points, or else the last."""
        font = self._artist.get_fontproperties()
        for form, longest in zip(self._forms, self._longest_forms, strict=True):
            width, _ = text_size(longest, font)
            if width <= room:
                return form
        return self._forms[-1]

    def fit_along(self, ax: Axes, axis: int) -> None:
        """Keep text that is centred on the axes clear of their neighbours, along x (0) or y (1)."""
        state = state_of(ax)
        room = centred_room(ax, axis)
        if axis == 1 and state.heading is not None and state.heading.letter is not None:
            # The letter stands over the label's upper end.
            room = min(room, ax.bbox.height / pixels_per_point(ax) + _OVERRUN_UNDER_LETTER)
        self.fit(room, may_grow=not state.has_fixed_margins)

    def fit_within(self, ax: Axes) -> None:
        """Keep the text narrower than the axes."""
        self.fit(_MAX_WIDTH_INSIDE * ax.bbox.width / pixels_per_point(ax))
