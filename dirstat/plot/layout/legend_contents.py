"""The entries of a legend that several panels share, gathered from their labelled artists.

`legend_symbols` finds the entries that look alike, and `panel_legend` draws them.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .heading import top_left
from .sizing import find_state

# A legend with more groups than this only counts them, since their names would fill the page.
MAX_NAMED_GROUPS = 30
# The marker of a group that has only a colour, as on a map.
NO_MARKER = "None"


@dataclass(eq=False)
class Entry:
    """One line of a legend.

    Attributes
    ----------
    handles : list of Artist
        The artist that carries the label in each panel. The legend shows the first.
    labels : list of str
        The label, followed by any shorter forms. The second form has no count.
    panels : list of Axes
        The panels that have this entry.
    group_style : tuple of str or None
        The hex colour and the marker of a group of the data. Other entries have None.
    scope : str
        The panels in which the symbol has this meaning, such as "panels a, b". It is empty unless
        the symbol means something else in another panel.
    """

    handles: list[Artist]
    labels: list[str]
    panels: list[Axes] = field(default_factory=list)
    group_style: tuple[str, str] | None = None
    scope: str = ""

    @property
    def name(self) -> str:
        """The label without a count."""
        return self.labels[1] if len(self.labels) > 1 else self.labels[0]

    def text(self, brevity: int = 0) -> str:
        """Return what the legend says: the form of the label at `brevity`, and any scope."""
        label = self.labels[min(brevity, len(self.labels) - 1)]
        if not self.scope:
            return label
        if label.endswith(")") and " (" in label:
            return f"{label[:-1]}; {self.scope})"
        return f"{label} ({self.scope})"

    def absorb(self, other: "Entry") -> None:
        """Stand for another entry too, which means the same in its panels."""
        self.handles += other.handles
        self.panels += [ax for ax in other.panels if ax not in self.panels]


def entries_of(panels: Sequence[Axes], only_omitted: bool = False) -> list[Entry]:
    """Return each entry of some panels once: groups, then other artists, then omissions.

    An omission is a note on directions that are not drawn. With `only_omitted`, only those are
    returned.
    """
    groups: list[Entry] = []
    others: list[Entry] = []
    omissions: list[Entry] = []
    for ax in sorted(panels, key=top_left):
        state = find_state(ax)
        notes = [] if state is None else [artist for _, artist in state.omitted.values()]
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            if state is not None and label in state.groups:
                labels, group_style = state.groups[label]
                groups.append(Entry([handle], list(labels), [ax], group_style))
            elif any(handle is note for note in notes):
                omissions.append(Entry([handle], [label, label, _short_omission(label)], [ax]))
            else:
                short_label = label if state is None else state.short_labels.get(label, label)
                others.append(Entry([handle], [label, short_label], [ax]))
    omissions = _merged_by_label(omissions)
    if only_omitted:
        return omissions

    groups = _merged_groups(groups)
    group_labels = {label for group in groups for label in group.labels[:2]}
    others = [entry for entry in _merged_by_label(others) if entry.labels[0] not in group_labels]
    if len(groups) > MAX_NAMED_GROUPS:
        no_symbol = Line2D([], [], linestyle="")
        groups = [Entry([no_symbol], [f"{len(groups)} groups, too many to name"])]
    return [*groups, *others, *omissions]


def _short_omission(label: str) -> str:
    """Shorten "12 beyond the rim (not drawn)" to "12 not drawn"."""
    return re.sub(r" .*\((.*)\)$", r" \1", label)


def _merged_by_label(entries: Iterable[Entry]) -> list[Entry]:
    """Return one entry for each label, in the order in which the labels first occur.

    An area and a symbol cannot stand for each other, so a label that has both gets two entries.
    """
    by_label: dict[tuple[str, bool], Entry] = {}
    for entry in entries:
        is_area = isinstance(entry.handles[0], Patch)
        first = by_label.setdefault((entry.labels[0], is_area), entry)
        if first is not entry:
            first.absorb(entry)
    return list(by_label.values())


def _merged_groups(groups: Iterable[Entry]) -> list[Entry]:
    """Return one entry for each group that has the same name, colour and marker in its panels."""
    merged: dict[tuple[str, ...], Entry] = {}
    for group in groups:
        assert group.group_style is not None
        first = merged.setdefault((group.name, *group.group_style), group)
        if first is group:
            continue
        first.absorb(group)
        if first.labels[0] != group.labels[0]:
            # One count would not hold for all the panels.
            first.labels[0] = first.name

    # A map's group has a colour and no marker, so that group's entry from another panel serves.
    with_marker = {
        (name, colour): group
        for (name, colour, marker), group in merged.items()
        if marker != NO_MARKER
    }
    for (name, colour), group in with_marker.items():
        if (name, colour, NO_MARKER) in merged:
            group.absorb(merged.pop((name, colour, NO_MARKER)))
    return list(merged.values())
