"""The method `anova`: an analysis of variance for one or two labels of the `groupby`.

`units.py` makes a cell of each combination of the labels, and `core/designs/omnibus.py` tests each
term. This module arranges the samples into cells, and gives each term its projection matrix.
"""

import math
from collections.abc import Hashable
from functools import reduce

import numpy as np
import xarray as xr

from ...core.analysis import Scatter
from ...core.designs.omnibus import FTest, averaging, centring, count_contrasts, term_test
from ...core.geometry import Array
from ...core.record import record
from ...core.resampling.replicates import Draws
from ...directions.attributes import text_array, variable_attrs
from ...directions.constructors import Directions
from ...engine.layout import Dims, Layout
from ...engine.selection import Selection
from ...messages import listing, progress, suggest, warn
from ..method import statistic
from ..resampling import resample_count
from .measures import choose_quantity
from .terms import prepare_term
from .unit_checks import (
    MASKING,
    UNBALANCED,
    UNTESTABLE,
    check_pairing,
    effective_counts,
    flag_unit_sizes,
    flag_unseen_strays,
    masking_samples,
    unbalanced_samples,
)
from .units import Units

# A term's projection has an entry for each pair of cells, and for this many it takes 800 MB.
_MAX_CELLS = 10_000
# The long names of the attributes of an `FTest`.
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
    of: str = "median",
    reference: Directions | str | None = None,
    repeated: Hashable | None = None,
    tau: float = 0.5,
    scatter: Scatter | None = None,
) -> xr.Dataset:
    """Test whether each label of the `groupby` matters, and whether two labels interact.

    Name the specimens or sites with `nested`. Without it, each direction is a unit. There may
    be at most 10,000 cells, which are the combinations of the labels' values.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`. Any that it
        leaves out get an analysis each.
    of : str, default "median"
        What is measured in each unit: its median, or any measure that `summary` lists, such as
        "spread", "alignment", "xx" or "axis_ratio". The axis ratio and the contours' angles need
        `nested`.
    reference : array_like, DataArray or str, optional
        The axis of "alignment" or "hermans": one for all, for each group, or for each direction.
    repeated : str, optional
        A label that varies within units, such as the position when each specimen was
        measured at every position.
    tau : float, default 0.5
        The proportion of the directions outside the contour whose angle is tested.
    scatter : {"covariance", "robust"}, optional
        How the ellipse of an axis ratio or a semi-axis is estimated. The default is "covariance",
        or "robust" after `robust()`.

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
    A unit's summary is its median in a tangent plane, or its measure on the scale that `summary`
    gives. If any unit has fewer than 10 directions, the log or logit of a mean is taken of the
    whole cell's weighted mean, and angles are to the cell's median.

    Without `nested`, medians get a score test. Each cell is given the centre c that it would have
    under the null hypothesis, and a direction's summary is c + A u. Here u is its unit tangent at
    c, and A the inverse Hessian of the cell's smoothed mean angle. With `repeated`, the whole
    tangent vector takes the place of A u, so that a small change in each direction shows. It also
    does if a cell has fewer than ten directions, or over a fifth of them are the same.

    A cell is one combination of labels. Its n units have the mean summary b and the covariance
    S, and f = n - 1. The cells may differ in size and variance. A term with one contrast, of
    which C is one cell's part, has q = 1 entry, or 2 for a direction. With sums over cells::

        d = Σ C b    U = C S Cᵀ / n    V = Σ U    M = U V⁻¹
        ν = q (q + 1) / Σ ((tr M² + (tr M)²) / f)
        statistic = (ν - q + 1) dᵀV⁻¹d / (ν q)

    That is compared with the F distribution with q and ν - q + 1 degrees of freedom. For two
    cells it is the test of Krishnamoorthy and Yu (2004), which for q = 1 is Welch's. For one cell
    of pairs it is Student's or Hotelling's. The sums over more cells are dirstat's own extension.

    With more contrasts and few units V cannot be inverted reliably, so such a term takes the
    ANOVA-type statistic of Brunner, Dette and Munk (1997). Stack the means in b and the S / n in
    the block diagonal V, and let T project onto the term's contrasts. For each cell's diagonal
    block M of TV::

        statistic = bᵀTb / tr TV        m₁ = (tr M)²    m₂ = tr M²
        u₁ = f ((f + 1) m₁ - 2 m₂) / ((f + 2) (f - 1))
        u₂ = f² (m₂ - m₁ / f) / ((f + 2) (f - 1))
        A = (tr TV)² + Σ (u₁ - m₁)
        df_numerator = A / (tr TVTV + Σ (u₂ - m₂))    df_denominator = A / Σ (u₂ / f)

    This is not Welch's ANOVA, which rejects too often with many small cells. It measures
    directions in degrees, so it is slow to find a shift across the way in which units vary
    most. And one cell that is far smaller or more variable than the rest hides the differences
    between them, which the pairs of `compare` still find. A warning names such a small cell.
    The published degrees of freedom have m₁ and m₂ in place of the unbiased traces u₁ and u₂.
    Those traces, the summaries and the use for directions are dirstat's own.

    The means of single directions or small units can be very skewed. Unless each
    cell has 40 observations for each unit of their squared skewness, the p-value then comes from
    up to 999 permutations, each tested as above. They follow from the data, so a call repeats. A
    p-value below all of theirs is the larger of two from F, with separate and pooled variances.
    Such a test is exact if the cells are alike. If only their means agree, as when one has rare
    strays and the other a wider core, it needs several hundred directions in each. So does the test
    of an interaction, which warns of small, tight cells. Repeated measures, blocks of a field, and
    units that are large in one cell and small in another are not permuted, and warn likewise.

    References
    ----------
    Krishnamoorthy and Yu (2004), Modified Nel and Van der Merwe test for the multivariate
    Behrens-Fisher problem, Statistics and Probability Letters 66, 161-169.

    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Brunner, Dette and Munk (1997), Box-type approximations in nonparametric factorial designs,
    Journal of the American Statistical Association 92, 1494-1502.

    Examples
    --------
    >>> study = dirstat.datasets.fibre_study()
    >>> cells = study.sph.groupby(["mix", "position"]).nested("specimen")
    >>> effects = cells.anova(of="alignment", reference=[1, 0, 0], repeated="position")
    >>> effects.term.values.tolist()
    ['mix', 'position', 'mix:position']
    """
    n_levels = {grouping.name: len(grouping.labels) for grouping in selection.groupings}
    _check_labels(n_levels, repeated)
    quantity = choose_quantity(selection, of, reference, tau, scatter)
    measures = "" if repeated is None else f", with {repeated} as repeated measures"
    record(
        f"The effects of the labels on {quantity.scale_name} were tested without assuming equal "
        f"variances{measures}."
    )
    units = Units(selection, dim, quantity, check=True)

    labels = list(n_levels)
    # The repeated label goes last, so that neighbouring samples hold the same units.
    ordered_labels = sorted(labels, key=lambda label: label == repeated)
    samples = _arrange_samples(units.layout.n_samples, n_levels, ordered_labels, repeated)
    if repeated is not None:
        check_pairing(units, samples.reshape(-1, n_levels[repeated]), f"repeated={repeated!r}")
    elif len(labels) == 2 and units.is_nested:
        _warn_of_recurring_units(units, samples[0].reshape(*n_levels.values()), labels)

    terms = [[label] for label in labels]
    if len(labels) == 2:
        terms.append(labels)
    ordered_levels = {label: n_levels[label] for label in ordered_labels}
    with progress("anova", None, "draws") as bar:
        # The permutations take their seeds from the data, and not from this generator.
        draws = Draws(resample_count(None), np.random.default_rng(0), bar.update, is_automatic=True)
        tests = [_test_terms(units, by_cell, terms, ordered_levels, draws) for by_cell in samples]
    units.warn()
    return _labelled(tests, terms, labels, units.layout).assign_attrs(quantity.attrs, of=of)


def _check_labels(n_levels: dict[Hashable, int], repeated: Hashable | None) -> None:
    """Refuse labels, given with their numbers of values, that make no design that anova takes."""
    labels = list(n_levels)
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
    n_cells = math.prod(n_levels.values())
    if n_cells > _MAX_CELLS:
        raise ValueError(
            f"Grouping by {listing(labels)} makes {n_cells:,} cells, and anova takes at "
            f"most {_MAX_CELLS:,}. If a label names specimens or fibres, give it to .sph.nested() "
            "and not to groupby. If it is a quantity such as a depth, use regress, or group by "
            "bins of it."
        )
    for label in labels:
        if n_levels[label] == 1:
            raise ValueError(
                f"{label!r} has only one value, so it can have no effect. Leave it out of groupby."
            )
    if repeated is not None and repeated not in labels:
        raise ValueError(
            f"repeated must name a label of the groupby ({listing(labels)}), not {repeated!r}."
            + suggest("repeated={!r}".format, repeated, labels)
        )


def _arrange_samples(
    n_samples: int,
    n_levels: dict[Hashable, int],
    ordered_labels: list[Hashable],
    repeated: Hashable | None,
) -> Array:
    """Return the samples' numbers as analysis × cell × repeated measure.

    There is an analysis for each place along the dimensions that `dim` leaves out. Within it, the
    samples are numbered in the order of `n_levels`, and are put into that of `ordered_labels`.
    """
    by_label = np.arange(n_samples).reshape(-1, *n_levels.values())
    label_axes = [1 + list(n_levels).index(label) for label in ordered_labels]
    n_measures = 1 if repeated is None else n_levels[repeated]
    return by_label.transpose(0, *label_axes).reshape(len(by_label), -1, n_measures)


def _test_terms(
    units: Units,
    samples: Array,
    terms: list[list[Hashable]],
    n_levels: dict[Hashable, int],
    draws: Draws,
) -> list[FTest]:
    """Test each term, which is a list of labels, and flag the samples that need a warning.

    `samples` is cell × repeated measure, and runs through the labels in the order of `n_levels`.
    """
    numbers = samples.ravel()
    if units.measure.is_direction:
        units.flagged[UNBALANCED].update(unbalanced_samples(numbers, units.counts[numbers]))
    flag_unit_sizes(units, numbers)
    tests = []
    for labels in terms:
        projection = _projection(labels, n_levels)
        term = prepare_term(units, samples, projection, draws, _strata(labels, n_levels))
        if len(labels) == 2 and term.permutations is not None:
            # Cells with no interaction need not be alike, so these permutations are not exact.
            flag_unseen_strays(units, numbers)
        by_formula = term_test(term.cells, projection)
        pvalue = term.pvalue(by_formula.pvalue)
        tests.append(by_formula._replace(pvalue=pvalue))
        if count_contrasts(projection) > 1:
            sizes = effective_counts(units, numbers)
            units.flagged[MASKING].update(masking_samples(numbers, sizes, pvalue))
    # A cell with too few units has a warning of its own.
    if any(np.isnan(test.pvalue) for test in tests) and all(
        units.has_enough(*row) for row in samples
    ):
        units.flagged[UNTESTABLE].update(numbers)
    return tests


def _projection(term: list[Hashable], n_levels: dict[Hashable, int]) -> Array:
    """Return the projection onto differences along the term's labels, and means along the rest."""
    factors = [
        centring(count) if label in term else averaging(count) for label, count in n_levels.items()
    ]
    return reduce(np.kron, factors)


def _strata(term: list[Hashable], n_levels: dict[Hashable, int]) -> Array:
    """Return stratum × position: the numbers of the cells that differ only in the term's labels."""
    cells = np.arange(math.prod(n_levels.values())).reshape(*n_levels.values())
    term_axes = [list(n_levels).index(label) for label in term]
    by_stratum = np.moveaxis(cells, term_axes, range(-len(term), 0))
    return by_stratum.reshape(-1, math.prod(n_levels[label] for label in term))


def _warn_of_recurring_units(units: Units, samples: Array, labels: list[Hashable]) -> None:
    """Warn where units keep their names along just one of two labels, as repeated measures do.

    `samples` holds the samples' numbers as first label × second label.
    """
    recur_along_first = any(_have_unit_in_common(units, column) for column in samples.T)
    recur_along_second = any(_have_unit_in_common(units, row) for row in samples)
    if recur_along_first != recur_along_second:
        label = labels[0] if recur_along_first else labels[1]
        warn(
            f"The same units occur at several values of {label!r}, but are taken as independent. "
            f"If each was measured at all of them, use anova(repeated={label!r}), and if they only "
            f"share their names, add {label!r} to the labels in nested()."
        )


def _have_unit_in_common(units: Units, samples: Array) -> bool:
    """Return whether any unit is in more than one of the samples with these numbers."""
    all_units = np.concatenate([units.summaries.of(sample).unit for sample in samples])
    return len(np.unique(all_units)) < len(all_units)


def _labelled(
    tests: list[list[FTest]], terms: list[list[Hashable]], labels: list[Hashable], layout: Layout
) -> xr.Dataset:
    """Return analysis × term of tests along the dimensions that `dim` leaves out, and `term`."""
    dims = [*layout.kept, "term"]
    shape = [*(layout.sizes[dim] for dim in layout.kept), len(terms)]
    table = np.array(tests).reshape(*shape, len(FTest._fields))
    variables = {
        name: (dims, table[..., column], variable_attrs(_LONG_NAMES[name]))
        for column, name in enumerate(FTest._fields)
    }
    coords = layout.coords().to_dataset().drop_dims(labels).coords
    term_names = text_array([":".join(map(str, term)) for term in terms])
    return xr.Dataset(variables, coords).assign_coords(term=term_names)
