"""The arguments that `from_volume` and `find_fibres` share."""

from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ..messages import check_choice
from .stack import AXES


def check_dark(dark: Any) -> None:
    """Refuse anything but a truth value, such as the text "False"."""
    if not isinstance(dark, bool | np.bool_):
        raise TypeError(f"dark must be True or False, not {dark!r}. Try dark=True.")


def as_mask(mask: Any, grey: xr.DataArray) -> Any:
    """Return None, True, "auto", a grey value as a float, or truth values along z, y and x."""
    if isinstance(mask, str):
        check_choice("mask", mask, ["auto"])
    if mask is None or mask is True or isinstance(mask, str):
        return mask
    if isinstance(mask, Real) and mask is not False:
        return float(mask)
    if isinstance(mask, xr.DataArray):
        mask = xr.align(grey, mask, join="exact")[1].broadcast_like(grey).transpose(*AXES).data
    if np.shape(mask) != grey.shape or getattr(mask, "dtype", None) != np.dtype(bool):
        raise ValueError(
            f"mask is a grey value, 'auto', or truth values in the volume's shape {grey.shape}, "
            f"such as volume > 140."
        )
    return mask
