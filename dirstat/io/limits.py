"""How large a file and its table may be.

The formats call these checks before they unpack or parse anything, so that a file that would not
fit in memory gets an error that says so.
"""

from collections.abc import Callable

from ..core.memory import memory

# The largest file, packed or unpacked. Chosen.
MAX_BYTES = 4 * 2**30
# The widest table. Chosen.
MAX_COLUMNS = 2000
# A float64 holds every whole number up to this one, and rounds larger ones.
MAX_EXACT_INTEGER = 2**53
ADVICE_ON_SIZE = "Split it, or store such data as Zarr and open them with xarray.open_zarr."

# Reading needs about this many times the size of a text in memory.
_MEMORY_PER_BYTE = 4
# It needs about this many bytes for each cell of the table.
_MEMORY_PER_CELL = 24
# Cells that take no room in the file take memory all the same. So many are allowed. Chosen.
_FREE_CELLS = 5 * 10**6
# Beyond those, a table may have this many cells for each byte of its text. Chosen.
_CELLS_PER_BYTE = 4
# The lines of a table up to this width are counted only if it may not fit in memory. Chosen.
_NARROW_TABLE = 32


def size_limit() -> float:
    """Return how many bytes a file may have once it is unpacked, given this process's memory."""
    return min(MAX_BYTES, memory() / _MEMORY_PER_BYTE)


def check_size(n_bytes: int, subject: str) -> None:
    """Refuse more bytes than `size_limit`. `subject`, such as "The file", starts the message."""
    limit = size_limit()
    if n_bytes > limit:
        reason = "" if limit == MAX_BYTES else ", which the memory of this process sets"
        raise ValueError(
            f"{subject} is over the limit of {limit / 2**30:.2g} GiB{reason}. {ADVICE_ON_SIZE}"
        )


def check_cells(width: int, n_bytes: int, count_lines: Callable[[], int]) -> None:
    """Refuse a text whose table of `width` columns would not fit in memory, or be mostly empty.

    `count_lines` takes a pass over the text, so it is called only where the size leaves a doubt.
    """
    if width <= _NARROW_TABLE and width * n_bytes * _MEMORY_PER_CELL < memory():
        return
    n_lines = count_lines()
    if n_lines * width > _FREE_CELLS + _CELLS_PER_BYTE * n_bytes:
        raise ValueError(
            f"The table is {width:,} columns wide, but most of its {n_lines:,} rows are far "
            "shorter. Remove the columns that they do not fill."
        )
    if n_lines * width * _MEMORY_PER_CELL > memory():
        raise ValueError(
            f"{n_lines:,} rows are too many for the memory of this process. {ADVICE_ON_SIZE}"
        )


def check_width(width: int) -> None:
    """Refuse more columns than a table can be expected to have."""
    if width > MAX_COLUMNS:
        raise ValueError(
            f"A row has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Save each direction "
            "in a row of its own."
        )
