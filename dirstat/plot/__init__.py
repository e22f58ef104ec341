"""The plots, with matplotlib and cartopy. They draw what the statistics return.

`methods.py` lists the plots, which have a file each in `kinds`. `method.py` and `options.py` give
them their shared keywords. `facets.py`, `thinning.py` and `counts.py` provide the samples, and
`panels.py`, `groups.py` and `layers.py` give each sample its panel and colour. `figure.py` builds
the figure, with `axes_grid.py`, `titles.py`, `artist_labels.py` and `caption.py`. The remaining
modules say how things look, and the folders hold what several kinds of plot share.
"""

from .figure import Grid

__all__ = ["Grid"]
