"""How much memory there is."""

import math
import os


def memory() -> float:
    """Return how many bytes this process may use, as far as the system says."""
    try:
        import resource

        physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    except (ImportError, AttributeError, ValueError, OSError):
        # Windows and Pyodide do not say.
        return math.inf
    return min(size if size > 0 else math.inf for size in (physical, limit))
