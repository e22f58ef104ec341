"""Whole samples as points, which their labels can colour and arrange."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import xarray as xr

from ...directions.components import COMPONENT
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..facets import Facets
from ..options import Options


def sample_facets(
    selection: Selection,
    dim: Dims,
    counts: xr.DataArray,
    options: Options,
    annotate: Hashable | None = None,
) -> Facets:
    """Return facets with a point for each sample that has directions. `counts` is a result's."""
    names: dict[str, Any] = {
        "hue": options.hue,
        "row": options.row,
        "col": options.col,
        "annotate": annotate,
    }
    for keyword, name in names.items():
        if name in selection.data.coords and name not in counts.coords:
            counts = counts.assign_coords({name: _label(selection, dim, name, keyword)})
    # Only their labels matter, so the points may be any direction.
    anywhere = xr.DataArray([0.0, 0.0, 1.0], dims=COMPONENT)
    points = xr.ones_like(counts, dtype=float).where(counts > 0) * anywhere
    points = points.drop_attrs(deep=False).rename(None)
    points = points if counts.ndim else points.expand_dims("sample")
    return Facets(Selection(points), None, options, kind=None)


def _label(selection: Selection, dim: Dims, name: str, keyword: str) -> xr.Variable:
    """Return each sample's value of a coordinate that a result did not keep, such as a lazy one."""
    layout = selection.layout(dim)
    sizes = dict(zip(layout.order, layout.shape, strict=True))
    values = selection.data[name].variable.to_base_variable().set_dims(sizes).values.ravel()
    numbers = layout.numbers()
    by_sample = pd.Series(values[numbers >= 0]).groupby(numbers[numbers >= 0])
    if by_sample.nunique().max() > 1:
        raise ValueError(
            f"{keyword}={name!r} needs one value for each sample, but {name!r} varies within "
            f"them. Add it to the groups, as in .sph.groupby({[*layout.sizes, name]!r})."
        )
    labels = by_sample.first().reindex(range(layout.n_samples)).to_numpy()
    return layout.per_sample(labels, (), {})
