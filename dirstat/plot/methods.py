"""`.sph.plot`: the list of its methods, which are defined in `kinds`."""

from ..engine.selection import Selection
from .kinds import (
    angles,
    compare,
    contours,
    dd,
    density,
    depth,
    distance,
    fabric,
    fold_test,
    longitudes,
    map,
    planes,
    profile,
    qq,
    quantiles,
    rose,
    tail,
    transform,
    trim,
)


class PlotMethods:
    """The plots of a view. Calling it draws the directions with their median and contours."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection

    __call__ = contours.plot
    angles = angles.angles
    compare = compare.compare
    dd = dd.dd
    density = density.density
    depth = depth.depth
    distance = distance.distance
    fabric = fabric.fabric
    fold_test = fold_test.fold_test
    longitudes = longitudes.longitudes
    map = map.map
    planes = planes.planes
    profile = profile.profile
    qq = qq.qq
    quantiles = quantiles.quantiles
    rose = rose.rose
    tail = tail.tail
    transform = transform.transform
    trim = trim.trim
