"""The user's own spelling of a view and its arguments, for the code that the explorer shows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..directions.attributes import role_of
from ..engine.selection import Selection
from ..plot.keywords import DEFAULTS
from ..stats.topic import selection_of
from ..stats.view import Statistics

_DEFAULTS = {"kind": "elliptical", **DEFAULTS}
# A likely name such as "data" could be another variable's, and the code would then run on that.
_UNNAMED = "YOUR_DATA"


class SourceCode:
    """Calls on one view, in terms of the user's variables where it can."""

    def __init__(
        self, view: Statistics, arguments: Mapping[str, Any], variables: Mapping[str, Any]
    ) -> None:
        names = {
            id(value): name for name, value in reversed(list(variables.items())) if name[0] != "_"
        }
        self._view = names.get(id(view)) or _spell_view(selection_of(view), names)
        self._arrays = {
            id(value): names.get(id(value), keyword)
            if value.ndim > 1
            else repr(np.asarray(value).tolist())
            for keyword, value in arguments.items()
            if isinstance(value, xr.DataArray | np.ndarray)
        }

    def call(
        self, method: str, first: str, keywords: Mapping[str, Any], group_by: Any = None
    ) -> str:
        """Spell a call, without the keywords that have their defaults."""
        spelt = {name: self._arrays.get(id(value), repr(value)) for name, value in keywords.items()}
        rest = "".join(
            f", {name}={code}" for name, code in spelt.items() if code != repr(_DEFAULTS.get(name))
        )
        grouped = "" if group_by is None else f".groupby({group_by!r})"
        return f"{self._view}{grouped}.{method}({first}{rest})"


def _spell_view(selection: Selection, names: Mapping[int, str]) -> str:
    data, groupings, weights, _ = selection
    code = plain = f"{names.get(id(data), _UNNAMED)}.sph"

    def spell(values: xr.DataArray, otherwise: str) -> str:
        if values.name in data.coords and data[values.name].variable.equals(values.variable):
            return repr(values.name)
        is_sets = id(values) not in names and role_of(values) == "sets"
        if is_sets and values.variable.equals(Statistics(data).find_sets().variable):
            return f"{plain}.find_sets()" + f".rename({values.name!r})" * (values.name != "set")
        return names.get(id(values), otherwise)

    for each in groupings:
        if each.block:
            code += f".coarsen({each.code})"
        else:
            labels = each.code if each.given is None else spell(each.given, "YOUR_LABELS")
            code += f".groupby({labels})"
    return code if weights is None else f"{code}.weighted({spell(weights, 'YOUR_WEIGHTS')})"
