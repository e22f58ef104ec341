"""The count of the directions that lie beyond the extent of a user's map.

They are drawn all the same, and the frame clips them, so they appear if the user widens the map.
The legend's note and the caption's sentence on them must then change too.
"""

from typing import Any, NamedTuple

from ...core.geometry import Array
from ..counts import Omission
from ..layout.panel_legend import legends_in
from ..layout.sizing import state_of
from .world_map import count_out_of_view

OFF_THE_MAP = "off the map"


class PointsOnMap(NamedTuple):
    """A user's map, and the positions (end × point × 2) of the directions that are drawn on it."""

    ax: Any
    positions: Array


class OffMapCount:
    """Counts the directions of one call that are out of view on the user's maps.

    Attributes
    ----------
    n_directions : int
        Their number when they were last counted.
    """

    def __init__(self, maps: list[PointsOnMap]) -> None:
        self._maps = maps
        self.n_directions = self._count()
        self._n_in_caption = 0
        self._captions: list[list[str]] = []

    def keep_up_to_date(self, panels: list[Any], n_in_caption: int) -> None:
        """Count again at every draw, once the call's panels have their legend and caption.

        `n_in_caption` includes any directions for which the projection has no position at all.
        """
        self._n_in_caption = n_in_caption
        self._captions = [state_of(ax).captions[-1] for ax in panels]
        state_of(panels[0]).finishers.append(self._recount)

    def _count(self) -> int:
        """Return the number of directions that are out of view now."""
        return sum(count_out_of_view(ax, positions) for ax, positions in self._maps)

    def _recount(self) -> None:
        """Correct the note and the caption, if an extent has changed the count."""
        change = self._count() - self.n_directions
        if change:
            self.n_directions += change
            self._correct_note(change)
            self._correct_caption(change)

    def _correct_note(self, change: int) -> None:
        """Change the number in the legend's note, which other calls may have added to."""
        ax = self._maps[-1].ax
        omitted = state_of(ax).omitted
        reason = Omission.of(0, OFF_THE_MAP).reason
        if reason not in omitted:
            return
        n_before, key = omitted[reason]
        n_now = n_before + change
        omitted[reason] = n_now, key
        note = Omission.of(n_now, OFF_THE_MAP).entry if n_now else "none off the map"
        for legend in legends_in(ax.figure.figure):
            for text in legend.get_texts():
                if text.get_text() in (key.get_label(), f"{n_before:,} not drawn"):
                    text.set_text(note)
        key.set_label(note)

    def _correct_caption(self, change: int) -> None:
        """Change the number in the caption's sentence, or drop that if none is left."""
        earlier = Omission.of(self._n_in_caption, OFF_THE_MAP).sentence
        self._n_in_caption += change
        for caption in self._captions:
            caption[:] = [sentence for sentence in caption if sentence != earlier]
            if self._n_in_caption:
                caption.append(Omission.of(self._n_in_caption, OFF_THE_MAP).sentence)
