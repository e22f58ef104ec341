"""The test of a distribution's fit."""

from typing import Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.distributions.model import Model
from ...core.distributions.registry import ModelName
from ...core.geometry import Array, Seed
from ...core.hypotheses import goodness
from ...core.record import record
from ...core.resampling.replicates import MIN_SAMPLE_SIZE
from ...directions.attributes import describe
from ...directions.constructors import Directions
from ...engine.arguments import QUARTILES, check_proportions
from ...engine.computation import Computation
from ...engine.fields import Field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from ..method import statistic
from ..resampling import Resampling, TestedSamples
from .axial_fits import check_model


@statistic(units="counted", weights="refused", axes="unsigned", altered="warned")
def goodness_of_fit(
    selection: Selection,
    dim: Dims = None,
    *,
    model: ModelName = "vmf",
    kappa: ArrayLike | None = None,
    tau: ArrayLike = QUARTILES,
    kind: Literal["circular", "elliptical"] = "circular",
    calibrate: bool = True,
    center: Directions | None = None,
    rounding: ArrayLike | None = None,
    n_resamples: int = 999,
    rng: Seed = None,
) -> xr.Dataset:
    """Test each sample's quantiles against those of a distribution.

    The test of "vmf" sees only the angles to the centre. Give it the data as they were
    measured, neither trimmed nor transformed. With `nested` it tests the units' means.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    model : {"vmf", "kent", "watson", "bingham", "schladitz", "acg"}, default "vmf"
        The distribution; see `compare_models`. Any but von Mises-Fisher's is always fitted to
        the sample, so it takes no `kappa`, `kind`, `calibrate` or `center`.
    kappa : float or list of float, optional
        Concentrations fixed beforehand. By default each sample's is estimated.
    tau : list of float, default (0.25, 0.5, 0.75)
        The shares outside the compared contours, strictly between 0 and 1. Any `model` but
        "vmf" is compared at 0.05 and 0.95 too.
    kind : {"circular", "elliptical"}, default "circular"
        Test the angles as they are, or after the transform, allowing for its being fitted.
        `kappa` is then that of the minor axis.
    calibrate : bool, default True
        Simulate the p-value where χ² is not accurate: for an estimated `kappa`, and
        with fewer than 100 directions between two contours. False always uses χ².
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    rounding : float or (float, float), optional
        The step in degrees to which the angles were rounded, or one for the bearing and one for
        the tilt. By default it is detected from the data; 0 takes the angles as exact.
    n_resamples : int, default 999
        The number of simulated samples. The least simulated p-value is 1 / (1 + n_resamples).
    rng : int or numpy.random.Generator, optional
        A seed or generator, to get the same result again.

    Returns
    -------
    Dataset
        `statistic`, `pvalue`, `count`, `rounding` and for "vmf" `kappa`, which is a dimension
        if several are given.

    See Also
    --------
    symmetry_test : Whether the sample is round, which this test does not check.
    fit_vmf : The estimate of κ.
    compare_models : Which distribution fits best.
    plot.qq : Where the fit fails.

    Notes
    -----
    Let ĉ be the sample's quantiles of x·μ at the m values τ of `tau`, c those of the
    distribution, and f its density of x·μ. The statistic is TᵀV⁻¹T, where::

        Tᵢ = √n (ĉᵢ - cᵢ)    Vᵢⱼ = (min(τᵢ, τⱼ) - τᵢ τⱼ) / (f(cᵢ) f(cⱼ))

    For a κ that was fixed beforehand, it tends to χ² with m degrees of freedom. The test is
    published by Ley, Sabbah and Verdebout (2014); we derived this form from the asymptotic
    normality of their quantiles. Hauch and Redenbach (2022) apply it after the transform.

    The simulated p-value is dirstat's own. Samples are drawn from the null distribution, and
    are stretched, rounded and fitted as the data were.

    For the other models, which are dirstat's own extension, the angles are those to the fitted
    centre or, for a girdle, to its pole. Tᵢ is then √n times the error in the model's share
    within the sample's quantile, and V has no divisor. For "bingham" and "acg", the statistic
    is the sum of those about the centre and about the minor axis. For "watson" and "schladitz",
    it also has the term 4n (tr S² - ½), where S is the mean of uuᵀ over the unit tangents u, so
    that an oval sample fails.

    References
    ----------
    Ley, Sabbah and Verdebout (2014), A new concept of quantiles for directional data and the
    angular Mahalanobis depth, Electronic Journal of Statistics 8, 795-816.

    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Examples
    --------
    >>> drawn = dirstat.VonMisesFisher([0, 0, 1], 9).sample(600, rng=0)
    >>> (drawn.sph.goodness_of_fit(kappa=[6, 9]).pvalue < 0.01).values
    array([ True, False])
    """
    check_choice("kind", kind, ("circular", "elliptical"))
    shares = np.unique(check_proportions(tau))
    if shares[0] == 0 or shares[-1] == 1:
        raise ValueError("Each tau must lie strictly between 0 and 1. Try tau=[0.25, 0.5, 0.75].")
    given = None if kappa is None else np.asarray(kappa, dtype=float)
    if given is not None and (given.ndim > 1 or not ((given >= 0) & (given < np.inf)).all()):
        raise ValueError(f"kappa must be finite and 0 or more, not {kappa!r}. Try kappa=[6, 7].")
    if isinstance(kappa, xr.DataArray) and set(kappa.dims) - {"kappa"}:
        raise ValueError(
            "A kappa fitted to the same data was not fixed beforehand. Leave it out, as in "
            "goodness_of_fit(), to estimate it and allow for that."
        )
    nulls = [None] if given is None else given.reshape(-1).tolist()
    computation = selection.computation(dim, center, nested=True)
    plan, variance_fractions = Resampling.start(
        computation, "goodness_of_fit", n_resamples, rng, rounding, corrects_blocks=False
    )
    family = check_model(model, computation.marks)
    if model != "vmf":
        if kappa is not None or center is not None or kind != "circular" or not calibrate:
            raise ValueError(
                f"The {family.name} distribution is fitted to the sample, and its p-value is "
                "simulated, so leave out kappa, kind, calibrate and center."
            )
        return _test_fitted(computation, family, shares, plan, variance_fractions)

    def task(found: Analysis, variance_fractions: Array) -> dict[str, Field]:
        results = np.full((len(variance_fractions), len(nulls), 3), np.nan)
        members = TestedSamples(
            plan, found, variance_fractions, least_units=MIN_SAMPLE_SIZE, rounds=len(nulls)
        )
        for at, member, draws in members:
            tested = member.of_unit_means()
            results[at] = [
                goodness.goodness_of_fit(tested, each, shares, kind, draws, calibrate)
                for each in nulls
            ]
        members.note_undefined(results)
        statistic, pvalue, fitted = np.moveaxis(results[:, 0] if given is None else results, -1, 0)
        dims = () if given is None else ("kappa",)
        return {
            "statistic": Field(statistic, "quantile statistic", dims),
            "pvalue": Field(pvalue, "p-value", dims),
            **members.fields(),
        } | ({"kappa": Field(fitted, "estimated concentration")} if given is None else {})

    concentration = "estimated" if given is None else "given"
    about = "the median" if center is None else "a given centre"
    record(
        f"The fit of a von Mises-Fisher distribution with {concentration} concentration was tested "
        f"by its {kind} quantiles about {about} (Ley, Sabbah and Verdebout, 2014)."
    )
    result = computation.per_sample(task, variance_fractions).assign_attrs(null="von Mises-Fisher")
    if given is None:
        return result
    result = result.assign_coords(kappa=("kappa", nulls, describe("concentration")))
    return result if given.ndim else result.isel(kappa=0)


def _test_fitted(
    computation: Computation, model: Model, tau: Array, plan: Resampling, variance_fractions: Array
) -> xr.Dataset:
    def task(whole: Analysis, variance_fractions: Array) -> dict[str, Field]:
        # These models need no one cluster, so the warnings on the sample's shape do not apply.
        plain = Analysis(whole.samples, thorough=False)
        results = np.full((len(variance_fractions), 2), np.nan)
        members = TestedSamples(plan, plain, variance_fractions, least_units=MIN_SAMPLE_SIZE)
        for at, member, draws in members:
            results[at] = goodness.fit_of_model(member.of_unit_means(), model, tau, draws)
        members.note_undefined(results)
        whole.flags |= plain.flags
        whole.flags.pop(sample_warnings.NOT_CONVERGED, None)
        return {
            "statistic": Field(results[:, 0], "quantile statistic"),
            "pvalue": Field(results[:, 1], "p-value"),
            **members.fields(),
        }

    record(
        f"The fit of the {model.name} distribution was tested by the quantiles of the angles to "
        "its axes, after Ley, Sabbah and Verdebout (2014), with a new fit to each replicate."
    )
    return computation.per_sample(task, variance_fractions).assign_attrs(null=model.name)
