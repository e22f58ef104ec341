"""Medians, elliptical quantiles and depth for directions on the sphere.

Importing the package gives every `xarray.DataArray` the accessor `.sph`.
"""

from . import datasets
from .accessor import SphericalAccessor, SphericalView
from .directions.constructors import from_angles, from_vectors
from .io.read import from_dataframe, read
from .io.to_table import to_table
from .io.write import write
from .messages import DirstatWarning
from .reporting import describe, legend
from .scan.find_fibres import find_fibres
from .scan.from_volume import from_volume
from .stats.models.distributions import AngularCentralGaussian, Bingham, Kent, VonMisesFisher
from .version import __version__ as __version__

__all__ = [
    "AngularCentralGaussian",
    "Bingham",
    "DirstatWarning",
    "Kent",
    "SphericalAccessor",
    "SphericalView",
    "VonMisesFisher",
    "datasets",
    "describe",
    "find_fibres",
    "from_angles",
    "from_dataframe",
    "from_vectors",
    "from_volume",
    "legend",
    "read",
    "to_table",
    "write",
]


def __dir__() -> list[str]:
    """Keep the internal modules out of an editor's completion."""
    return [*__all__, "__version__"]
