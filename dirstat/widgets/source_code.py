"""The user's own spelling of a view and its arguments, for the code that the explorer shows."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ..directions.attributes import role_of
from ..engine.labels.groups import Grouping
from ..engine.selection import Selection
from ..plot.options import Options
from ..stats.method import selection_of
from ..stats.view import Statistics

_DEFAULTS = {"kind": "elliptical", **asdict(Options()), "projection": "orthographic"}
# What has no variable gets a name like this. A likely one such as "data" could be another
# variable's, and the code would then run on that.
_UNNAMED = re.compile(r"\bYOUR_[A-Z]+\b")


class SourceCode:
    """Calls on one view, in terms of the user's variables where it can."""

    def __init__(
        self, selection: Selection, arguments: Mapping[str, Any], variables: Mapping[str, Any]
    ) -> None:
        self._selection = selection
        self._names = {
            id(selection_of(value) if isinstance(value, Statistics) else value): name
            for name, value in reversed(list(variables.items()))
            if name[0] != "_"
        }
        self._plain = f"{self._names.get(id(self._selection.data), 'YOUR_DATA')}.sph"
        self._view = self._names.get(id(selection)) or self._spell_view(self._selection)
        self._arrays = {
            id(value): self._spell_array(keyword, value)
            for keyword, value in arguments.items()
            if isinstance(value, xr.DataArray | np.ndarray)
        }

    def add_groups(self, grouping: Grouping) -> None:
        """Split the view by one more label."""
        self._view += self._spell_groups(grouping)

    def call(
        self, method: str, first: str, keywords: Mapping[str, Any], group_by: Any = None
    ) -> str:
        """Spell a call, without the keywords that have their defaults."""
        spelt = {name: self._arrays.get(id(value), repr(value)) for name, value in keywords.items()}
        rest = "".join(
            f", {name}={code}" for name, code in spelt.items() if code != repr(_DEFAULTS.get(name))
        )
        grouped = "" if group_by is None else f".groupby({group_by!r})"
        code = f"{self._view}{grouped}.{method}({first}{rest})"
        if unnamed := " and ".join(dict.fromkeys(_UNNAMED.findall(code))):
            code += f"  # Replace {unnamed} with what you gave the explorer."
        return code

    def _spell_array(self, keyword: str, value: xr.DataArray | np.ndarray) -> str:
        is_by_group = isinstance(value, xr.DataArray) and set(value.dims) - {"component"}
        if value.ndim > 1 or is_by_group:
            return self._names.get(id(value), f"YOUR_{keyword.upper()}")
        return repr(np.asarray(value).tolist())

    def _spell_view(self, selection: Selection) -> str:
        _, groupings, weights, nesting = selection
        code = self._plain + "".join(map(self._spell_groups, groupings))
        if weights is not None:
            code += f".weighted({self._spell_values(weights, 'YOUR_WEIGHTS')})"
        if nesting:
            units = ", ".join(map(self._spell_labels, nesting))
            is_list = len(nesting) > 1 and not nesting[0].block_length
            code += f".nested([{units}])" if is_list else f".nested({units})"
        return code

    def _spell_groups(self, grouping: Grouping) -> str:
        method = (
            "coarsen"
            if grouping.block_length
            else "resample"
            if grouping.keeps_others
            else "groupby"
        )
        return f".{method}({self._spell_labels(grouping)})"

    def _spell_labels(self, grouping: Grouping) -> str:
        if grouping.given is not None:
            return self._spell_values(grouping.given, "YOUR_LABELS")
        # Only a grouper of plain numbers and words is written as the code that makes it.
        is_code = not re.search(
            r"(array|Index|Timestamp|Timedelta|date\w*)\(|<", grouping.source_code
        )
        return grouping.source_code if is_code else "YOUR_GROUPER"

    def _spell_values(self, values: xr.DataArray, otherwise: str) -> str:
        data = self._selection.data
        if values.name in data.coords and data[values.name].variable.equals(values.variable):
            return repr(values.name)
        is_sets = id(values) not in self._names and role_of(values) == "sets"
        if is_sets and values.variable.equals(Statistics(data).find_sets().variable):
            renamed = "" if values.name == "set" else f".rename({values.name!r})"
            return f"{self._plain}.find_sets(){renamed}"
        return self._names.get(id(values), otherwise)
