"""The method `fold_test`, of whether directions are older or younger than the fold of their beds.

`core/hypotheses/fold.py` tests one sample. This module gives each direction its bedding, warns, and
labels the results. `plot.fold_test` draws the same results.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.dependence.neighbours import neighbours_are_alike
from ...core.geometry import Array, Seed
from ...core.hypotheses import fold
from ...core.hypotheses.fold import FRACTIONS, MIN_SITES, Beds, Untilting
from ...core.record import record
from ...core.resampling.replicates import Draws, sample_keys
from ...core.sample_warnings import SampleWarning
from ...core.samples.in_memory import ArraySamples
from ...core.samples.passes import all_vectors
from ...directions.components import COMPONENT
from ...directions.marks import read_marks
from ...engine.arguments.checks import check_count, check_proportion
from ...engine.arguments.per_direction import PerDirection, numbers_for_each
from ...engine.fields import Field
from ...engine.layout import Dims, flatten
from ...engine.names import SampleNames
from ...engine.selection import Selection
from ...messages import listing, progress
from ..geometry.rotation import untilt
from ..method import statistic
from ..resampling import DEFAULT_RESAMPLES, MIN_RESAMPLES, call_seed

# Below this effective number of sites an interval gets a warning. See the rows with few sites on
# one limb in benchmarks/calibration/folds.py.
_MIN_DECIDING_SITES = 6

_FLAT = SampleWarning(
    "Untilting does not change how tight the directions are in {}, so the results are NaN. A "
    "fold test needs beds that differ in their tilt."
)
_FEW_SITES = SampleWarning(
    f"Fewer than {MIN_SITES} sites in {{}} are too few to resample, so the interval is NaN."
)
_INFINITE = SampleWarning(
    f"The best fraction or a limit lies beyond {FRACTIONS[0]:g} to {FRACTIONS[-1]:g} in {{}}, "
    "and is given as infinite. The beds may differ too little in their tilt, or dip_direction "
    "may hold strikes."
)
_FEW_DECIDING_SITES = SampleWarning(
    "A few sites account for most of the difference in tilt, or of the weight, in {}, so the "
    "interval may be too narrow. Add sites on the limb that has fewer."
)


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def fold_test(
    selection: Selection,
    dip_direction: PerDirection,
    dip: PerDirection,
    dim: Dims = None,
    *,
    level: float = 0.95,
    degrees: bool = True,
    n_resamples: int = 999,
    rng: Seed = None,
) -> xr.Dataset:
    """Find the fraction of untilting at which the directions are tightest, with its interval.

    An interval that contains 1 and not 0 says that the directions are older than the fold. One
    that contains 0 and not 1 says that they are younger. Both polarities may be mixed.

    Start from geographic directions (frame "ned"). Each row is a site, and the interval needs
    at least 8 sites. If rows are specimens, name their sites with `nested`: each site then
    counts once, or by the mean of its weights. Chunked data are loaded into memory.

    Parameters
    ----------
    dip_direction, dip : str, array_like or DataArray
        The bedding, or the coordinates that hold it. An overturned bed has a dip above 90°. The
        bedding is taken as exact, and errors in it bias the fraction toward 0.
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    level : float, default 0.95
        The confidence level.
    degrees : bool, default True
        False for bedding in radians.
    n_resamples : int, default 999
        How many times the sites are resampled, each with its bedding.
    rng : int or Generator, optional
        A seed, to get the same interval again.

    Returns
    -------
    Dataset
        `fraction`, which is 1 for level beds, with `fraction_low` and `fraction_high`; the
        `eigenvalue` there; `count`; and with `nested`, `n_units`. The search runs from -0.5
        to 1.5, and on while the eigenvalue rises. Beyond -2 or 3 a fraction is infinite.

    See Also
    --------
    untilt : Apply the tilt correction, or a fraction of it.
    plot.fold_test : The eigenvalue against the fraction.

    Notes
    -----
    The fraction f maximises the largest eigenvalue of the orientation tensor of
    ``untilt(dip_direction, dip, fraction=f)``. The sites are bootstrapped with their bedding,
    and the interval lies between two percentiles of the replicates' best fractions. This is the
    test published by Tauxe and Watson (1994).

    The plain percentiles are too narrow for few sites, so dirstat leaves only the proportion
    Φ(t √(n / (n - 1))) beyond each limit. Here n is the effective number of sites, t is the
    (1 - level) / 2 quantile of Student's distribution with n - 1 degrees of freedom, and Φ is the
    normal distribution function. This widening is not part of the published test.

    References
    ----------
    Tauxe and Watson (1994), The fold test: an eigen analysis approach, Earth and Planetary
    Science Letters 122, 331-341.

    Examples
    --------
    >>> beds = np.tile([90, 270], 10), np.linspace(20, 60, 20)
    >>> level = dirstat.VonMisesFisher([1, 0, 1], 50).sample(20, rng=0)
    >>> folded = level.assign_coords(frame="ned").sph.untilt(*beds, fraction=-1)
    >>> test = folded.sph.fold_test(*beds, rng=0)
    >>> bool(0 < test.fraction_low < 1 < test.fraction_high)
    True
    """
    result = fold_test_with_curves(
        selection, dip_direction, dip, dim, level, degrees, n_resamples, rng
    )
    return result.drop_vars("curve")


def fold_test_with_curves(
    selection: Selection,
    dip_direction: PerDirection,
    dip: PerDirection,
    dim: Dims,
    level: float,
    degrees: bool,
    n_resamples: int,
    rng: Seed,
) -> xr.Dataset:
    """Return `fold_test`'s result, and as `curve` the eigenvalue at each of `FRACTIONS`."""
    level = check_proportion(level, "level")
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level:g}. Try level=0.95.")
    check_count(n_resamples, "n_resamples", least=MIN_RESAMPLES, usual=DEFAULT_RESAMPLES)
    selection, bedding = _with_bedding(selection, dip_direction, dip, degrees)
    computation = selection.computation(dim, nested=True)
    layout = computation.layout
    bedding_by_row = [flatten(layout.arrange(angle), layout.shape) for angle in bedding]
    record(
        "The fold test of Tauxe and Watson (1994) found the fraction of untilting with the largest "
        "eigenvalue of the orientation tensor."
    )
    seed = call_seed(rng)

    def task(analysis: Analysis) -> dict[str, Field]:
        n_samples = analysis.samples.n_samples
        tests = [Untilting(FRACTIONS * np.nan)] * n_samples
        n_directions = np.zeros(n_samples, dtype=int)
        n_sites = np.zeros(n_samples, dtype=int)
        best_untilted = {}
        with progress("fold_test", n_samples * n_resamples, "draws") as bar:
            for number, beds in _iter_beds(analysis, *bedding_by_row):
                tensor = (beds.vectors.T * beds.proportions()) @ beds.vectors
                sample_rng = np.random.default_rng([seed, int(sample_keys(tensor))])
                test = fold.fold_test(beds, level, Draws(n_resamples, sample_rng, bar.update))
                tests[number] = test
                n_directions[number] = len(beds.sites)
                n_sites[number] = beds.sites.max() + 1
                if np.isfinite(test.fraction) and not analysis.samples.nested:
                    best_untilted[number] = beds.untilted(np.array([test.fraction]))[:, 0]
        analysis.flag(sample_warnings.ALIKE_NEIGHBOURS, _are_alike(best_untilted, n_samples))
        return _fields(tests, n_directions, n_sites)

    result = computation.per_sample(task)
    _warn_of_limits(result, layout.names(), n_resamples)
    result = result.drop_vars(["_tail", "_deciding_sites"]).assign_attrs(level=level)
    return result if selection.nesting else result.drop_vars("n_units")


def _with_bedding(
    selection: Selection, dip_direction: PerDirection, dip: PerDirection, degrees: bool
) -> tuple[Selection, list[xr.Variable]]:
    """Return the selection in memory, and its dip directions and dips in radians.

    A direction that has no bedding is made missing.
    """
    read_marks(selection.data).require_3d("fold_test")
    data = selection.data.compute()
    selection = selection._replace(data=data)
    bedding = []
    for name, given in (("dip_direction", dip_direction), ("dip", dip)):
        radians = numbers_for_each(selection, given, name, degrees)
        bedding.append(radians.variable.to_base_variable().compute())
    extra_dims = [dim for angle in bedding for dim in angle.dims if dim not in data.dims]
    if extra_dims:
        raise ValueError(
            f"The bedding varies along {listing(extra_dims[:1])}, which the directions do not. "
            "Give one for each direction, or name the coordinates that hold it."
        )
    # This checks the frame and the bedding, and warns of rows that were untilted before.
    untilted = untilt(selection, dip_direction, dip, degrees=degrees).variable.compute()
    kept = data.variable.where(untilted.notnull().all(COMPONENT)).transpose(*data.dims)
    return selection._replace(data=data.copy(data=kept.data)), bedding


def _iter_beds(analysis: Analysis, dip_direction: Array, dip: Array) -> Iterator[tuple[int, Beds]]:
    """Yield the number of each sample that is not empty, and its directions with their bedding.

    The bedding is in radians, with an entry for each row of the layout. Without `nested`, each row
    is a site. Samples with rows in no site are flagged at the end.
    """
    samples = analysis.samples
    filled = np.flatnonzero(analysis.moments.size)
    gathered = samples.gather(all_vectors, filled, rows=True)
    rows = np.asarray(gathered.rows)
    if isinstance(samples, ArraySamples) and samples.origins is not None:
        # Moving windows hold copies of the layout's rows.
        rows = samples.origins[rows]
    weights = np.ones(len(rows)) if gathered.weights is None else gathered.weights
    units = rows if gathered.units is None else gathered.units
    offsets = gathered.offsets
    lacks_sites = np.zeros(samples.n_samples, dtype=bool)
    for number, start, end in zip(filled.tolist(), offsets[:-1], offsets[1:], strict=True):
        kept = start + np.flatnonzero((weights[start:end] > 0) & (units[start:end] >= 0))
        lacks_sites[number] = len(kept) < analysis.moments.size[number]
        if len(kept):
            _, sites = np.unique(units[kept], return_inverse=True)
            vectors = gathered.values.T[kept]
            kept_rows = rows[kept]
            beds = Beds(vectors, weights[kept], sites, dip_direction[kept_rows], dip[kept_rows])
            yield number, beds
    analysis.flag(sample_warnings.NO_UNIT, lacks_sites)


def _are_alike(untilted: dict[int, Array], n_samples: int) -> Array:
    """Return for each sample whether neighbouring rows are alike even once the fold is undone.

    `untilted` has direction × 3 for the samples that are to be checked, by their rising numbers.
    """
    sizes = np.array([len(untilted.get(number, ())) for number in range(n_samples)], dtype=int)
    vectors = np.concatenate([np.empty((0, 3)), *untilted.values()])
    # Polarity plays no part in the test, so the rows are taken as axes.
    analysis = Analysis(ArraySamples(vectors, axial=True, sizes=sizes))
    return neighbours_are_alike(analysis.samples, analysis.moments)


def _fields(tests: list[Untilting], n_directions: Array, n_sites: Array) -> dict[str, Field]:
    """Label each sample's test and counts. Names that start with "_" serve only the warnings."""
    columns = dict(zip(Untilting._fields, map(np.array, zip(*tests, strict=True)), strict=True))
    return {
        "fraction": Field(columns["fraction"], "best fraction of untilting"),
        "fraction_low": Field(columns["low"], "low limit of the fraction of untilting"),
        "fraction_high": Field(columns["high"], "high limit of the fraction of untilting"),
        "eigenvalue": Field(columns["eigenvalue"], "largest eigenvalue at the best fraction"),
        "count": Field(n_directions, "number of directions"),
        "n_units": Field(n_sites, "number of independent units"),
        "curve": Field(columns["curve"], "largest eigenvalue", ("_fraction",)),
        "_tail": Field(columns["tail"], ""),
        "_deciding_sites": Field(columns["deciding_sites"], ""),
    }


def _warn_of_limits(result: xr.Dataset, names: SampleNames, n_resamples: int) -> None:
    """Warn of the samples in a result whose interval is missing, infinite or too narrow."""
    few_draws = SampleWarning(
        f"{n_resamples} draws are too few for this level and so few sites in {{}}, so the interval "
        "is too narrow. Raise n_resamples."
    )
    n_sites = result["n_units"]
    has_fraction = result["fraction"].notnull()
    fractions = result[["fraction", "fraction_low", "fraction_high"]].to_dataarray("_limit")
    is_infinite = (abs(fractions) == np.inf).any("_limit")
    is_uneven = result["_deciding_sites"] < np.minimum(_MIN_DECIDING_SITES, n_sites / 2)
    n_draws_beyond_limit = result["_tail"] * (n_resamples + 1)
    is_flagged = {
        _FLAT: (result["count"] > 0) & ~has_fraction,
        _FEW_SITES: has_fraction & (n_sites < MIN_SITES),
        _INFINITE: is_infinite,
        _FEW_DECIDING_SITES: is_uneven,
        # Uneven weights also thin the tail, and then more sites are the remedy.
        few_draws: ~is_uneven & (n_draws_beyond_limit < 1),
    }
    names.warn({warning: np.flatnonzero(flags) for warning, flags in is_flagged.items()})
