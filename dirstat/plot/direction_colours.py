"""A colour for each direction, and its key on a hemisphere."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Affine2D, ScaledTranslation

from ..core.geometry import Array
from ..directions.marks import Marks
from . import style
from .hemisphere.net import Net
from .hemisphere.projection import Lens
from .keywords import DEFAULTS


def direction_colours(units: Array, axial: bool) -> Array:
    """Return RGBA: x is red, y green and z blue; a missing direction is clear.

    An axis's colour is a function of x xᵀ, so it has no seam. Its products tell +45° from -45°.
    """
    x, y, z = np.moveaxis(units, -1, 0)
    if axial:
        crossed = np.stack([y * z, x * z, x * y], axis=-1)
        colours = np.sqrt(
            np.clip(
                0.04
                + 0.85 * units**2
                + 0.9 * crossed
                + 0.25 * (np.roll(crossed, 1, -1) - np.roll(crossed, -1, -1)),
                0.01,
                1,
            )
        )
    else:
        colours = (units + 1) / 2
    return np.nan_to_num(np.concatenate([colours, ~np.isnan(units[..., :1])], axis=-1))


def draw_key(host: Axes, marks: Marks) -> None:
    """Draw the colours beside some axes, on one hemisphere or if directed on both."""
    for place, side in enumerate([1] if marks.axial else [1, -1]):
        lens = replace(
            Lens.facing(np.array([0, 0, side]), "equal-area", marks), turned_over=side < 0
        )
        ax: Any = host.inset_axes(
            (0.5, -0.5 - 1.7 * place, 1, 1),
            projection=lens.crs(),
            transform=_beside(host, marks.axial),
        )
        net = Net(ax, lens, DEFAULTS | {"net": None})
        lines, plane = net.plane(81)
        colours = direction_colours(lens.directions(plane), marks.axial)
        Axes.pcolormesh(ax, lines, lines, colours, rasterized=True, gid="key")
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
        Affine2D().translate(0, 0 if is_single else 0.85).scale(0.62)
        + host.figure.dpi_scale_trans
        + origin
    )
