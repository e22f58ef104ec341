"""`.sph.plot` and its kinds."""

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
from .picture import Pictures


class PlotMethods(Pictures):
    """The pictures of a view."""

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
