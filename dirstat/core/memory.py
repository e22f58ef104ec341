"""How much memory there is."""

import math
import os
import sys


def memory() -> float:
    """Return how many bytes this process may use, as far as the system says."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), limit if limit > 0 else math.inf
    )
