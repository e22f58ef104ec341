"""The events that a browser would send for the mouse on the explorer's plot."""

import numpy as np


def pixel_of(explorer, disc, ax):
    """Return where a place on a disc of radius 1 is in the image, as the browser reports it."""
    x, y = ax.transAxes.transform((np.asarray(disc) + 1) / 2)
    return [x, explorer.figure.bbox.height - y]


def mouse(explorer, action, disc, ax=0):
    """Send an event at a place, or a lasso round several, on some axes or those of some number."""
    ax = explorer.figure.axes[ax] if isinstance(ax, int) else ax
    pixels = [pixel_of(explorer, place, ax) for place in np.atleast_2d(disc)]
    explorer._pointer.handle({"type": action, "at": pixels if action == "lasso" else pixels[0]})
