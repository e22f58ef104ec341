"""The line of code that draws the explorer's plot again, in terms of the user's own variables."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ..directions.attributes import role_of
from ..directions.components import COMPONENT
from ..engine.labels.groups import Grouping
from ..engine.selection import Selection
from ..plot.options import Options
from ..stats.method import selection_of
from ..stats.view import Statistics

# The code leaves out a keyword that has this value, or None if it is not listed.
_DEFAULTS = {"kind": "elliptical", **asdict(Options())}
# What has no variable gets a name like this. A likely one such as "data" could be another
# variable's, and the code would then run on that.
_PLACEHOLDER = re.compile(r"\bYOUR_[A-Z]+\b")
# The repr of a grouper is the code that makes it, unless it holds more than plain numbers and text.
_NOT_CODE = re.compile(r"(array|Index|Timestamp|Timedelta|date\w*)\(|<")


class SourceCode:
    """Writes calls on one view, such as ``fibres.sph.groupby('mix').plot.trim(0.25)``."""

    def __init__(
        self, selection: Selection, arguments: Mapping[str, Any], variables: Mapping[str, Any]
    ) -> None:
        """Look for the view, its parts and the explorer's `arguments` among a user's `variables`.

        All are looked up now, since the user may later give those names to other things.
        """
        self._data = selection.data
        self._variable_names = _names_by_id(variables)
        self._accessor_code = f"{self._name_of(self._data, 'YOUR_DATA')}.sph"
        self._view_code = self._name_of(selection, "") or self._spell_view(selection)
        self._array_code = {
            id(value): self._spell_array(keyword, value)
            for keyword, value in arguments.items()
            if isinstance(value, xr.DataArray | np.ndarray)
        }

    def add_grouping(self, grouping: Grouping) -> None:
        """Split the view by one more label, in all later calls."""
        self._view_code += self._spell_grouping(grouping)

    def call(
        self,
        method: str,
        first_arguments: str,
        keywords: Mapping[str, Any],
        group_by: Hashable | list[Hashable] | None = None,
    ) -> str:
        """Return the code that calls a method of the view, after a `groupby` if one is named.

        `first_arguments` is code already. Keywords that have their defaults are left out.
        """
        arguments = [first_arguments]
        for name, value in keywords.items():
            value_code = self._array_code.get(id(value), repr(value))
            if value_code != repr(_DEFAULTS.get(name)):
                arguments.append(f"{name}={value_code}")
        view_code = self._view_code
        if group_by is not None:
            view_code += f".groupby({group_by!r})"
        code = f"{view_code}.{method}({', '.join(arguments)})"
        if placeholders := dict.fromkeys(_PLACEHOLDER.findall(code)):
            code += f"  # Replace {' and '.join(placeholders)} with what you gave the explorer."
        return code

    def _name_of(self, value: Any, placeholder: str) -> str:
        """Return the name of the user's variable that holds an object, or else a placeholder."""
        return self._variable_names.get(id(value), placeholder)

    def _spell_array(self, keyword: str, value: xr.DataArray | np.ndarray) -> str:
        """Return code for an argument: the numbers of one vector or scalar, or else a name."""
        is_by_group = isinstance(value, xr.DataArray) and set(value.dims) - {COMPONENT}
        if value.ndim > 1 or is_by_group:
            return self._name_of(value, f"YOUR_{keyword.upper()}")
        return repr(np.asarray(value).tolist())

    def _spell_view(self, selection: Selection) -> str:
        """Return the chain of calls that makes a view from the data."""
        code = self._accessor_code
        if selection.scatter == "robust":
            code += ".robust()"
        for grouping in selection.groupings:
            code += self._spell_grouping(grouping)
        if selection.weights is not None:
            code += f".weighted({self._spell_values(selection.weights, 'YOUR_WEIGHTS')})"
        if nesting := selection.nesting:
            units = ", ".join(self._spell_labels(grouping) for grouping in nesting)
            # Several labels go in a list, but the lengths of blocks are keywords.
            is_list = len(nesting) > 1 and not nesting[0].block_length
            code += f".nested([{units}])" if is_list else f".nested({units})"
        return code

    def _spell_grouping(self, grouping: Grouping) -> str:
        """Return the call that makes some groups, such as ``.groupby('mix')``."""
        method = "groupby"
        if grouping.block_length:
            method = "coarsen"
        elif grouping.keeps_others:
            method = "resample"
        return f".{method}({self._spell_labels(grouping)})"

    def _spell_labels(self, grouping: Grouping) -> str:
        """Return the argument that makes some groups, such as ``'mix'`` or ``z=4``."""
        if grouping.given is not None:
            return self._spell_values(grouping.given, "YOUR_LABELS")
        return "YOUR_GROUPER" if _NOT_CODE.search(grouping.source_code) else grouping.source_code

    def _spell_values(self, values: xr.DataArray, placeholder: str) -> str:
        """Return code for labels or weights: a coordinate, a variable, or a call of `find_sets`."""
        data = self._data
        if values.name in data.coords and data[values.name].variable.equals(values.variable):
            return repr(values.name)
        are_unnamed_sets = id(values) not in self._variable_names and role_of(values) == "sets"
        if are_unnamed_sets and values.variable.equals(Statistics(data).find_sets().variable):
            renaming = "" if values.name == "set" else f".rename({values.name!r})"
            return f"{self._accessor_code}.find_sets(){renaming}"
        return self._name_of(values, placeholder)


def _names_by_id(variables: Mapping[str, Any]) -> dict[int, str]:
    """Return the first name of each object, by its `id`. A view has that of its `Selection`."""
    names: dict[int, str] = {}
    for name, value in variables.items():
        # IPython keeps earlier results under names such as _ and _3.
        if not name.startswith("_"):
            named = selection_of(value) if isinstance(value, Statistics) else value
            names.setdefault(id(named), name)
    return names
