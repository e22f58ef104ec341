"""A colour for each direction, and the key that shows those colours on a hemisphere."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from ...core.geometry import Array
from ...directions.marks import Marks
from .. import style
from ..hemisphere.panel import HemispherePanel
from ..hemisphere.projection import Projection
from ..layout.sizing import state_of
from ..options import Options

# The constants of the axes' colours were chosen by eye on the key.
# The weight of yz in red, of xz in green and of xy in blue. It spaces the hues evenly.
_PRODUCT_WEIGHT = 2.2
# The weight of the other two products in each colour, which have opposite signs.
_NEIGHBOUR_WEIGHT = 0.25
# Colours whose channels span less than this fade to grey, in a spot a few degrees wide.
_GREY_SPAN = 0.08
# How much lighter one diagonal is, and how much darker the other, which tells like hues apart.
_LIGHTNESS_WEIGHT = 0.45
# A power below 1 widens the mixed hues between red, green and blue.
_HUE_POWER = 0.85
# A channel stays within this of 0.5, so that no colour is glaring.
_CHANNEL_RANGE = 0.4

# The width of a key, in font sizes.
_KEY_WIDTH = 5
# The gap to the map, and the distance between the middles of two keys, in a key's widths.
_KEY_GAP = 0.55
_KEY_SPACING = 1.7
# A key is an image with this many pixels along each side.
_KEY_PIXELS = 81


def direction_colours(vectors: Array, axial: bool) -> Array:
    """Return ... × 4 RGBA colours for ... × 3 unit vectors: x is red, y green and z blue.

    A missing direction is transparent.
    """
    colours = _colours_of_axes(vectors) if axial else (vectors + 1) / 2
    is_present = ~np.isnan(vectors[..., :1])
    return np.nan_to_num(np.concatenate([colours, is_present], axis=-1))


def _colours_of_axes(vectors: Array) -> Array:
    """Return ... × 3 RGB colours for ... × 3 unit vectors whose signs mean nothing.

    The colour is a function of x xᵀ, so it has no seam. In each plane of two coordinate axes it
    runs once round the colour wheel, which tells +45° from -45°. Any such colouring has a grey
    point, and here it is a small spot at (1, 1, 1).
    """
    x, y, z = np.moveaxis(vectors, -1, 0)
    products = np.stack([y * z, x * z, x * y], axis=-1)
    neighbours = np.roll(products, 1, axis=-1) - np.roll(products, -1, axis=-1)
    channels = vectors**2 + _PRODUCT_WEIGHT * products + _NEIGHBOUR_WEIGHT * neighbours

    span = np.ptp(channels, axis=-1, keepdims=True)
    pure_hue = (channels - channels.min(axis=-1, keepdims=True)) / np.maximum(span, 1e-12)
    saturation = np.tanh(span / _GREY_SPAN)
    lightness = -_LIGHTNESS_WEIGHT * products.sum(axis=-1, keepdims=True)
    chroma = saturation * (2 * pure_hue**_HUE_POWER - 1) * (1 - np.abs(lightness))
    return 0.5 + _CHANNEL_RANGE * (chroma + lightness)


def draw_key(map_ax: Axes, marks: Marks) -> None:
    """Draw the colours beside a map: on one hemisphere for axes, and otherwise on both."""
    names = ("down", "up") if marks.frame == "ned" else ("z", "−z")
    signs = [1] if marks.axial else [1, -1]
    top_middle = (len(signs) - 1) * _KEY_SPACING / 2
    for row, sign in enumerate(signs):
        projection = Projection.facing(np.array([0, 0, sign]), "equal-area", marks)
        projection = replace(projection, turned_over=sign < 0)
        bottom = top_middle - row * _KEY_SPACING - 0.5
        ax = map_ax.inset_axes(
            (_KEY_GAP, bottom, 1, 1), projection=projection.crs(), transform=_beside(map_ax)
        )
        hemisphere = HemispherePanel(ax, projection, Options(net=None))
        state_of(ax).labels.drops_rim_labels = False
        across, up, positions = hemisphere.grid_positions(_KEY_PIXELS)
        colours = direction_colours(projection.directions(positions), marks.axial)
        # cartopy's own method would look for cells that wrap round the globe.
        Axes.pcolormesh(ax, across, up, colours, rasterized=True, gid="key")
        font_size = style.font("label")
        ax.annotate(
            names[row], (0, 0), ha="center", va="center", fontsize=font_size, **style.halo()
        )


def _beside(map_ax: Axes) -> Transform:
    """Return the transform from a key's widths, counted from the middle of a map's right edge."""
    to_inches = Affine2D().scale(_KEY_WIDTH * style.font("label") / 72)
    origin = ScaledTranslation(1, 0.5, map_ax.transAxes)  # type: ignore[arg-type]
    return to_inches + map_ax.figure.dpi_scale_trans + origin
