"""Whole samples as points, which their labels can colour and arrange."""

from typing import Any

import xarray as xr

from ..directions.components import COMPONENT
from ..engine.selection import Selection
from .facets import Facets
from .keywords import Shared


def sample_facets(selection: Selection, counts: xr.DataArray, shared: Shared) -> Facets:
    """Return facets with a point for each sample that has directions.

    `counts` is a result's count, which keeps every label that is constant within each sample.
    """
    for keyword in ("hue", "row", "col", "annotate"):
        name: Any = shared.get(keyword)
        if name in selection.data.coords and name not in counts.coords:
            raise ValueError(
                f"{keyword}={name!r} needs one value for each sample, but {name!r} varies within "
                f"them. Add it to the groups, as in .sph.groupby({[*counts.dims, name]!r})."
            )
    # Only their labels matter, so the points may be any direction.
    anywhere = xr.DataArray([0.0, 0.0, 1.0], dims=COMPONENT)
    points = xr.ones_like(counts, dtype=float).where(counts > 0) * anywhere
    points = points.drop_attrs(deep=False).rename(None)
    points = points if counts.ndim else points.expand_dims("sample")
    return Facets(Selection(points), None, shared, kind=None)
