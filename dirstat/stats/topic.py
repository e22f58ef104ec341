"""What the classes of methods share: the directions that they work on."""

from typing import Any

import xarray as xr

from ..directions.components import warn_of_other_labels
from ..directions.marks import with_record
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

    def _finished(self, result: Any, is_for_user: bool) -> Any:
        """Do to a public method's result what all of them need."""
        if not isinstance(result, xr.DataArray | xr.Dataset):
            return result
        if is_for_user:
            warn_of_other_labels(self._selection.data, result)
        return with_record(result)


def selection_of(view: Topic) -> Selection:
    """Return a view's directions, groups, weights and units, which its users need not see."""
    return view._selection  # noqa: SLF001
