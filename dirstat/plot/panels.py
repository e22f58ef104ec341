"""Which sample goes in which panel.

`arrange` gives each label of the `Facets` a role: it makes rows, columns or hues. `groups.py` has
the groups of one role, and `layers.py` gives each sample its colour.
"""

from collections.abc import Hashable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable

from .colours import plain_labels
from .facets import Facets
from .groups import Groups, Position, selected_indices
from .layers import Layer, LayerStyles
from .options import Options

# More panels than this could not be read on a page, and would take minutes to draw.
_MAX_PANELS = 100


class Margins(NamedTuple):
    """The names in the margins of a grid whose rows and columns both stand for groups.

    Attributes
    ----------
    rows, columns : list of list of str
        The name of each row or column with its shorter form, such as ["mix A", "A"].
    """

    rows: list[list[str]]
    columns: list[list[str]]


class Panel(NamedTuple):
    """A place in the grid, with its samples.

    Attributes
    ----------
    row, col : int
        The place.
    group : str
        The name of its group, such as "mix A, site 3". It is empty if no label makes panels.
    titles : list of str
        Its title without a count, and then the title's shorter forms.
    layers : list of Layer
        Its samples, in the order in which they are drawn.
    in_grid : bool
        Whether other data could give more panels, so that the call always returns a grid.
    fields : dict
        Its labels by name, for a title's template.
    scale : (ScalarMappable, str) or None
        The colour bar and its label, if the hues are too many numbers for a legend.
    longest_titles : list of str
        The longest of each form of title in any panel.
    margins : Margins or None
        The names of all the rows and columns, if the grid has labels for both.
    """

    row: int
    col: int
    group: str
    titles: list[str]
    layers: list[Layer]
    in_grid: bool
    fields: dict[Hashable, Any]
    scale: tuple[ScalarMappable, str] | None
    longest_titles: Sequence[str] = ()
    margins: Margins | None = None

    @property
    def samples(self) -> list[int]:
        """The numbers of the panel's samples."""
        return [layer.sample for layer in self.layers]


def arrange(facets: Facets, options: Options, overlay: bool = False) -> list[Panel]:
    """Return the panels, row by row. Labels with no role get panels or, with `overlay`, hues."""
    selected = selected_indices(facets, options.select)
    rows, columns, hues = (
        Groups(facets, names, options) for names in _roles(selected, options, overlay)
    )
    _check_number_of_panels(facets, rows, columns)
    n_nested_hues = _most_nested_hues(facets, hues.names, selected)
    panel_names = columns.names[-1:] or rows.names
    styles = LayerStyles(facets, options, hues, panel_names, overlay, n_nested_hues)
    in_grid = _could_have_more_panels(rows.names + columns.names, options, overlay)

    n_columns = len(columns.shown)
    if not rows.names:
        n_columns = options.col_wrap or _usual_columns(n_columns)
    panels: dict[tuple[int, int], Panel] = {}
    row_names: dict[int, list[str]] = {}
    column_names: dict[int, list[str]] = {}
    for indices in product(*selected.values()):
        position = dict(zip(selected, indices, strict=True))
        number = rows.shown_index(position) * n_columns + columns.shown_index(position)
        row, col = divmod(number, n_columns)
        if (row, col) not in panels:
            titles = _name_forms(position, rows, columns)
            fields = rows.labels_at(position) | columns.labels_at(position)
            panels[row, col] = Panel(row, col, titles[0], titles, [], in_grid, fields, styles.scale)
            row_names[row] = _name_forms(position, rows)
            column_names[col] = _name_forms(position, columns)
        sample = facets.sample_at(position)
        # A nested hue is left out of the panels to which it does not belong.
        if facets.counts[sample] or not n_nested_hues:
            layers = panels[row, col].layers
            layers.append(styles.layer(sample, position, len(layers)))

    margins = None
    if rows.names and columns.names and len(panels) > 1:
        margins = Margins(_sorted_by_key(row_names), _sorted_by_key(column_names))
    longest_titles = longest_forms([panel.titles for panel in panels.values()])
    return [
        panel._replace(longest_titles=longest_titles, margins=margins)
        for panel in _sorted_by_key(panels)
    ]


def places_of(panels: list[Panel]) -> list[tuple[int, int]]:
    """Return each panel's row and column."""
    return [(panel.row, panel.col) for panel in panels]


def longest_forms(names: Sequence[Sequence[str]]) -> list[str]:
    """Return the longest text of each form, of several names that come in the same forms."""
    return [max(texts, key=len) for texts in zip(*names, strict=True)]


def _sorted_by_key(items: Mapping[Any, Any]) -> list[Any]:
    """Return a mapping's values in the order of their keys."""
    return [items[key] for key in sorted(items)]


def _name_forms(position: Position, *roles: Groups) -> list[str]:
    """Return the long and the short name of a sample's groups, as ["mix A, site 3", "A, 3"]."""
    return [
        ", ".join(part for groups in roles for part in groups.name_parts(position, short))
        for short in (False, True)
    ]


def _roles(
    selected: Mapping[Hashable, list[int]], options: Options, overlay: bool
) -> tuple[list[Hashable], list[Hashable], list[Hashable]]:
    """Return the names of the labels that make the rows, the columns and the hues.

    `selected` has the indices of each label's groups that are to be drawn.
    """
    rows: list[Hashable] = [] if options.row is None else [options.row]
    columns: list[Hashable] = [] if options.col is None else [options.col]
    hues: list[Hashable] = [] if options.hue is None else [options.hue]
    unassigned = [name for name in selected if name not in (*rows, *columns, *hues)]
    if overlay:
        columns += [name for name in unassigned if len(selected[name]) == 1]
        hues += [name for name in unassigned if len(selected[name]) > 1]
    elif len(unassigned) + len(columns) > 1 and not rows and options.col_wrap is None:
        rows = unassigned[:1]
        columns += unassigned[1:]
    else:
        columns += unassigned
    if options.col_wrap is not None and rows:
        raise ValueError(
            "col_wrap starts new rows by itself, so it cannot be combined with row. Leave "
            "out one of them, as in col='site', col_wrap=3."
        )
    return rows, columns, hues


def _check_number_of_panels(facets: Facets, rows: Groups, columns: Groups) -> None:
    """Refuse groups that would need too many panels."""
    n_panels = len(rows.shown) * len(columns.shown)
    if n_panels > _MAX_PANELS:
        name = (rows.names + columns.names)[0]
        first_labels = plain_labels(facets.labels[name][:2])
        raise ValueError(
            f"These groups would need {n_panels} panels, and a figure can have at most "
            f"{_MAX_PANELS}. Pick some of them, as in select={{{name!r}: {first_labels!r}}}."
        )


def _could_have_more_panels(panel_names: list[Hashable], options: Options, overlay: bool) -> bool:
    """Return whether the same call could give several panels for other data."""
    fixed = [name for name, wanted in (options.select or {}).items() if np.ndim(wanted) == 0]
    varying = [name for name in panel_names if name not in fixed]
    if overlay:
        # A label that the user gave no role would make hues if it had several groups.
        return any(name in (options.row, options.col) for name in varying)
    return bool(varying)


def _most_nested_hues(
    facets: Facets, hue_names: list[Hashable], selected: Mapping[Hashable, list[int]]
) -> int:
    """Return the most hues in a panel if each is in only one, as a specimen in its mix, or 0."""
    if len(hue_names) != 1 or len(selected) == 1:
        return 0
    counts = facets.counts.reshape([len(labels) for labels in facets.labels.values()])
    counts = counts[np.ix_(*selected.values())]
    counts = np.moveaxis(counts, list(selected).index(hue_names[0]), -1)
    n_hues = counts.shape[-1]
    # As panel × hue.
    has_data = counts.reshape(-1, n_hues) > 0
    hues_per_panel = has_data.sum(axis=1)
    panels_per_hue = has_data.sum(axis=0)
    if panels_per_hue.max() == 1 and hues_per_panel.min() > 0 and hues_per_panel.max() < n_hues:
        return int(hues_per_panel.max())
    return 0


def _usual_columns(n_panels: int) -> int:
    """Return how many columns make a compact grid of some panels, at most four to a page."""
    if n_panels <= 3:
        return n_panels
    if n_panels == 4:
        return 2
    return 3 if n_panels <= 9 else 4
