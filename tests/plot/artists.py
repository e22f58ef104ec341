"""What a picture shows, in units of the disc's radius: x to the right and y up the page."""

import numpy as np


def on_page(ax, xy, transform=None):
    pixels = (transform or ax.transData).transform(np.asarray(xy, dtype=float).reshape(-1, 2))
    return 2 * ax.transAxes.inverted().transform(pixels) - 1


def symbols(ax, gid="points", filled=True):
    own = [
        each.get_offsets()
        for each in ax.collections
        if each.get_gid() == gid and bool(len(each.get_facecolors())) == filled
    ]
    return on_page(ax, np.concatenate(own)) if own else np.empty((0, 2))


def curves(ax, gid="contour", dashed=False):
    return [
        on_page(ax, line.get_xydata())
        for line in ax.lines
        if line.get_gid() == gid and line.is_dashed() == dashed and len(line.get_xdata())
    ]


def legend_words(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]
