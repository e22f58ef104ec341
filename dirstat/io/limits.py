"""How large a file may be."""

MAX_BYTES = 4 * 2**30
MAX_COLUMNS = 2000


def check_size(size: int, what: str) -> None:
    """Refuse more bytes than a table can be expected to have."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} is over the limit of {MAX_BYTES / 2**30:g} GiB. Split it, or store such data "
            "as Zarr and open them with xarray.open_zarr."
        )


def check_width(width: int) -> None:
    """Refuse more columns than a table can be expected to have."""
    if width > MAX_COLUMNS:
        raise ValueError(
            f"A row has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Save each direction "
            "in a row of its own."
        )
