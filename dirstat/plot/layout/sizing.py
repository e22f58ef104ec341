"""What depends on a panel's size. It is decided whenever the figure is laid out or drawn."""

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

# Journals refuse smaller type, in points.
SMALLEST_FONT = 5.0
# Symbols have their usual size on a panel this wide, in points: a disc in a journal's column.
_USUAL_PANEL = 200
_GAP = 2.0


class Setting:
    """A property of an artist that follows the panel's size, until the user sets it."""

    def __init__(self, artist: Artist, name: str) -> None:
        self._get, self._set = getattr(artist, f"get_{name}"), getattr(artist, f"set_{name}")
        self.usual = self._latest = self._get()

    @property
    def is_ours(self) -> bool:
        """Whether it still has the value that it was last given here."""
        return np.array_equal(self._get(), self._latest)

    def set(self, value: Any) -> None:
        """Change it, unless the user has."""
        if self.is_ours and not np.array_equal(value, self._latest):
            self._set(value)
            self._latest = self._get()


class PanelState(Artist):
    """What is known of a panel. It is an artist of its axes, so clearing them forgets it.

    It draws nothing. It is drawn first, which is when it fits the other artists to the panel, and
    its bounding box tells the layout engine how much room they need.
    """

    axes: Any

    def __init__(self) -> None:
        super().__init__()
        self.set(zorder=-np.inf, clip_on=False)
        self.n_colours = 0
        self.hemispheres: list[Any] = []
        # The marker of each collection of points, which matplotlib does not keep.
        self.markers: dict[Artist, Any] = {}
        # The draft caption of each call that drew here.
        self.captions: list[list[str]] = []
        # The shorter forms of each group's legend entry, and its colour.
        self.groups: dict[str, tuple[list[str], Any]] = {}
        # For each reason why directions are not drawn, their number and their legend entry.
        self.omitted: dict[str, tuple[int, Artist]] = {}
        # Each of these may move text, and returns the box that it needs or None.
        self.fitters: dict[str, Callable[[], Bbox | None]] = {}
        # These run only when the panel is really drawn, since they take no room.
        self.finishers: list[Callable[[], None]] = []
        # What fitters and finishers must pass to `get_window_extent`. It is None between draws.
        self.renderer: Any = None
        # The short form of a legend entry that is no group's, by its long form.
        self.short_labels: dict[str, str] = {}
        self.labels: Any = None
        self.heading: Any = None
        self.legend: Any = None
        # How far the decorations reach beyond the axes, in inches: [[left, bottom], [right, top]].
        self.overhang: Array = np.zeros((2, 2))
        # Where the axes were before and after we moved them, on a page with no layout engine.
        self.moved: tuple[Bbox, Bbox] | None = None
        self._laid_out_for: Array | None = None
        # Set while drawing within the margins that a layout gave, when text may take no more lines.
        self.has_fixed_margins = False

    def scale(self, artist: Artist, name: str, power: float = 1, least: float = 0) -> None:
        """Make a size, or with `power=2` an area, follow the panel's."""
        self.finishers.append(partial(self._rescale, Setting(artist, name), power, least))

    def _rescale(self, setting: Setting, power: float, least: float) -> None:
        width = np.sqrt(np.prod(self.axes.bbox.size)) / pixels_per_point(self.axes)
        # Less than in proportion, or small panels would have specks.
        factor = np.clip((width / _USUAL_PANEL) ** 0.6, 0.35, 1.2)
        setting.set(np.maximum(setting.usual * factor**power, least))

    @contextmanager
    def _using(self, renderer: Any) -> Iterator[None]:
        """Offer a renderer as `self.renderer` for a while. It could not be pickled if it stayed."""
        previous = self.renderer
        self.renderer = renderer or previous
        try:
            yield
        finally:
            self.renderer = previous

    def fit_text(self, renderer: Any = None) -> list[Bbox | None]:
        """Fit the text to the panel, and return the boxes that it needs."""
        with self._using(renderer):
            return [fitter() for fitter in self.fitters.values()]

    def fit(self, renderer: Any = None) -> None:
        """Fit the text, and measure the overhang, which takes far longer."""
        ax, needed = self.axes, self.fit_text(renderer)
        others = [artist for artist in ax.get_default_bbox_extra_artists() if artist is not self]
        needed.append(ax.get_tightbbox(renderer, bbox_extra_artists=others, for_layout_only=True))
        box = Bbox.union([ax.bbox, *(box for box in needed if box is not None)])
        self.overhang = (box.get_points() - ax.bbox.get_points()) / ax.figure.dpi

    def decorated(self, box: Bbox) -> Bbox:
        """Return a box in pixels, grown by the overhang."""
        return Bbox(box.get_points() + self.overhang * self.axes.figure.dpi)

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """Return the room that the panel needs, with its part of the legend under it.

        It is measured from the whole box that the axes were given. A disc fills only some of that,
        and margins that relied on the slack would be too small once the engine had taken it up.
        """
        self.has_fixed_margins, self._laid_out_for = False, page_size(self.axes)
        self.fit(renderer)
        box = self.decorated(self.unmoved_position().transformed(self.axes.figure.transSubfigure))
        under = 0 if self.legend is None else self.legend.room_under(self.axes, renderer)
        return Bbox.from_extents(box.x0, box.y0 - under, box.x1, box.y1)

    @property
    def is_laid_out(self) -> bool:
        """Whether the panel's margins were made for a page of the present size."""
        before = self._laid_out_for
        return before is not None and np.allclose(before, page_size(self.axes))

    def unmoved_position(self) -> Bbox:
        """Return where the axes would be if we had not moved them, as `tight_layout` expects."""
        position = allotted(self.axes).transformed(self.axes.figure.transSubfigure.inverted())
        is_ours = self.moved is not None and np.allclose(position, self.moved[1])
        return self.moved[0] if self.moved is not None and is_ours else position

    def draw(self, renderer: Any) -> None:
        """Fit everything to the size that the panel has now."""
        self.has_fixed_margins = self.is_laid_out
        if self.legend is None or (self.is_laid_out and not self.legend.hangs_from(self.axes)):
            self.fit_text(renderer)
        else:
            self.fit(renderer)
        self.has_fixed_margins = False
        with self._using(renderer):
            for finisher in self.finishers:
                finisher()


def find_state(axes: Any) -> PanelState | None:
    """Return the state of the first of some axes, if anything was drawn on it."""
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


def pixels_per_point(artist: Any) -> float:
    """Return the scale at which an artist is being drawn."""
    return artist.figure.dpi / 72


def page_size(artist: Any) -> Array:
    """Return the size in points of an artist's figure or subfigure, before any tight crop."""
    page = Bbox.unit().transformed(artist.figure.transSubfigure)
    return np.array(page.size) / pixels_per_point(artist)


def allotted(ax: Any) -> Bbox:
    """Return the box that axes were given, in pixels, before their aspect shrank them."""
    if ax.get_axes_locator() is not None:
        return ax.bbox
    return ax.get_position(original=True).transformed(ax.figure.transSubfigure)


def _slot(ax: Any, as_gridded: bool) -> Array:
    spec = ax.get_subplotspec() if as_gridded else None
    box = ax.get_position(original=True) if spec is None else spec.get_position(ax.figure)
    return box.get_points()


def cell_of(ax: Any, as_gridded: bool = False) -> Bbox:
    """Return the part of the page that is a panel's own, in pixels: halfway to its neighbours.

    They are taken where they are, or with `as_gridded` where their grid first put them.
    """
    figure = ax.figure
    if ax not in figure.axes:
        return ax.bbox
    own, cell = _slot(ax, as_gridded), np.array([[0.0, 0.0], [1.0, 1.0]])
    slots = np.array([_slot(other, as_gridded) for other in figure.axes if other.figure is figure])
    overlaps = (slots[:, 0] < own[1] - 1e-6) & (slots[:, 1] > own[0] + 1e-6)
    for axis in (0, 1):
        lows, highs = slots[overlaps[:, 1 - axis] & ~overlaps[:, axis], :, axis].T
        cell[0, axis] = np.max((highs[lows < own[0, axis]] + own[0, axis]) / 2, initial=0)
        cell[1, axis] = np.min((lows[lows > own[0, axis]] + own[1, axis]) / 2, initial=1)
    return Bbox(cell).transformed(figure.transSubfigure)


def nominal_size(ax: Any) -> Array:
    """Return a panel's share of the page in points, with its margins, whatever the layout."""
    spec, size = ax.get_subplotspec(), page_size(ax)
    if spec is None:
        return np.array(allotted(ax).size) / pixels_per_point(ax)
    while spec is not None:
        grid = spec.get_gridspec()
        for axis, ratios, span in (
            (0, np.array(grid.get_width_ratios()), spec.colspan),
            (1, np.array(grid.get_height_ratios()), spec.rowspan),
        ):
            size[axis] *= ratios[span].sum() / ratios.sum()
        # matplotlib has no public name for the cell in which a grid is nested.
        spec = vars(grid).get("_subplot_spec")
    return size


def centred_room(ax: Any, axis: int) -> float:
    """Return the length in points that text may have if it is centred on axes, along x or y."""
    low, high = cell_of(ax).get_points()[:, axis]
    middle = allotted(ax).get_points()[:, axis].mean()
    return 2 * (min(middle - low, high - middle) / pixels_per_point(ax) - _GAP)


class FittedText:
    """Text that takes a shorter form, more lines or smaller type, where it has too little room.

    The form is the first whose entry in `rivals` would fit too, so that panels agree on it.
    """

    def __init__(self, artist: Text, forms: Sequence[str], rivals: Sequence[str] = ()) -> None:
        self._artist, self._forms, self._rivals = artist, forms, rivals or forms
        artist.set(**text_properties(forms[0]))
        self._text, self._size = Setting(artist, "text"), Setting(artist, "fontsize")

    @property
    def is_ours(self) -> bool:
        """Whether the user has left the words alone."""
        return self._text.is_ours

    def fit(self, room: float, may_grow: bool = True) -> None:
        """Keep the text within a length in points."""
        self._size.set(self._size.usual)
        if not self.is_ours:
            return
        font = self._artist.get_fontproperties()
        fitting = [text_size(rival, font)[0] <= room for rival in self._rivals]
        form = self._forms[fitting.index(True)] if any(fitting) else self._forms[-1]
        form = wrapped(form, font, room)
        if may_grow or form.count("\n") <= self._artist.get_text().count("\n"):
            self._text.set(text_properties(form)["text"])
        shrink = min(room / max(size_of(self._artist)[0], 1), 1)
        self._size.set(max(shrink * self._size.usual, min(SMALLEST_FONT, self._size.usual)))

    def fit_along(self, ax: Axes, axis: int) -> None:
        """Keep the text, which is centred on the axes, clear of their neighbours."""
        state, room = state_of(ax), centred_room(ax, axis)
        if axis == 1 and getattr(state.heading, "letter", None) is not None:
            # The letter stands over the label's upper end.
            room = min(room, ax.bbox.height / pixels_per_point(ax) + 4 * _GAP)
        self.fit(room, not state.has_fixed_margins)

    def fit_within(self, ax: Axes) -> None:
        """Keep the text narrower than the axes."""
        self.fit(0.94 * ax.bbox.width / pixels_per_point(ax))
