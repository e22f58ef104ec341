"""A map of a field's slice, or of scattered directions by position."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure

from ...core.geometry import Array
from ...core.regions.kinds import Kind
from ...directions.constructors import Directions
from ...directions.marks import read_marks
from ...engine.labels.lookup import find_coordinate
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.view import Statistics
from ...volumes.volume import Volume, VoxelSides
from .. import style
from ..colours import (
    depth_scale,
    group_colours,
    group_words,
    plain_labels,
    scale_of,
)
from ..figure import Grid, PanelFigure
from ..layout.ticks import label_axes
from ..maps.background import map_over_scan
from ..maps.direction_colours import direction_colours, draw_key
from ..maps.place_map import PlaceMap
from ..method import plot_method
from ..options import COLOUR_BAR, COLOURS, FIT, POINTS, Options
from ..panels import MAX_IN_LEGEND
from ..symbols import shaded_key
from ..text import axis_words, from_template, has_field, literal, natural_order, spell_labels


@plot_method(*COLOURS, *POINTS, *COLOUR_BAR, *FIT, "bandwidth")
def map(
    selection: Selection,
    hue: Hashable | xr.DataArray = "direction",
    dim: Dims = None,
    *,
    x: Hashable | None = None,
    y: Hashable | None = None,
    reference: Directions | None = None,
    tau: float = 0.25,
    kind: Kind = "elliptical",
    strokes: bool = False,
    background: Volume | None = None,
    voxel_size: VoxelSides | None = None,
    **keywords: Any,
) -> Axes | Grid:
    """Draw one slice of a field of directions, or separate directions at their positions.

    The middle slice is drawn by default, and ``select={"z": 76}`` picks the one nearest to z = 76.
    Missing directions, such as masked voxels, stay blank.

    Parameters
    ----------
    hue : str or DataArray, default "direction"
        What the colours show. "direction" colours by the direction itself, with a small hemisphere
        as the key. "depth" shows how central each direction is, "trimmed" marks what trimming
        removes, "set" shows the sets that `find_sets` finds, and "angle" shows the angle to
        `reference`. You can also name a coordinate, or pass a result with a value for each
        direction, such as that of `outliers`.
    x, y : str, optional
        The coordinates that run across and up the page. The default is the first two of x, y and z
        (or of `mid_x`, `mid_y` and `mid_z`) that `select` does not fix.
    reference : array_like or DataArray, optional
        The direction from which "angle" is measured. Giving it implies ``hue="angle"``. The default
        is each group's median.
    tau : float, default 0.25
        The share of the directions that "trimmed" marks, starting with the least central.
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The shape of the contours for "trimmed" and "depth": ellipses about the median, circles
        about it, or bands about a great circle.
        "density" takes the regions of highest density, which follow any shape.
    strokes : bool, default False
        Whether to draw the directions as short lines too.
    background : array_like, DataArray or path, optional
        The scan from which the directions were measured, as an array or a file. Its grey slice
        shows through the colours, so that you can check them by eye, and `alpha` sets their
        strength. Separate fibres that reach the slice are drawn at full length, with a ring where
        they meet it.
    voxel_size : float or (z, y, x), optional
        The size of the background's voxels, in the unit of the positions. You need not give it if
        the scan states it, if the scan has the shape of the field, or if the positions are in
        voxels.

    Examples
    --------
    >>> dirstat.datasets.laminate().sph.plot.map(select={"z": 76}).get_title()
    'z = 74.5'
    """
    options = Options(**keywords)
    read_marks(selection.data).require_3d("A map")
    if background is not None:
        place = map_over_scan(selection, x, y, options.select, background, voxel_size)
    elif voxel_size is not None:
        raise ValueError(
            "voxel_size describes the scan that is given as background. Give background= "
            "too, or leave voxel_size out."
        )
    else:
        place = PlaceMap(selection, x, y, options.select)
    by_direction = isinstance(hue, str) and hue == "direction" and reference is None
    values = (
        None
        if by_direction
        else _quantity(place.selection, hue, dim, reference, tau, kind, options)
    )
    figure = draw_map(place, values, options, strokes)[0]
    if background is not None:
        figure.add_caption("The grey slice beneath them is the scan.")
    if strokes:
        figure.add_caption("Strokes show the directions as they project onto the map.")
    return figure.finish(
        f"a map of the directions{' at ' + place.title if place.title else ''}, coloured by "
        f"{'their direction as in the key' if values is None else axis_words(values)}"
    )


def draw_map(
    place: PlaceMap,
    values: xr.DataArray | None,
    options: Options,
    strokes: bool = False,
    on: Figure | None = None,
) -> tuple[PanelFigure, Any]:
    """Draw a quantity, or else the directions. Return the figure and the coloured artist."""
    marks = read_marks(place.selection.data)
    figure = PanelFigure([(0, 0)], options, 0.62 if values is None else 0.8, False, on)
    ax = figure.axes(0, 0)
    label_axes(ax, axis_words(place.across), axis_words(place.up))
    figure.title(0, 0, [place.title], fields=place.fields)
    figure.drawn_parts |= {"alpha"} if place.is_field else {"points"}
    if options.color is not None:
        figure.drawn_parts.add("group colours")
        colours = np.broadcast_to(to_rgba(options.color), (*place.units.shape[:-1], 4))
    elif values is None:
        colours = direction_colours(place.units, marks.axial)
        if options.legend:
            draw_key(ax, marks)
    else:
        colours = _colours(figure, ax, place, values)
    artist = place.draw(ax, colours, options, options.marker or "o")
    if strokes:
        place.strokes(ax, colours)
    return figure, artist


def mask_colours(mask: Array, colour: Any = style.VERMILION) -> Array:
    """Return a colour where a mask holds, and grey elsewhere."""
    return np.where(mask[..., None], to_rgba(colour), to_rgba(style.foreground(0.2)))


def _quantity(
    selection: Selection,
    hue: Any,
    dim: Dims,
    reference: Directions | None,
    tau: float,
    kind: Kind,
    options: Options,
) -> xr.DataArray:
    view, word = Statistics(*selection), hue if isinstance(hue, str) else None
    if word in ("angle", "direction") and (
        word not in selection.data.coords or reference is not None
    ):
        words = "angle to the " + ("median" if reference is None else "reference")
        return view.angle_to(view.median(dim) if reference is None else reference).assign_attrs(
            long_name=words
        )
    if reference is not None:
        raise ValueError(
            "A reference is used only to colour by hue='angle'. Leave out either reference or hue."
        )
    fit = {name: getattr(options, name) for name in ("center", "scatter", "bandwidth")}
    if word == "depth" and word not in selection.data.coords:
        return view.depth(dim, kind=kind, **fit).assign_attrs(scale="depth")
    if word == "trimmed" and word not in selection.data.coords:
        return ~view.inside(tau, dim, kind=kind, **fit).rename(word)
    if word == "set" and word not in selection.data.coords:
        return view.find_sets(dim)
    return find_coordinate(selection.data, hue, "hue", is_method=False)


def _colours(figure: PanelFigure, ax: Axes, place: PlaceMap, quantity: xr.DataArray) -> Array:
    """Return the colours of a few labels or of a scale, and explain them. No value is grey."""
    options, values, name = figure.options, place.values(quantity), str(quantity.name or "")
    present, grey = place.present, to_rgba(style.foreground(0.2))
    # The labels of all slices, so that each keeps its colour. A lazy array shows only this one's.
    labels = pd.Series(np.ravel(values if quantity.chunks else quantity.values)).dropna().unique()
    is_whole = values.dtype.kind in "iu" or (values.dtype.kind == "f" and (labels % 1 == 0).all())
    is_whole &= (
        options.cmap is None
        and quantity.attrs.get("units", "1") == "1"
        and "scale" not in quantity.attrs
    )
    if values.dtype.kind == "b":
        colour = group_colours(options, [True], [0], 0)[0] if options.palette else style.VERMILION
        figure.drawn_parts.add("group colours")
        figure.add_legend_entry(ax, literal(name or "True"), shaded_key(color=colour))
        return mask_colours(values, colour)
    if (pd.isna(values) & present).any():
        words = "in no set" if name == "set" else f"no {literal(name)}"
        figure.add_legend_entry(ax, words, shaded_key(color=grey))
    is_few = len(labels) <= MAX_IN_LEGEND and (is_whole or values.dtype.kind in "mM")
    if values.dtype.kind in "fiumM" and not is_few and options.palette is None:
        numbers, scale = scale_of(options, values[present])
        scale = depth_scale(options) if quantity.attrs.get("scale") == "depth" else scale
        values = np.full(values.shape, np.nan)
        values[present] = numbers
        figure.colour_bar(scale, axis_words(quantity))
        return np.where(
            np.isnan(values)[..., None],
            grey,
            scale.to_rgba(values.ravel()).reshape(*values.shape, 4),
        )
    labels = np.sort(np.asarray(labels))
    labels = labels[natural_order(labels)]
    figure.drawn_parts.add("group colours")
    colours = group_colours(options, plain_labels(labels), range(len(labels)), 0)
    for at, (label, words) in enumerate(zip(labels, spell_labels(labels), strict=True)):
        forms = [group_words(options.label, {name: label}, [words], s)[0] for s in (False, True)]
        if isinstance(options.label, str) and not has_field(options.label, {name: label}):
            forms = [f"{from_template(options.label, {})}, {form}" for form in forms]
        figure.add_group_entry(ax, shaded_key(color=colours[at]), [forms[0], *forms], colours[at])
    codes = pd.Index(labels).get_indexer(values.ravel()).reshape(values.shape)
    return to_rgba_array([*colours.values(), grey])[codes]
