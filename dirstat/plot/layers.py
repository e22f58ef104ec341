"""A sample as it is drawn in a panel: its colour, marker, dashes and name.

`panels.py` decides which samples share a panel, and `colours.py` reads the user's options.
"""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import xarray as xr
from matplotlib.cm import ScalarMappable

from . import style
from .colours import group_colours, group_markers, scale_of
from .facets import Facets
from .groups import Groups, Position
from .layout.sizing import find_state
from .options import Options
from .text import axis_label, from_template, has_field

# More different numbers than this are a quantity, and get a colour bar.
MAX_IN_LEGEND = 12


class Layer(NamedTuple):
    """A sample in a panel.

    Attributes
    ----------
    sample : int
        The sample's number in its `Facets`.
    hue : int or None
        The number of its group among those that are told apart by colour, if there are such.
    colour, marker, dashes
        Its matplotlib colour, marker and line style.
    name, short_name : str
        What a legend calls it, such as "specimen A" and "A". They may be empty.
    is_one_of_several : bool
        Whether other layers, in this panel or beside it, have other colours.
    is_plain : bool
        Whether nothing asks for a colour, so that the plot may use its usual ones.
    is_on_scale : bool
        Whether a colour bar explains it, and not the legend.
    """

    sample: int
    hue: int | None
    colour: Any
    marker: Any
    dashes: Any
    name: str
    short_name: str
    is_one_of_several: bool
    is_plain: bool
    is_on_scale: bool

    def colour_or(self, usual: Any) -> Any:
        """Return the layer's colour, or the `usual` one if the layer is plain."""
        return usual if self.is_plain else self.colour


class LayerStyles:
    """Deals out the colours, markers and dashes of one call's layers.

    They go by hue. With no hue they go by panel, if the user gave a palette or several markers.

    Attributes
    ----------
    scale : (ScalarMappable, str) or None
        The colour bar and its label, if the hues are too many numbers or dates for a legend.
    """

    def __init__(
        self,
        facets: Facets,
        options: Options,
        hues: Groups,
        panel_names: list[Hashable],
        overlay: bool,
        n_nested_hues: int,
    ) -> None:
        """Choose every group's style.

        Parameters
        ----------
        facets, options
            The samples, and the user's options.
        hues : Groups
            The groups that share a panel.
        panel_names : list
            The labels by which the colours go, if they go by panel.
        overlay : bool
            Whether the plot overlays groups by default.
        n_nested_hues : int
            The most hues in a panel, if each hue is in only one panel, and otherwise 0.
        """
        self._hues = hues
        self._name_of_data = _name_of_data(facets, options)
        earlier = find_state(options.ax)
        # Earlier calls on the same axes have taken the first colours and markers.
        self._n_taken = 0 if earlier is None else earlier.n_colours
        has_colour_option = options.palette is not None or options.color is not None
        self._is_plain = not (
            hues.names or self._n_taken or self._name_of_data or has_colour_option
        )

        has_group_styles = options.palette is not None or isinstance(options.marker, list | Mapping)
        # A group that select leaves alone in a chart keeps its colour.
        is_by_panel = has_group_styles or (overlay and options.col is None and options.row is None)
        groups = Groups(facets, panel_names, options) if is_by_panel and not hues.names else hues
        self._groups = groups
        self._colours = group_colours(options, groups.keys, groups.shown, self._n_taken)
        self._markers = group_markers(options, groups.keys, groups.shown, self._n_taken)
        if not hues.names and options.marker is None:
            self._markers = dict.fromkeys(groups.shown, style.nth_marker(self._n_taken))

        # The colours with which every panel starts again, if any.
        self._colours_in_panel: list[Any] = []
        self.scale: tuple[ScalarMappable, str] | None = None
        if not has_group_styles and options.color is None:
            self._provide_for_many_hues(facets, options, n_nested_hues)

    def _provide_for_many_hues(self, facets: Facets, options: Options, n_nested_hues: int) -> None:
        """Start too many hues again in each panel if that leaves few enough, or use a scale."""
        n_shown = len(self._groups.shown)
        are_few_in_panel = 0 < n_nested_hues <= MAX_IN_LEGEND
        if n_shown > len(style.MARKERS) and are_few_in_panel and options.marker is None:
            self._colours_in_panel = style.group_colours(self._n_taken + n_nested_hues)
        elif n_shown > MAX_IN_LEGEND and len(self._hues.names) == 1:
            (name,) = self._hues.names
            labels = facets.labels[name]
            # Only numbers, durations and dates lie on a scale.
            if labels.dtype.kind in "fiumM":
                values, scale = scale_of(options, labels)
                self.scale = scale, axis_label(xr.DataArray(labels, name=name))
                self._colours = {group: scale.to_rgba(values[group]) for group in self._hues.shown}

    def layer(self, sample: int, position: Position, index_in_panel: int) -> Layer:
        """Return the layer of the sample that has this number and position along the labels."""
        has_hue = bool(self._hues.names)
        group = self._groups.number(position)
        if self._colours_in_panel:
            rank = self._n_taken + index_in_panel
            colour = self._colours_in_panel[rank]
            marker = style.nth_marker(rank)
        else:
            rank = self._n_taken + self._hues.shown_index(position)
            colour = self._colours[group]
            marker = self._markers[group]
        return Layer(
            sample=sample,
            hue=group if has_hue else None,
            colour=colour,
            marker=marker,
            dashes=style.DASHES[0 if self.scale else rank % len(style.DASHES)],
            name=", ".join(self._name_of_data + self._hues.name_parts(position)),
            short_name=", ".join(self._name_of_data + self._hues.name_parts(position, short=True)),
            is_one_of_several=has_hue or len(self._groups.shown) > 1,
            is_plain=self._is_plain,
            is_on_scale=self.scale is not None,
        )


def _name_of_data(facets: Facets, options: Options) -> list[str]:
    """Return the option `label` in a list, if it names all the data and is no template."""
    fields = {name: labels[0] for name, labels in facets.labels.items()}
    if isinstance(options.label, str) and not has_field(options.label, fields):
        return [from_template(options.label, {})]
    return []
