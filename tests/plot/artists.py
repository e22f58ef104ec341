"""What a picture shows, in units of the disc's radius: x to the right and y up the page."""

from itertools import combinations
from unittest.mock import patch

import numpy as np
from matplotlib.text import Text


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


def overlapping_texts(figure):
    """Return the pairs of texts that overlap, and any text that leaves the figure."""
    seen, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            seen[text] = Text.get_window_extent(text, renderer).padded(-1)

    figure.canvas.draw()
    with patch.object(Text, "draw", record):
        figure.canvas.draw()
    outside = [
        text.get_text()
        for text, box in seen.items()
        if figure.bbox.padded(0.5).count_contains(box.corners()) < 4
    ]
    pairs = combinations(seen, 2)
    return outside + [(a.get_text(), b.get_text()) for a, b in pairs if seen[a].overlaps(seen[b])]
