"""`.sph.plot` and its kinds."""

from .kinds import (
    compare,
    contours,
    dd,
    density,
    depth,
    longitudes,
    qq,
    quantiles,
    tail,
    transform,
    trim,
)
from .picture import Pictures


class PlotMethods(Pictures):
    """The pictures of a view."""

    __call__ = contours.plot
    compare = compare.compare
    dd = dd.dd
    density = density.density
    depth = depth.depth
    longitudes = longitudes.longitudes
    qq = qq.qq
    quantiles = quantiles.quantiles
    tail = tail.tail
    transform = transform.transform
    trim = trim.trim
