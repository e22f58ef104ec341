"""What the classes of methods share: the directions that they work on."""

import xarray as xr

from ..engine.groups import Grouping
from ..engine.selection import Selection


class Topic:
    """Some of a view's methods."""

    # xarray keeps one accessor for each array, so nothing is checked or cached here.
    def __init__(
        self,
        data: xr.DataArray,
        groupings: tuple[Grouping, ...] = (),
        weights: xr.DataArray | None = None,
        nesting: tuple[Grouping, ...] = (),
    ) -> None:
        self._selection = Selection(data, groupings, weights, nesting)


def selection_of(view: Topic) -> Selection:
    """Return a view's directions, groups, weights and units, which its users need not see."""
    return view._selection  # noqa: SLF001
