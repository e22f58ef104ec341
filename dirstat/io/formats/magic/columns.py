"""MagIC's names of columns, which the other modules here share.

A table's *level* says what each row stands for: a specimen, a sample, a site or a location. In
version 2.5 a column's name starts with the level, as in "site_dec", and in version 3 with "dir".
The patterns are for names as `normalise_name` leaves them.
"""

from collections.abc import Hashable

from ...columns.recognition import ColumnSet
from ...names import normalise_name
from ...table import Table

_LEVELS = ("specimen", "sample", "site", "location")
# What may stand before "dec" and "inc" in the names of a magnetisation.
_PREFIXES = ("dir", *_LEVELS, "average", "measurement")
PREFIX = f"({'|'.join(_PREFIXES)})"
# The column that says which component of magnetisation a row has.
COMPONENT_NAME = f"({PREFIX}|pole)comp(name)?"


def magnetisation_prefix(column_set: ColumnSet) -> str | None:
    """Return what stands before "dec" and "inc" if these columns are a magnetisation; else None."""
    names = list(map(normalise_name, column_set.all_columns))
    for prefix in _PREFIXES:
        if names == [f"{prefix}dec", f"{prefix}inc"]:
            return prefix
    return None


def level_of(table: Table) -> str | None:
    """Return a table's level: by its name in a MagIC file, and else by its lowest such column."""
    for level in _LEVELS:
        if table.magic_name:
            if table.magic_name.endswith(f"{level}s"):
                return level
        elif table.column_matching(f"(er)?{level}(name)?|{level}dec"):
            return level
    return None


def name_column(table: Table) -> Hashable | None:
    """Return the column that names each row at the table's level, as "site" or "er_site_name"."""
    level = level_of(table)
    return table.column_matching(f"(er)?{level}(name)?") if level else None
