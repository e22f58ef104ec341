"""The wording of the panels' titles and letters, which `layout/heading.py` places.

A default title names the panel's group and gives its size. A grid whose rows and columns both stand
for groups names each only once, in its margins, as seaborn's `margin_titles` do.
"""

from collections.abc import Hashable, Mapping, Sequence
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes

from .axes_grid import AxesGrid
from .counts import SampleSizes, with_size
from .layout.heading import RowName, heading_of, reading_order
from .layout.sizing import state_of
from .options import Options
from .panels import Margins, Panel, longest_forms
from .text import from_template

# Of more panels than this, the first row stands for all in choosing the form of the titles. Every
# title measures every peer at every draw, which would be slow.
_MAX_PEERS = 12


class Titles:
    """Titles and letters the panels of one call."""

    def __init__(self, grid: AxesGrid, options: Options) -> None:
        """Check that the option `title` suits the number of panels."""
        titles = options.title
        if isinstance(titles, list | tuple) and len(titles) != len(grid.places):
            raise ValueError(
                f"title has {len(titles)} entries for {len(grid.places)} panels. Give one for each."
            )
        self._grid = grid
        self._options = options
        # The panels that must all have room for the form that the titles take.
        self._peers: list[Axes] = []
        # The panels beside which the rows are named.
        self._last_column: list[Axes] = []

    def add_for_samples(self, panel: Panel, sizes: SampleSizes) -> None:
        """Title and letter a panel of samples, whose axes are open."""
        ax = self._grid.axs[panel.row, panel.col]
        # In a new figure all rows are alike, but the user's axes may differ in width.
        may_differ = not self._grid.owns_figure and len(self._grid.places) <= _MAX_PEERS
        if panel.row == 0 or may_differ:
            self._peers.append(ax)
        count = sizes.count(panel.samples)
        size = sizes.label(count)
        largest_size = sizes.label(sizes.largest if len(panel.layers) == 1 else count)

        if self._options.title is not None:
            fields = {"n": sizes.count_directions(panel.samples), **panel.fields}
            self._set_users_title(panel.row, panel.col, fields)
        elif panel.margins is not None and self._has_margins_for(panel.margins):
            self._name_in_margins(panel, panel.margins, size, largest_size)
        else:
            forms = [with_size(panel.titles[0], size), *panel.titles]
            longest = list(panel.longest_titles)
            if longest:
                longest.insert(0, with_size(longest[0], largest_size))
            self._set_default_title(ax, forms, panel.titles, longest)
        self._add_letter(panel.row, panel.col)

    def add(self, row: int, col: int, forms: Sequence[str], fields: Mapping[Hashable, Any]) -> None:
        """Title and letter a panel with no count. `fields` fill in a user's template."""
        if self._options.title is not None:
            self._set_users_title(row, col, {"n": None, **fields})
        else:
            self._set_default_title(self._grid.axs[row, col], forms, forms)
        self._add_letter(row, col)

    def _set_users_title(self, row: int, col: int, fields: Mapping[Hashable, Any]) -> None:
        """Title a panel as the option `title` says, with `fields` filled in."""
        template = self._options.title
        if isinstance(template, list | tuple):
            template = template[self._grid.places.index((row, col))]
        heading = heading_of(self._grid.axs[row, col])
        heading.set_title([from_template(str(template or ""), fields)])
        heading.forms_without_count = None

    def _set_default_title(
        self,
        ax: Axes,
        forms: Sequence[str],
        forms_without_count: Sequence[str],
        longest: Sequence[str] = (),
    ) -> None:
        """Title a panel, unless the user or an earlier call has had the choice.

        `longest` has the longest text of each form in any panel, if they are to agree on the form.
        """
        heading = heading_of(ax)
        if heading.has_default_title:
            # An earlier call drew here, and one count does not hold for the data of both.
            heading.set_title(heading.forms_without_count or [""])
        elif not ax.get_title() and not state_of(ax).captions:
            heading.forms_without_count = forms_without_count
            heading.set_title(forms, longest, self._peers if longest else ())

    def _has_margins_for(self, margins: Margins) -> bool:
        """Return whether the panels stand in the rows and columns that `margins` names.

        The user's axes may stand anywhere, and some plots give each group several panels.
        """
        shape = len(margins.rows), len(margins.columns)
        return self._grid.owns_figure and self._grid.axs.shape == shape

    def _name_in_margins(
        self, panel: Panel, margins: Margins, size: str, largest_size: str
    ) -> None:
        """Title a panel with its size. The top panels name their columns, the last their rows."""
        ax = self._grid.axs[panel.row, panel.col]
        if panel.row == 0:
            names = margins.columns[panel.col]
            forms = [f"{name}\n{size}" for name in names]
            longest = [f"{name}\n{largest_size}" for name in longest_forms(margins.columns)]
            self._set_default_title(ax, forms, names, longest)
        else:
            self._set_default_title(ax, [size], [""], [largest_size])
        if panel.col == len(margins.columns) - 1:
            self._last_column.append(ax)
            RowName(ax, margins.rows[panel.row], longest_forms(margins.rows), self._last_column)

    def _add_letter(self, row: int, col: int) -> None:
        """Letter a panel, if the option `letters` asks for it. After z come aa, bb and so on."""
        letters = self._options.letters
        if not letters:
            return
        ax = self._grid.axs[row, col]
        if letters is True and not self._grid.owns_figure:
            index = reading_order(ax)
        else:
            index = self._grid.places.index((row, col))
        first = letters if isinstance(letters, str) and len(letters) == 1 else "a"
        n_rounds, offset = divmod(index, len(ascii_lowercase))
        heading_of(ax).set_letter(chr(ord(first) + offset) * (1 + n_rounds))
