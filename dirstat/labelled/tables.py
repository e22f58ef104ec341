"""Directions from tables."""

from collections.abc import Hashable, Sequence

import pandas as pd
import xarray as xr

from ..io.conventions import Frame, find_convention
from ..messages import closest, listing
from .construct import from_angles, from_vectors
from .model import COMPONENT, MARKS


def from_dataframe(
    df: pd.DataFrame,
    *,
    vector: Sequence[Hashable] | None = None,
    start: Sequence[Hashable] | None = None,
    end: Sequence[Hashable] | None = None,
    degrees: bool = True,
    axial: bool | None = None,
    frame: Frame = "xyz",
    **pair: Hashable,
) -> xr.DataArray:
    """Make directions from named columns. The other columns become coordinates.

    Examples
    --------
    >>> table = pd.DataFrame({"site": ["a"], "D": [90], "I": [0]})
    >>> dirstat.from_dataframe(table, dec="D", inc="I").values
    array([[0., 1., 0.]])
    """
    used = [*(vector or ()), *(start or ()), *(end or ()), *pair.values()]
    for name in used:
        if name not in df:
            raise KeyError(
                f"No column is named {name!r}; the table has {listing(df)}. "
                f"Try {closest(name, list(df))!r}."
            )
    if vector is not None:
        data = from_vectors(df[list(vector)], axial=axial, frame=frame, component=-1)
    elif start is not None and end is not None:
        chords = df[list(end)].to_numpy(float) - df[list(start)].to_numpy(float)
        data = from_vectors(chords, axial=axial is not False, frame=frame, component=-1)
    else:
        find_convention(pair, "from_dataframe")
        angles = {keyword: df[name].to_numpy() for keyword, name in pair.items()}
        data = from_angles(degrees=degrees, axial=axial, **angles)
    return data.assign_coords(
        {
            f"{name}_label" if name in (COMPONENT, *MARKS) else name: ("sample", column.to_numpy())
            for name, column in df.drop(columns=used).items()
        }
    )
