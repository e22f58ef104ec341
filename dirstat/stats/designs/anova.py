"""Analysis of variance, for one or two labels."""

import math
from collections.abc import Hashable
from functools import reduce

import numpy as np
import xarray as xr

from ...core.designs.omnibus import averaging, centring, term_test
from ...core.geometry import Array
from ...core.record import record
from ...directions.attributes import describe, text
from ...directions.constructors import Directions
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, listing, suggest, warn
from ..method import statistic
from .units import QUANTITIES, UNBALANCED, UNTESTABLE, Of, Units, unbalanced_samples

# A term's projection has an entry for each pair of cells, and for this many it takes 800 MB.
_MAX_CELLS = 10_000
_LONG_NAMES = {
    "statistic": "F statistic",
    "df_numerator": "degrees of freedom of the term",
    "df_denominator": "degrees of freedom of its error",
    "pvalue": "p-value",
}


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def anova(
    selection: Selection,
    dim: Dims = None,
    *,
    of: Of = "median",
    reference: Directions | str | None = None,
    repeated: Hashable | None = None,
) -> xr.Dataset:
    """Test whether each label of the `groupby` matters, and whether two labels interact.

    Name the specimens or sites with `nested`. Without it, each direction is a unit. There may
    be at most 10,000 cells, which are the combinations of the labels' values.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`. Any that it
        leaves out get an analysis each.
    of : {"median", "spread", "alignment"}, default "median"
        What is measured in each unit: its median, its mean angle to that median, or its
        orientation number about `reference`.
    reference : array_like, DataArray or str, optional
        The axis of "alignment": one for all, one for each group, or one for each direction.
    repeated : str, optional
        A label that varies within units, such as the position when each specimen was
        measured at every position.

    Returns
    -------
    Dataset
        For each `term`, which is a label or "a:b" for the interaction of two: the F
        `statistic`, its `df_numerator` and `df_denominator`, and the `pvalue`. A label's own
        effect is averaged over the other label's values, each counting equally.

    See Also
    --------
    compare : Which pairs of samples differ, and by how much.
    regress : A trend along a numeric label.

    Notes
    -----
    A unit's summary is its median in a tangent plane, the log of its mean angle, or the logit
    of its orientation number. If any unit has fewer than 10 directions, the log or logit is
    taken of the whole cell's weighted mean, and angles are to the cell's median.
    The log or logit of a small unit's mean is biased, so each unit's is jackknifed.

    A cell is one combination of labels. Its n units have the mean summary b and the covariance
    S, and f = n - 1. The cells may differ in size and variance. A term with one contrast, of
    which C is one cell's part, has q = 1 entry, or 2 for a direction. With sums over cells::

        d = Σ C b    U = C S Cᵀ / n    V = Σ U    M = U V⁻¹
        ν = q (q + 1) / Σ ((tr M² + (tr M)²) / f)
        statistic = (ν - q + 1) dᵀV⁻¹d / (ν q)

    That is compared with the F distribution with q and ν - q + 1 degrees of freedom. It is
    Student's, Welch's or Hotelling's test of two cells (Krishnamoorthy and Yu, 2004).

    With more contrasts and few units V cannot be inverted reliably, so such a term takes a
    statistic of Box's kind. Stack the means in b and the S / n in the block diagonal V, and let
    T project onto the term's contrasts. For each cell's diagonal block M of TV::

        statistic = bᵀTb / tr TV        m₁ = (tr M)²    m₂ = tr M²
        u₁ = f ((f + 1) m₁ - 2 m₂) / ((f + 2) (f - 1))
        u₂ = f² (m₂ - m₁ / f) / ((f + 2) (f - 1))
        A = (tr TV)² + Σ (u₁ - m₁)
        df_numerator = A / (tr TVTV + Σ (u₂ - m₂))    df_denominator = A / Σ (u₂ / f)

    This is not Welch's ANOVA, which rejects too often with many small cells. It measures
    directions in degrees, so it is slow to find a shift across the way in which units vary
    most. The unbiased traces u, the summaries and the use for directions are dirstat's own.

    References
    ----------
    Krishnamoorthy and Yu (2004), Modified Nel and Van der Merwe test for the multivariate
    Behrens-Fisher problem, Statistics and Probability Letters 66, 161-169.

    Box (1954), Some theorems on quadratic forms applied in the study of analysis of variance
    problems, I, Annals of Mathematical Statistics 25, 290-302.

    Examples
    --------
    >>> study = dirstat.datasets.fibre_study()
    >>> cells = study.sph.groupby(["mix", "position"]).nested("specimen")
    >>> found = cells.anova(of="alignment", reference=[1, 0, 0], repeated="position")
    >>> found.term.values.tolist()
    ['mix', 'position', 'mix:position']
    """
    groupings = selection.groupings
    labels, sizes = [each.name for each in groupings], [len(each.labels) for each in groupings]
    _check_labels(labels, sizes, repeated)
    check_choice("of", of, list(QUANTITIES))
    measures = "" if repeated is None else f", with {repeated} as repeated measures"
    record(
        f"The effects of the labels on the {QUANTITIES[of]} were tested without assuming equal "
        f"variances{measures}."
    )
    units = Units(selection, dim, of, reference, check=True)
    layout = units.layout
    # The repeated label goes last, so that a row of samples holds the same units.
    order = sorted(range(len(labels)), key=lambda at: labels[at] == repeated)
    samples = np.arange(layout.n_samples).reshape(-1, *sizes)
    width = 1 if repeated is None else sizes[order[-1]]
    families = samples.transpose(0, *np.add(order, 1)).reshape(len(samples), -1, width)
    if repeated is not None:
        units.check_partners(families.reshape(-1, width), f"repeated={repeated!r}")
    elif len(labels) == 2 and units.is_nested:
        _warn_of_recurring_units(units, samples[0], labels)
    terms = [[0]] if len(labels) == 1 else [[0], [1], [0, 1]]
    rows = []
    for family in families:
        cells = units.cells(family)
        if of == "median":
            units.flagged[UNBALANCED].update(
                unbalanced_samples(family.ravel(), units.counts[family.ravel()])
            )
        units.note_unequal_counts(family.ravel())
        for term in terms:
            found = term_test(cells, _design(term, order, sizes))
            rows.append(found)
            if np.isnan(found.pvalue) and all(units.has_enough(*row) for row in family):
                units.flagged[UNTESTABLE].update(family.ravel())
    units.warn()
    shape = [*(layout.sizes[each] for each in layout.kept), len(terms)]
    variables = {
        name: ([*layout.kept, "term"], np.reshape(values, shape), describe(words))
        for (name, words), values in zip(_LONG_NAMES.items(), zip(*rows, strict=True), strict=True)
    }
    coords = layout.coords().to_dataset().drop_dims(labels).coords
    names = text([":".join(str(labels[at]) for at in term) for term in terms])
    return xr.Dataset(variables, coords, {"of": of}).assign_coords(term=names)


def _design(term: list[int], order: list[int], sizes: list[int]) -> Array:
    """Return the projection onto differences along the term's labels, and means along the rest."""
    parts = [centring(sizes[at]) if at in term else averaging(sizes[at]) for at in order]
    return reduce(np.kron, parts)


def _check_labels(labels: list[Hashable], sizes: list[int], repeated: Hashable | None) -> None:
    if not labels:
        raise ValueError(
            "anova tests the labels that the samples are grouped by. Try "
            ".sph.groupby(['mix', 'position']).nested('specimen').anova()."
        )
    if len(labels) > 2:
        raise ValueError(
            f"anova takes one or two labels, not {listing(labels)}. For a larger model, make a "
            "table with a row for each specimen, and fit it with statsmodels."
        )
    if math.prod(sizes) > _MAX_CELLS:
        raise ValueError(
            f"Grouping by {listing(labels)} makes {math.prod(sizes):,} cells, and anova takes at "
            f"most {_MAX_CELLS:,}. If a label names specimens or fibres, give it to .sph.nested() "
            "and not to groupby. If it is a quantity such as a depth, use regress, or group by "
            "bins of it."
        )
    if 1 in sizes:
        raise ValueError(
            f"{labels[sizes.index(1)]!r} has only one value, so it can have no effect. Leave it "
            "out of groupby."
        )
    if repeated is not None and repeated not in labels:
        raise ValueError(
            f"repeated must name a label of the groupby ({listing(labels)}), not {repeated!r}."
            + suggest("repeated={!r}".format, repeated, labels)
        )


def _warn_of_recurring_units(units: Units, samples: Array, labels: list[Hashable]) -> None:
    """Warn where units keep their names along one label only, as repeated measures do."""
    recurs = []
    for rows in (samples.T, samples):
        own = [np.concatenate([units.summaries.of(each).unit for each in row]) for row in rows]
        recurs.append(any(len(np.unique(each)) < len(each) for each in own))
    if sum(recurs) == 1:
        label = labels[recurs.index(True)]
        warn(
            f"The same units occur at several values of {label!r}, but are taken as independent. "
            f"If each was measured at all of them, use anova(repeated={label!r}). If they only "
            f"share their names, add {label!r} to the labels in nested()."
        )
