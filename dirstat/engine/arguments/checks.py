"""Checks of the plain arguments that several methods share: proportions, counts and choices.

Each error gives the call that was most likely meant. `name` is the argument's keyword.
"""

from typing import Any

import numpy as np
import xarray as xr

from ...core.geometry import Array
from ...core.regions.kinds import REGIONS
from ...directions.attributes import DEGREES_PER_RADIAN, degrees_per
from ...messages import check_choice, warn

# The default of `tau` where a method takes several.
QUARTILES = (0.25, 0.5, 0.75)


def check_proportions(tau: Any, name: str = "tau") -> Array:
    """Return one or several numbers from 0 to 1, as an array of 0 or 1 dimensions."""
    try:
        proportions = np.asarray(tau, dtype=float)
    except (TypeError, ValueError):
        proportions = None
    if proportions is None or proportions.ndim > 1 or not proportions.size:
        raise TypeError(
            f"{name} must be a number or a list of numbers, not {tau!r}. Try {name}=0.5."
        )
    if np.asarray(tau).dtype == np.float32:
        # 0.07 in float32 is well over 7 in 100, so take the decimals that the user sees.
        proportions = np.asarray(tau).astype(str).astype(float)
    wrong = proportions[~((proportions >= 0) & (proportions <= 1))]
    if wrong.size:
        advice = _advice_for_percentages(proportions, name)
        raise ValueError(f"{name} is a proportion between 0 and 1, not {wrong[0]:g}. {advice}")
    return proportions


def _advice_for_percentages(values: Array, name: str) -> str:
    """Return the advice for values that are no proportions, which may be percentages."""
    if not ((values >= 0) & (values <= 100)).all():
        return f"Try {name}=0.5."
    meant = values / 100
    if name == "tau" and not values.ndim and values > 50:
        return f"It is the proportion outside: to enclose {values:g}%, use tau={1 - meant:g}."
    return f"Try {name}={meant.tolist()}."


def check_proportion(tau: Any, name: str = "tau") -> float:
    """Return a single number from 0 to 1."""
    proportions = check_proportions(tau, name)
    if proportions.ndim:
        raise TypeError(f"This method takes one {name} at a time. Try {name}={proportions[0]:g}.")
    return float(proportions)


def check_level(level: Any) -> float:
    """Return a confidence level, which lies strictly between 0 and 1."""
    level = check_proportion(level, "level")
    if not 0 < level < 1:
        raise ValueError(f"No interval has a confidence level of {level:g}. Try level=0.95.")
    return level


def check_count(count: Any, name: str, least: int, usual: int) -> int:
    """Return a whole number from `least` upward. The error suggests the `usual` one."""
    if not isinstance(count, int | np.integer) or count < least:
        raise ValueError(
            f"{name} must be a whole number, {least} or more, not {count!r}. Try {name}={usual}."
        )
    return int(count)


def check_kind(kind: Any) -> None:
    """Refuse an unknown kind of region."""
    check_choice("kind", kind, list(REGIONS))


def angles_in_radians(angles: xr.DataArray, name: str, degrees: bool) -> xr.DataArray:
    """Return the argument `name`, which is in degrees or in the unit that it states, in radians.

    NumPy's conversions keep the attribute `units`, so `degrees=False` outranks it, with a warning.
    """
    stated = angles.attrs.get("units")
    degrees_per_unit = degrees_per(str(stated))
    if degrees:
        return angles.astype(float) * ((degrees_per_unit or 1) / DEGREES_PER_RADIAN)
    if degrees_per_unit not in (None, DEGREES_PER_RADIAN):
        warn(
            f"The units of {name} are {stated!r}, but degrees=False, so it was taken as radians. "
            "Leave degrees out to use those units, or set them to 'radians'."
        )
    return angles.astype(float)
