"""Example data that need no download: two real sets of sites, and simulated fibres."""

from .palaeomagnetic import mcmurdo, osler
from .simulated import fibre_specimens

__all__ = ["fibre_specimens", "mcmurdo", "osler"]


def __dir__() -> list[str]:
    """Keep the internal modules out of an editor's completion."""
    return __all__
