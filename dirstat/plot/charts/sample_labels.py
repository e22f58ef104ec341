"""Whole samples as points, which their labels can colour and arrange.

`plot.fabric` draws one point for each specimen, and `plot.compare` one row. There `hue`, `row` and
`col` do not split the directions further, but name a label of the samples, such as their mix.
"""

from collections.abc import Hashable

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
    """Return facets that have a point for each sample with any directions.

    Parameters
    ----------
    selection, dim
        The directions, and the dimensions that make up one sample.
    counts : DataArray
        The number of directions in each sample, labelled as a statistic's result is.
    options : Options
        Its `hue`, `row` and `col` arrange the points.
    annotate : str, optional
        A further label that the points must carry.
    """
    names = {"hue": options.hue, "row": options.row, "col": options.col, "annotate": annotate}
    for keyword, name in names.items():
        if name in selection.data.coords and name not in counts.coords:
            counts = counts.assign_coords({name: _label_of_samples(selection, dim, name, keyword)})
    # Only their labels matter, so the points may be any direction.
    any_direction = xr.DataArray([0.0, 0.0, 1.0], dims=COMPONENT)
    points = xr.ones_like(counts, dtype=float).where(counts > 0) * any_direction
    points = points.drop_attrs(deep=False).rename(None)
    if counts.ndim == 0:
        points = points.expand_dims("sample")
    return Facets(Selection(points), None, options, kind=None)


def _label_of_samples(selection: Selection, dim: Dims, name: Hashable, keyword: str) -> xr.Variable:
    """Return each sample's value of a coordinate that a result did not keep, such as a lazy one.

    `keyword` is the option that named the coordinate, for the error if it varies within a sample.
    """
    layout = selection.layout(dim)
    sizes = dict(zip(layout.order, layout.shape, strict=True))
    label_of_row = selection.data[name].variable.to_base_variable().set_dims(sizes).values.ravel()
    sample_of_row = layout.numbers()
    is_in_sample = sample_of_row >= 0
    by_sample = pd.Series(label_of_row[is_in_sample]).groupby(sample_of_row[is_in_sample])
    if by_sample.nunique().max() > 1:
        raise ValueError(
            f"{keyword}={name!r} needs one value for each sample, but {name!r} varies within "
            f"them. Add it to the groups, as in .sph.groupby({[*layout.sizes, name]!r})."
        )
    labels = by_sample.first().reindex(range(layout.n_samples)).to_numpy()
    return layout.per_sample(labels, (), {})
