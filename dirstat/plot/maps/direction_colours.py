"""A colour for each direction, and its key on a hemisphere."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D, ScaledTranslation

from ...core.geometry import Array
from ...directions.marks import Marks
from .. import style
from ..hemisphere.panel import HemispherePanel
from ..hemisphere.projection import Projection
from ..layout.sizing import state_of
from ..options import Options

# Chosen by eye on the key: the hues are evenly spaced, and the grey spot is a few degrees wide.
_CROSSED, _TWIST, _GREY_SPAN, _TONE = 2.2, 0.25, 0.08, 0.45


def direction_colours(units: Array, axial: bool) -> Array:
    """Return RGBA: x is red, y green and z blue; a missing direction is clear.

    An axis's colour is a function of x xᵀ, so it has no seam. In each plane of two coordinate axes
    it runs once round the colour wheel, which tells +45° from -45°. Any such colouring has a grey
    point, and here it is a small spot at (1, 1, 1).
    """
    colours = (units + 1) / 2
    if axial:
        x, y, z = np.moveaxis(units, -1, 0)
        crossed = np.stack([y * z, x * z, x * y], axis=-1)
        weights = units**2 + _CROSSED * crossed + _TWIST * np.roll(crossed, 1, -1)
        weights = weights - _TWIST * np.roll(crossed, -1, -1)
        low, span = weights.min(axis=-1, keepdims=True), np.ptp(weights, axis=-1, keepdims=True)
        pure = (weights - low) / np.maximum(span, 1e-12)
        saturation = np.tanh(span / _GREY_SPAN)
        # One diagonal is lighter and the other darker, which tells like hues apart.
        tone = -_TONE * crossed.sum(axis=-1, keepdims=True)
        colours = 0.5 + 0.4 * (saturation * (2 * pure**0.85 - 1) * (1 - np.abs(tone)) + tone)
    return np.nan_to_num(np.concatenate([colours, ~np.isnan(units[..., :1])], axis=-1))


def draw_key(host: Axes, marks: Marks) -> None:
    """Draw the colours beside some axes, on one hemisphere or if directed on both."""
    for place, side in enumerate([1] if marks.axial else [1, -1]):
        lens = replace(
            Projection.facing(np.array([0, 0, side]), "equal-area", marks), turned_over=side < 0
        )
        ax: Any = host.inset_axes(
            (0.55, -0.5 - 1.7 * place, 1, 1),
            projection=lens.crs(),
            transform=_beside(host, marks.axial),
        )
        hemisphere = HemispherePanel(ax, lens, Options(net=None))
        state_of(ax).labels.give_way = False
        across, up, plane = hemisphere.plane(81)
        colours = direction_colours(lens.directions(plane), marks.axial)
        Axes.pcolormesh(ax, across, up, colours, rasterized=True, gid="key")
        words = ("down", "up") if marks.frame == "ned" else ("z", "−z")
        ax.annotate(
            words[place],
            (0, 0),
            ha="center",
            va="center",
            fontsize=style.font("label"),
            **style.halo(),
        )


def _beside(host: Any, is_single: bool) -> Any:
    """Return coordinates in the key's own width, from the middle of the host's right edge."""
    origin = ScaledTranslation(1, 0.5, host.transAxes)
    return (
        Affine2D().translate(0, 0 if is_single else 0.85).scale(5 * style.font("label") / 72)
        + host.figure.dpi_scale_trans
        + origin
    )
