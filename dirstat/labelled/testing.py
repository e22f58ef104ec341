"""The accessor's tests of single samples."""

from typing import Any, get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.analysis import Analysis, Scatter
from ..core.geometry import Array
from ..core.inference import goodness, symmetry
from ..core.inference.symmetry import Null
from ..messages import check_choice
from .arguments import QUARTILES, Directions, check_shares, names_keywords
from .fields import Field, count_field
from .layout import Dims
from .model import describe
from .resampling import Resampling, note_undefined
from .selection import Selection


class Testing(Selection):
    """Symmetry and goodness of fit."""

    @names_keywords
    def symmetry_test(
        self,
        dim: Dims = None,
        *,
        null: Null = "rotational",
        calibrate: bool = True,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        n_resamples: int = 999,
        rng: Any = None,
    ) -> xr.Dataset:
        """Test whether each sample is round, or elliptical, about its centre.

        For d = 3 the statistic is Watson's U² of the longitudes about the centre, taken after
        the transform for the elliptical null. For d > 3 it is the scatter statistic of
        García-Portugués, Paindaveine and Verdebout (2020).

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        null : {"rotational", "elliptical"}, default "rotational"
            The symmetry to test. A small p-value speaks against it.
        calibrate : bool, default True
            Find the p-value by resampling, which allows for the fitted centre and shape. False
            gives the textbook p-value, as in the paper: about a fitted centre, Watson's almost
            never rejects.
        center, scatter : optional
            As in `fit`. A given centre must have been known before the data were seen.
        n_resamples : int, default 999
            The number of draws. The least p-value is 1 / (1 + n_resamples).
        rng : int or numpy.random.Generator, optional
            The source of randomness.

        Returns
        -------
        Dataset
            `statistic`, `pvalue` and `count`.

        Examples
        --------
        >>> oval = dirstat.Kent([0, 0, 1], 12, 5).sample(200, rng=0)
        >>> oval.sph.symmetry_test(null="rotational", rng=0).pvalue.item()
        0.001
        """
        check_choice("null", null, get_args(Null))
        if dim in get_args(Null) and dim not in self._data.dims:
            raise ValueError(f"The first argument is dim. Try symmetry_test(null={dim!r}).")
        job = self._job(dim, center, scatter)
        if job.space.dimension == 2:
            raise ValueError(
                "symmetry_test needs 3 or more components: a circle has no longitudes."
            )
        if job.space.dimension > 3 and (null, scatter) == ("elliptical", "robust"):
            raise ValueError(
                "The robust scatter makes the scatter statistic 0 for any data. For d > 3 use "
                "symmetry_test(null='elliptical', scatter='covariance')."
            )
        plan, seeds = Resampling.start(job, "symmetry_test", n_resamples, rng)
        name = "Watson's U²" if job.space.dimension == 3 else "scatter statistic"

        def task(found: Analysis, seeds: Array) -> dict[str, Field]:
            results = np.full((len(seeds), 2), np.nan)
            for at, member, draws in plan.members(found, seeds):
                results[at] = symmetry.symmetry_test(member, null, draws if calibrate else None)
            note_undefined(found, results)
            return {
                "statistic": Field(results[:, 0], name),
                "pvalue": Field(results[:, 1], f"{'' if calibrate else 'un'}calibrated p-value"),
                "count": count_field(found),
            }

        return job.per_sample(task, seeds).assign_attrs(null=f"{null} symmetry")

    @names_keywords
    def goodness_of_fit(
        self,
        dim: Dims = None,
        *,
        kappa: ArrayLike | None = None,
        tau: ArrayLike = QUARTILES,
        calibrate: bool = True,
        center: Directions | None = None,
        n_resamples: int = 999,
        rng: Any = None,
    ) -> xr.Dataset:
        """Test each sample's circular quantiles against those of a von Mises-Fisher law.

        This is the test of Ley, Sabbah and Verdebout (2014). It sees only angles to the centre,
        so `transform` elliptical data first. Trimmed data no longer follow the law that they
        came from: a `kappa` that fits them describes the core, not the population.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        kappa : float or list of float, optional
            Concentrations fixed beforehand. By default each sample's is estimated.
        tau : list of float, default (0.25, 0.5, 0.75)
            The shares outside the compared contours, strictly between 0 and 1.
        calibrate : bool, default True
            Simulate the p-value where the χ² law does not hold: for an estimated `kappa`, and
            with fewer than 100 directions between two contours. False always uses χ².
        center : array_like or DataArray, optional
            As in `fit`.
        n_resamples, rng : optional
            As in `symmetry_test`.

        Returns
        -------
        Dataset
            `statistic`, `pvalue`, `count` and `kappa`, which is a dimension if several are given.

        Examples
        --------
        >>> drawn = dirstat.VonMisesFisher([0, 0, 1], 9).sample(600, rng=0)
        >>> (drawn.sph.goodness_of_fit(kappa=[6, 9]).pvalue < 0.01).values
        array([ True, False])
        """
        shares = np.unique(check_shares(tau))
        if shares[0] == 0 or shares[-1] == 1:
            raise ValueError("The test has no use for tau = 0 or 1. Try tau=[0.25, 0.5, 0.75].")
        given = None if kappa is None else np.asarray(kappa, dtype=float)
        if given is not None and (given.ndim > 1 or not ((given >= 0) & (given < np.inf)).all()):
            raise ValueError(
                f"kappa must be finite and 0 or more, not {kappa!r}. Try kappa=[6, 7]."
            )
        if isinstance(kappa, xr.DataArray) and set(kappa.dims) - {"kappa"}:
            raise ValueError(
                "A kappa fitted to the same data was not fixed beforehand. Leave it out, as in "
                "goodness_of_fit(), to estimate it and allow for that."
            )
        nulls = [None] if given is None else given.reshape(-1).tolist()
        job = self._job(dim, center)
        plan, seeds = Resampling.start(job, "goodness_of_fit", n_resamples, rng)

        def task(found: Analysis, seeds: Array) -> dict[str, Field]:
            results = np.full((len(seeds), len(nulls), 3), np.nan)
            for at, member, draws in plan.members(found, seeds, len(nulls)):
                own = draws if calibrate else None
                results[at] = [
                    goodness.goodness_of_fit(member, each, shares, own) for each in nulls
                ]
            note_undefined(found, results)
            statistic, pvalue, fitted = np.moveaxis(
                results[:, 0] if given is None else results, -1, 0
            )
            dims = () if given is None else ("kappa",)
            return {
                "statistic": Field(statistic, "quantile statistic", dims),
                "pvalue": Field(pvalue, "p-value", dims),
                "count": count_field(found),
            } | ({"kappa": Field(fitted, "estimated concentration")} if given is None else {})

        result = job.per_sample(task, seeds).assign_attrs(null="von Mises-Fisher")
        if given is None:
            return result
        result = result.assign_coords(kappa=("kappa", nulls, describe("concentration")))
        return result if given.ndim else result.isel(kappa=0)
