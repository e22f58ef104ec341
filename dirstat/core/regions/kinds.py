"""The kinds of region, by the name that the argument `kind` gives them.

To add one, write a subclass of `Region` or `RadialRegion`, and list it in `REGIONS` and `Kind`.
"""

from typing import Literal

from .highest_density import DensityRegion
from .radial import CircularRegion, EllipticalRegion, GirdleRegion
from .region import Region

Kind = Literal["elliptical", "circular", "girdle", "density"]

REGIONS: dict[Kind, type[Region]] = {
    "elliptical": EllipticalRegion,
    "circular": CircularRegion,
    "girdle": GirdleRegion,
    "density": DensityRegion,
}
