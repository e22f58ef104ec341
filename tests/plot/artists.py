"""What a picture shows, in units of the disc's radius: x to the right and y up the page."""

import io
from unittest.mock import patch

import numpy as np
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Bbox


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


def the_legend(figure):
    (legend,) = (legend for legend in figure.findobj(Legend) if legend.get_visible())
    return legend


def legend_words(figure):
    return [text.get_text() for text in the_legend(figure).get_texts()]


def pixels(figure):
    figure.canvas.draw()
    return np.array(figure.canvas.buffer_rgba())


def drawn_texts(figure, saved=True):
    """Save the figure, and return each text that was really drawn with its box in points.

    Saving draws twice. Without `saved`, the figure is drawn once, as on a screen.
    """
    seen, draw, save = {}, Text.draw, type(figure).draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            box = Text.get_window_extent(text, renderer)
            seen[text] = Bbox(box.get_points() * 72 / figure.dpi)

    def afresh(figure, renderer):
        seen.clear()
        save(figure, renderer)

    with patch.object(Text, "draw", record), patch.object(type(figure), "draw", afresh):
        if saved:
            figure.savefig(io.BytesIO(), format="raw", dpi=100)
        else:
            figure.set_dpi(100)
            figure.draw_without_rendering()
    return seen


def overlapping_texts(figure, boxes=None):
    """Return the pairs of texts that overlap, and any text that is tiny or leaves the figure."""
    boxes = drawn_texts(figure) if boxes is None else boxes
    page = Bbox.from_bounds(0, 0, *72 * figure.get_size_inches()).padded(0.5)
    faults = [
        text.get_text()
        for text, box in boxes.items()
        if page.count_contains(box.corners()) < 4 or text.get_fontsize() < 5
    ]
    # A text's box has room for descenders and accents, which a neighbour may touch.
    inked = np.reshape([box.padded(-0.7).get_points() for box in boxes.values()], (-1, 2, 2))
    reaches = (inked[:, None, 0] <= inked[None, :, 1]).all(axis=-1)
    words = [text.get_text() for text in boxes]
    return faults + [(words[a], words[b]) for a, b in np.argwhere(np.triu(reaches & reaches.T, 1))]
