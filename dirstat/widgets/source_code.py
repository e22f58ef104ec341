"""The user's own spelling of a view, for the line of code that the explorer shows."""

from typing import Any

from ..stats.topic import selection_of
from ..stats.view import Statistics


def source_code(view: Statistics, variables: dict[str, Any]) -> str:
    """Return an expression for the view, in terms of the user's variables where it can."""

    def name_of(value: Any) -> str | None:
        return next((k for k, v in variables.items() if v is value and k[0] != "_"), None)

    if name := name_of(view):
        return name
    data, groupings, weights, _ = selection_of(view)
    code = f"{name_of(data) or 'data'}.sph"
    code += "".join(f".groupby({each.code})" for each in groupings)
    if weights is not None:
        coord = data.coords.get(weights.name)
        is_coord = coord is not None and coord.variable.equals(weights.variable)
        code += f".weighted({repr(weights.name) if is_coord else name_of(weights) or 'weights'})"
    return code
