"""Checks of the arguments that several methods share."""

from typing import Any

import numpy as np

from ...core.geometry import Array
from ...core.regions.kinds import REGIONS
from ...messages import check_choice

QUARTILES = (0.25, 0.5, 0.75)


def check_proportions(tau: Any, name: str = "tau") -> Array:
    """Return one or several shares as an array of 0 or 1 dimensions."""
    try:
        shares = np.asarray(tau, dtype=float)
    except (TypeError, ValueError):
        shares = np.empty(0)
    if shares.ndim > 1 or not shares.size:
        raise TypeError(
            f"{name} must be a number or a list of numbers, not {tau!r}. Try {name}=0.5."
        )
    if np.asarray(tau).dtype == np.float32:
        # 0.07 in float32 is well over 7 in 100.
        shares = np.asarray(tau).astype(str).astype(float)
    wrong = shares[~((shares >= 0) & (shares <= 1))]
    if wrong.size:
        meant = shares / 100 if ((shares >= 0) & (shares <= 100)).all() else np.array(0.5)
        advice = f"Try {name}={meant.tolist()}."
        if name == "tau" and not shares.ndim and 50 < shares <= 100:
            advice = f"It is the share outside: to enclose {shares:g}%, use tau={1 - meant:g}."
        raise ValueError(f"{name} is a share between 0 and 1, not {wrong[0]:g}. {advice}")
    return shares


def check_proportion(tau: Any, name: str = "tau") -> float:
    """Return a single share."""
    shares = check_proportions(tau, name)
    if shares.ndim:
        raise TypeError(f"This method takes one {name} at a time. Try {name}={shares[0]:g}.")
    return float(shares)


def check_level(level: Any) -> float:
    """Return a confidence level."""
    if not 0 < (level := check_proportion(level, "level")) < 1:
        raise ValueError(f"No interval has a confidence level of {level:g}. Try level=0.95.")
    return level


def check_kind(kind: Any) -> None:
    """Refuse an unknown form of contour."""
    check_choice("kind", kind, list(REGIONS))


def check_count(count: Any, name: str, least: int, usual: int) -> int:
    """Refuse anything but a whole number from `least` upward."""
    if not isinstance(count, int | np.integer) or count < least:
        raise ValueError(
            f"{name} must be a whole number, {least} or more, not {count!r}. Try {name}={usual}."
        )
    return int(count)
