"""The fold test."""

from collections.abc import Iterator
from typing import Any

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
from ...core.samples.passes import Ragged
from ...core.samples.portion import Portion
from ...directions.components import COMPONENT
from ...directions.marks import read_marks
from ...engine.arguments import PerDirection, check_count, check_proportion
from ...engine.fields import Field
from ...engine.layout import Dims, flatten
from ...engine.matching import numbers_for_each
from ...engine.names import SampleNames
from ...engine.selection import Selection
from ...messages import listing, progress
from ..geometry.rotation import untilt
from ..method import statistic
from ..resampling import call_seed

# Below this effective number of sites an interval gets a warning. See the rows with few sites on
# one limb in benchmarks/calibration/folds.py.
_MIN_DECIDING = 6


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

    The plain percentiles are too narrow for few sites, so dirstat leaves only the share Φ(t √(n
    / (n - 1))) beyond each limit. Here n is the effective number of sites, t is the (1 - level)
    / 2 quantile of Student's distribution with n - 1 degrees of freedom, and Φ is the normal
    distribution function. This widening is not part of the published test.

    References
    ----------
    Tauxe and Watson (1994), The fold test: an eigen analysis approach, Earth and Planetary
    Science Letters 122, 331-341.

    Examples
    --------
    >>> beds = np.tile([90, 270], 10), np.linspace(20, 60, 20)
    >>> level = dirstat.VonMisesFisher([1, 0, 1], 50).sample(20, rng=0)
    >>> folded = level.assign_coords(frame="ned").sph.untilt(*beds, fraction=-1)
    >>> found = folded.sph.fold_test(*beds, rng=0)
    >>> bool(0 < found.fraction_low < 1 < found.fraction_high)
    True
    """
    found = fold_test_with_curves(
        selection, dip_direction, dip, dim, level, degrees, n_resamples, rng
    )
    return found.drop_vars("curve")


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
    if not 0 < (level := check_proportion(level, "level")) < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level:g}. Try level=0.95.")
    check_count(n_resamples, "n_resamples", least=19, usual=999)
    selection, bedding = _with_bedding(selection, dip_direction, dip, degrees)
    computation = selection.computation(dim, nested=True)
    layout = computation.layout
    by_row = [
        flatten(each.set_dims(layout.order).transpose(*layout.order).values, layout.shape)
        for each in bedding
    ]

    record(
        "The fold test of Tauxe and Watson (1994) found the fraction of untilting with the largest "
        "eigenvalue of the orientation tensor."
    )
    seed = call_seed(rng)

    def task(found: Analysis) -> dict[str, Field]:
        n_samples = found.samples.n_samples
        tests = [Untilting(FRACTIONS * np.nan)] * n_samples
        counts, sites = np.zeros((2, n_samples), dtype=int)
        tightest = {}
        with progress("fold_test", n_samples * n_resamples, "draws") as bar:
            for at, beds in _beds(found, *by_row):
                key = int(sample_keys((beds.vectors.T * beds.shares()) @ beds.vectors))
                draws = Draws(n_resamples, np.random.default_rng([seed, key]), bar.update)
                tests[at] = fold.fold_test(beds, level, draws)
                counts[at], sites[at] = len(beds.sites), beds.sites.max() + 1
                if np.isfinite(best := tests[at].fraction) and not found.samples.nested:
                    tightest[at] = beds.untilted(np.array([best]))[:, 0]
        found.flag(sample_warnings.ALIKE_NEIGHBOURS, _are_alike(tightest, n_samples))
        each: Any = Untilting._make(map(np.array, zip(*tests, strict=True)))
        words = "fraction of untilting"
        return {
            "fraction": Field(each.fraction, f"best {words}"),
            "fraction_low": Field(each.low, f"low limit of the {words}"),
            "fraction_high": Field(each.high, f"high limit of the {words}"),
            "eigenvalue": Field(each.eigenvalue, "largest eigenvalue at the best fraction"),
            "count": Field(counts, "number of directions"),
            "n_units": Field(sites, "number of independent units"),
            "curve": Field(each.curve, "largest eigenvalue", ("_fraction",)),
            "_tail": Field(each.tail, ""),
            "_deciding": Field(each.deciding_sites, ""),
        }

    result = computation.per_sample(task)
    _warn_of_limits(result, layout.names(), n_resamples)
    unwanted = ["_tail", "_deciding", *([] if selection.nesting else ["n_units"])]
    return result.drop_vars(unwanted).assign_attrs(level=level)


def _with_bedding(
    selection: Selection, dip_direction: PerDirection, dip: PerDirection, degrees: bool
) -> tuple[Selection, list[xr.Variable]]:
    """Return the directions in memory, missing where the bedding is; and that, in radians."""
    read_marks(selection.data).require_3d("fold_test")
    selection = selection._replace(data=(data := selection.data.compute()))
    bedding = [
        numbers_for_each(selection, each, name, degrees).variable.to_base_variable().compute()
        for each, name in ((dip_direction, "dip_direction"), (dip, "dip"))
    ]
    if extra := [dim for each in bedding for dim in each.dims if dim not in data.dims]:
        raise ValueError(
            f"The bedding varies along {listing(extra[:1])}, which the directions do not. Give "
            "one for each direction, or name the coordinates that hold it."
        )
    # This checks the frame and the bedding, and warns of rows that were untilted before.
    untilted = untilt(selection, dip_direction, dip, degrees=degrees).variable.compute()
    kept = data.variable.where(untilted.notnull().all(COMPONENT)).transpose(*data.dims)
    return selection._replace(data=data.copy(data=kept.data)), bedding


def _vectors(portion: Portion) -> Ragged:
    return Ragged(portion.sizes, portion.vectors, portion.weights)


def _beds(found: Analysis, dip_direction: Array, dip: Array) -> Iterator[tuple[int, Beds]]:
    """Yield each sample that is not empty, with its rows of the bedding."""
    filled = np.flatnonzero(found.moments.size)
    gathered = found.samples.gather(_vectors, filled, rows=True)
    rows, offsets = np.asarray(gathered.rows), gathered.offsets
    origins = getattr(found.samples, "origins", None)
    rows = rows if origins is None else origins[rows]
    weights = np.ones(len(rows)) if gathered.weights is None else gathered.weights
    units = rows if gathered.units is None else gathered.units
    unassigned = np.zeros(found.samples.n_samples, dtype=bool)
    for at, start, end in zip(filled.tolist(), offsets[:-1], offsets[1:], strict=True):
        own = start + np.flatnonzero((weights[start:end] > 0) & (units[start:end] >= 0))
        unassigned[at] = len(own) < found.moments.size[at]
        if len(own):
            sites = np.unique(units[own], return_inverse=True)[1]
            bedding = dip_direction[rows[own]], dip[rows[own]]
            yield at, Beds(gathered.values.T[own], weights[own], sites, *bedding)
    found.flag(sample_warnings.NO_UNIT, unassigned)


def _are_alike(tightest: dict[int, Array], n_samples: int) -> Array:
    """Flag the samples whose neighbouring rows are alike even once the fold is undone."""
    sizes = np.array([len(tightest.get(at, ())) for at in range(n_samples)], dtype=int)
    vectors = np.concatenate([np.empty((0, 3)), *tightest.values()])
    level = Analysis(ArraySamples(vectors, axial=True, sizes=sizes))
    return neighbours_are_alike(level.samples, level.moments)


def _warn_of_limits(result: xr.Dataset, names: SampleNames, n_resamples: int) -> None:
    filled, is_flat = result["count"] > 0, result["fraction"].isnull()
    is_open = sum(np.isinf(result[f"fraction{end}"]) for end in ("", "_low", "_high")) > 0
    is_uneven = result["_deciding"] < np.minimum(_MIN_DECIDING, result["n_units"] / 2)
    limits = {
        "Untilting does not change how tight the directions are in {}, so the results are NaN. A "
        "fold test needs beds that differ in their tilt.": filled & is_flat,
        f"Fewer than {MIN_SITES} sites in {{}} are too few to resample, so the interval is "
        "NaN.": ~is_flat & (result["n_units"] < MIN_SITES),
        f"The best fraction or a limit lies beyond {FRACTIONS[0]:g} to {FRACTIONS[-1]:g} in {{}}, "
        "and is given as infinite. The beds may differ too little in their tilt, or dip_direction "
        "may hold strikes.": is_open,
        "A few sites account for most of the difference in tilt, or of the weight, in {}, so the "
        "interval may be too narrow. Add sites on the limb that has fewer.": is_uneven,
        f"{n_resamples} draws are too few for this level and so few sites in {{}}, so the interval "
        "is too narrow. Raise n_resamples.": ~is_uneven & (result["_tail"] * (n_resamples + 1) < 1),
    }
    names.warn({SampleWarning(text): np.flatnonzero(flags) for text, flags in limits.items()})
