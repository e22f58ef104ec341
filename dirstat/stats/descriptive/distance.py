"""Which samples are alike."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from ...core.distance import energy_distances
from ...core.geometry import normalise
from ...core.sample_warnings import EMPTY, SampleWarning
from ...core.samples.passes import check_weights
from ...directions.attributes import describe
from ...engine.layout import Dims, Layout, flatten
from ...engine.selection import Selection
from ...messages import listing, suggest
from ..method import statistic

# A matrix of this side takes 200 MB.
_MAX_SAMPLES = 5000
_TOO_FEW = SampleWarning("There are fewer than two directions in {}, so its distances are NaN.")
_BLURRED = SampleWarning(
    "So many directions had to be gathered into cells, and those are coarse beside the spread of "
    "{}, whose distances to similar samples are therefore rough. Measure fewer samples at a time.",
    "misleading",
)


@statistic(
    units="irrelevant",
    weights="frequencies",
    axes="unsigned",
    altered="described",
    leaves_one_out=True,
)
def distance(
    selection: Selection, dim: Dims = None, *, along: Hashable | None = None
) -> xr.DataArray:
    """Measure how unlike each sample is to every other, by their energy distance.

    It grows with any difference, whether of the centre, the spread or the shape. So the sample
    with the largest mean distance to the others is the odd one out. Lazy data are loaded.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component` and `along`.
    along : str, optional
        The label or dimension whose samples are measured against one another, separately
        within any others. It is needed only if the samples have several labels.

    Returns
    -------
    DataArray
        A symmetric matrix, over the label and the same name with "_other". Samples from one
        distribution are 0 apart on average, so small values can be negative.

    See Also
    --------
    plot.distance : The matrix as a picture.
    compare : With ``of="distribution"``, whether a distance is more than chance.

    Notes
    -----
    The distance is 2 A - B - C, where A is the mean separation of a direction of the first
    sample from one of the second, and B and C are those between two different directions of
    one sample, as published by Rizzo and Székely (2010). The separation is the chord, or for
    axes the sine of the angle. With weights, each pair counts by the product of its weights.

    Beyond 12,000 directions in all, the largest samples are gathered into 4,000 small cells, in
    which each has an equal part. The smallest, up to 8,000 directions in all, stay exact. A
    sample that is too tight for its cells gets a warning.

    References
    ----------
    Rizzo and Székely (2010), DISCO analysis: a nonparametric extension of analysis of variance,
    Annals of Applied Statistics 4, 1034-1055.

    Examples
    --------
    >>> distances = dirstat.datasets.fibre_specimens().sph.groupby("specimen").distance()
    >>> distances.mean("specimen_other").idxmax().item()
    'D'
    """
    layout = selection.layout(selection.dim_across(dim, along))
    layout.refuse_overlaps()
    along, other = _checked_label(layout, along)
    vectors = normalise(np.asarray(layout.vectors).reshape(-1, layout.marks.dimension))
    weights = flatten(1.0 if layout.weights is None else layout.weights, layout.shape)
    numbers, is_direction = layout.numbers(), ~np.isnan(vectors[:, 0])
    check_weights(weights[is_direction])
    counts = is_direction & (weights > 0) & (numbers >= 0)
    every = layout.per_sample(np.arange(layout.n_samples), (), {}).transpose(..., along)
    families, size = every.values.reshape(-1, every.shape[-1]), every.shape[-1]
    # Each direction's family, and its sample's place in that.
    family, place = np.divmod(np.argsort(families.ravel())[numbers], size)
    matrices = np.empty((len(families), size, size))
    is_blurred = np.empty(families.shape, dtype=bool)
    for at in range(len(families)):
        rows = np.flatnonzero(counts & (family == at))
        own = vectors[rows], weights[rows].astype(float), place[rows]
        matrices[at], is_blurred[at] = energy_distances(*own, size, layout.marks.axial)
    unknown = families[np.isnan(np.einsum("fii->fi", matrices))]
    is_empty = ~np.isin(unknown, numbers[counts])
    layout.names().warn(
        {EMPTY: unknown[is_empty], _TOO_FEW: unknown[~is_empty], _BLURRED: families[is_blurred]}
    )
    result = xr.DataArray(
        matrices.reshape(*every.shape, size),
        layout.coords(),
        [*every.dims, other],
        name="distance",
        attrs=describe("energy distance"),
    )
    return result.assign_coords({other: (other, result[along].variable.to_base_variable().data)})


def _checked_label(layout: Layout, along: Hashable | None) -> tuple[Hashable, str]:
    """Return the label along which the samples lie, and the name of its copy."""
    labels = list(layout.sizes)
    if not labels:
        raise ValueError(
            "distance needs several samples. Try .sph.groupby('specimen').distance() for a label, "
            "or .sph.distance(along='specimen') for a dimension."
        )
    if along not in labels and (along is not None or len(labels) > 1):
        fix = suggest("distance(along={!r})".format, along, labels)
        raise ValueError(
            f"The samples lie along {listing(labels)}, and along must name one of those."
            + (fix or f" Try distance(along={labels[-1]!r}).")
        )
    along = labels[0] if along is None else along
    if layout.sizes[along] > _MAX_SAMPLES:
        raise ValueError(
            f"That would measure {layout.sizes[along]:,} samples against one another, and the "
            f"limit is {_MAX_SAMPLES:,}. Check that dim names the dimensions within one sample."
        )
    if f"{along}_other" in layout.data.coords:
        raise ValueError(
            f"The result needs the name '{along}_other', which the data already have. Rename that "
            "coordinate first."
        )
    return along, f"{along}_other"
