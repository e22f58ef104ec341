"""Checks of the arguments that several methods share."""

from numbers import Real
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.ellipse.scatter import Ellipse
from ..core.geometry import Array, normalise
from ..core.regions.kinds import REGIONS
from ..directions.attributes import RADIAN
from ..directions.components import COMPONENT, in_xyz_order
from ..directions.constructors import Directions, as_directions
from ..directions.marks import Marks
from ..messages import check_choice
from .layout import Layout

QUARTILES = (0.25, 0.5, 0.75)
Bandwidth = float | xr.DataArray | None
# One value for all directions, a value for each, or the name of the coordinate that has them.
PerDirection = ArrayLike | xr.DataArray | str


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


def given_bandwidths(bandwidth: Bandwidth, layout: Layout, degrees: bool = True) -> Array:
    """Return each sample's bandwidth in radians, or NaN where none is given."""
    if isinstance(bandwidth, xr.DataArray) and not (bandwidth <= 0).any():
        widths = layout.align(bandwidth, [], "bandwidth")
        degrees = degrees and bandwidth.attrs.get("units") != "radians"
    elif bandwidth is None or (
        isinstance(bandwidth, Real | np.ndarray)
        and np.ndim(bandwidth) == 0
        and 0 < float(bandwidth) < np.inf
    ):
        widths = np.full(layout.n_samples, np.nan if bandwidth is None else float(bandwidth))
    else:
        raise ValueError(f"bandwidth must be an angle above 0, not {bandwidth}. Try bandwidth=5.")
    return widths / (RADIAN if degrees else 1)


def given_centers(
    center: Directions, layout: Layout, name: str = "center", is_axis: bool = False
) -> Array:
    """Return a known direction for each sample. Where only its axis counts, any will do."""
    given = given_directions(center, layout.marks, name, is_axis or layout.marks.axial)
    return layout.align(given, [COMPONENT], name)


def given_directions(value: Directions, marks: Marks, name: str, either_sort: bool) -> xr.DataArray:
    """Return unit vectors in the data's frame. A single one must have a direction."""
    if isinstance(value, xr.DataArray):
        # A direction names an axis without doubt; the reverse is refused unless `either_sort`.
        value = value.drop_vars("axial", errors="ignore") if either_sort else value
    elif np.ndim(value) == 1 and not np.isfinite(normalise(np.asarray(value, dtype=float))).all():
        raise ValueError(f"{name}={value!r} has no direction. Give a vector such as [0, 0, 1].")
    return as_directions(value, marks, name, "row")


def given_fit(fit: Any, layout: Layout, name: str = "fit") -> Ellipse:
    """Return a stored fit's ellipse for each sample."""
    if not isinstance(fit, xr.Dataset) or not {"center", "axes", "spread"} <= set(fit.data_vars):
        raise TypeError(
            "fit must be the Dataset that .sph.fit() returns, with center, axes and spread. "
            "Try transform(fit=data.sph.fit())."
        )
    layout.marks.require_like(fit, name)
    fit = in_xyz_order(fit)
    return Ellipse(
        layout.align(fit["center"], [COMPONENT], name),
        layout.align(fit["axes"], ["axis", COMPONENT], name),
        layout.align(fit["spread"], ["axis"], name),
    )


def check_count(count: Any, name: str, least: int, usual: int) -> int:
    """Refuse anything but a whole number from `least` upward."""
    if not isinstance(count, int | np.integer) or count < least:
        raise ValueError(
            f"{name} must be a whole number, {least} or more, not {count!r}. Try {name}={usual}."
        )
    return int(count)
