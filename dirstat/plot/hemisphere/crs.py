"""The cartopy projections, or coordinate reference systems, of axes that show a hemisphere.

cartopy needs them to place what users draw by longitude and latitude. The directions themselves
are placed by `projection.py`, in the same coordinates.
"""

import cartopy.crs as ccrs
import numpy as np
from shapely import LinearRing

# In metres. A globe of another size would break users' transform=PlateCarree().
EARTH_RADIUS = 6378137.0


def sphere() -> ccrs.Globe:
    """Return a globe with no flattening, on which latitudes are true angles."""
    return ccrs.Globe(ellipse=None, semimajor_axis=EARTH_RADIUS, semiminor_axis=EARTH_RADIUS)


class Disc(ccrs.Projection):
    """A hemisphere with a smooth outline. cartopy's own 60-gon clips points near the limb.

    Attributes
    ----------
    radius : float
        The distance from the middle to the limb, in the projection's metres.
    """

    radius: float

    @property
    def boundary(self) -> LinearRing:
        """The outline, just inside the limb, where every projection can still be inverted."""
        angles = np.linspace(0, -2 * np.pi, 720, endpoint=False)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return LinearRing(self.radius * (1 - 1e-9) * circle)

    @property
    def x_limits(self) -> tuple[float, float]:
        """The range of x, which is also that of y."""
        return -self.radius, self.radius

    y_limits = x_limits


class OrthographicDisc(Disc, ccrs.Orthographic):
    """A hemisphere as it looks from far away."""

    radius = EARTH_RADIUS


class EqualAreaDisc(Disc, ccrs.LambertAzimuthalEqualArea):
    """The Schmidt net, which keeps areas."""

    radius = EARTH_RADIUS * 2**0.5


class StereographicDisc(Disc, ccrs.Stereographic):
    """The Wulff net, which keeps angles."""

    radius = EARTH_RADIUS * 2


class RolledDisc(Disc):
    """An azimuthal projection that is turned about its middle, which cartopy's cannot be.

    It is the polar aspect of a globe whose pole has been moved to that middle.

    Parameters
    ----------
    proj_name : str
        The azimuthal projection's name in PROJ.
    lon, lat, roll : float
        The middle, and the angle by which the disc is turned about it, in degrees.
    radius : float
        The distance from the middle to the limb, in metres.
    threshold : float
        How closely cartopy is to follow a curved line, in metres.
    """

    def __init__(
        self, proj_name: str, lon: float, lat: float, roll: float, radius: float, threshold: float
    ) -> None:
        self.radius = radius
        self.threshold = threshold
        parameters = [
            ("proj", "ob_tran"),
            ("o_proj", proj_name),
            ("lat_0", 90),
            ("o_lat_p", lat),
            ("lon_0", lon + 180),
            ("o_lon_p", 180 - roll),
        ]
        super().__init__(parameters, sphere())
