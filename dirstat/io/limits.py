"""How large a file may be."""

from collections.abc import Callable

from ..core.memory import memory

MAX_BYTES = 4 * 2**30
MAX_COLUMNS = 2000
# Reading needs about this much memory for each cell, and this many times the text's size.
_BYTES_A_CELL, _COPIES = 24, 4
# Cells that take no room in the file take memory all the same.
_FREE_CELLS = 5 * 10**6
TOO_LARGE = "Split it, or store such data as Zarr and open them with xarray.open_zarr."


def size_limit() -> float:
    """Return the largest size of a file, once it is unpacked."""
    return min(MAX_BYTES, memory() / _COPIES)


def check_size(size: int, what: str) -> None:
    """Refuse more bytes than a table can be expected to have, or than memory allows."""
    if size > (most := size_limit()):
        why = "" if most == MAX_BYTES else ", which the memory of this process sets"
        raise ValueError(f"{what} is over the limit of {most / 2**30:.2g} GiB{why}. {TOO_LARGE}")


def check_cells(width: int, size: int, count_lines: Callable[[], int]) -> None:
    """Refuse a text of `size` bytes whose table would not fit, before it is parsed."""
    if width <= 32 and width * size * _BYTES_A_CELL < memory():
        return
    lines = count_lines()
    if lines * width > _FREE_CELLS + 4 * size:
        raise ValueError(
            f"The table is {width:,} columns wide, but most of its {lines:,} rows are far shorter. "
            "Remove the columns that they do not fill."
        )
    if lines * width * _BYTES_A_CELL > memory():
        raise ValueError(f"{lines:,} rows are too many for the memory of this process. {TOO_LARGE}")


def check_width(width: int) -> None:
    """Refuse more columns than a table can be expected to have."""
    if width > MAX_COLUMNS:
        raise ValueError(
            f"A row has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Save each direction "
            "in a row of its own."
        )
