"""The labelled artists from which `layout/legend.py`, or the user's `ax.legend()`, makes a legend.

An artist that would look wrong there, such as a faint cloud of points, is labelled through a *key*:
a proxy artist with no data, which is added to the same axes.
"""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from .counts import Omission
from .layout.sizing import state_of
from .options import Options
from .symbols import grey_key, points_key


class ArtistLabels:
    """The entries of one call that are no group's, such as "median".

    Their keys are held back until the end, so that a plain legend lists the groups before them.
    """

    def __init__(self, options: Options) -> None:
        """Take the user's options, which style the keys."""
        self._options = options
        self._keys: dict[Axes, dict[str, Artist]] = {}

    def add(self, ax: Axes, label: str, artist: Any, is_grey: bool) -> None:
        """Label an artist, unless it has a label or the axes have this one.

        An entry that `is_grey` stands for like artists in the colours of several groups.
        """
        if not _is_unlabelled(artist):
            return
        keys = self._keys.setdefault(ax, {})
        label = _listable(label)
        _, known_labels = ax.get_legend_handles_labels()
        if label in keys or label in known_labels:
            return
        if is_grey:
            artist = grey_key(artist, self._options)
        elif isinstance(artist, PathCollection):
            artist = points_key(artist)
        artist.set_label(label)
        if artist.axes is None:
            keys[label] = artist

    def add_keys_to_axes(self) -> None:
        """Add the keys that were held back."""
        for ax, keys in self._keys.items():
            for key in keys.values():
                _add_key(ax, key)


def label_group(ax: Axes, artist: Any, forms: list[str], colour: Any, marker: Any) -> None:
    """Label a group's artist. `forms` are its label, that without a count, and a short one.

    By the colour and marker, a shared legend knows whether two panels draw a group alike.
    """
    forms = [_listable(form) for form in forms]
    if _is_unlabelled(artist):
        if isinstance(artist, PathCollection):
            artist = points_key(artist)
        artist.set_label(forms[0])
        state_of(ax).groups[forms[0]] = forms, (to_hex(colour), str(marker))
    if artist.axes is None:
        _add_key(ax, artist)


def label_omission(ax: Axes, omission: Omission) -> None:
    """Give what is not drawn an entry with no symbol, whose count later calls add to."""
    omitted = state_of(ax).omitted
    if omission.reason in omitted:
        n_earlier, key = omitted[omission.reason]
        omission = omission._replace(n_directions=n_earlier + omission.n_directions)
    else:
        key = Line2D([], [], linestyle="")
    key.set_label(omission.entry)
    omitted[omission.reason] = omission.n_directions, key
    if key.axes is None:
        _add_key(ax, key)


def _listable(label: str) -> str:
    """Return a label that a legend will list. It skips those that start with an underscore."""
    return f" {label}" if label.startswith("_") else label


def _is_unlabelled(artist: Artist) -> bool:
    """Return whether a legend would skip an artist."""
    label = str(artist.get_label() or "")
    return not label or label.startswith("_")


def _add_key(ax: Axes, key: Artist) -> None:
    """Add a key to axes, where it takes no room."""
    key.set_in_layout(False)
    ax.add_artist(key)
