"""The memory of this machine, by which the readers of tables and volumes limit what they load."""

import math
import os


def memory() -> float:
    """Return how many bytes this process may use, or infinity if the system does not tell.

    That is the physical memory, or the limit on the address space if that is lower.
    """
    try:
        import resource

        physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    except (ImportError, AttributeError, ValueError, OSError):
        # Windows and Pyodide do not tell.
        return math.inf
    # A size that is unknown or unlimited is reported as negative.
    known_sizes = [size for size in (physical, limit) if size > 0]
    return min(known_sizes, default=math.inf)
