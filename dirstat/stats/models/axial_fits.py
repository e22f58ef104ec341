"""Models that are made for axes, and the choice among all models."""

from typing import Any

import numpy as np
import xarray as xr

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.distributions.model import Model, ModelFit
from ...core.distributions.registry import MODELS, ModelName
from ...core.geometry import Array, canonical_axes, dot
from ...core.record import record
from ...directions.attributes import text
from ...directions.components import COMPONENT
from ...directions.marks import Marks
from ...engine.fields import Field, axis_coords
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, progress
from ..method import statistic
from ..resampling import independent, observations

# Below this size, a model with five parameters wins too often.
_MIN_FOR_AIC = 20
_FEW_FOR_AIC = sample_warnings.SampleWarning(
    f"There are fewer than {_MIN_FOR_AIC} independent directions in {{}}, so the AIC favours "
    "the models with more parameters, and can hardly tell the others apart.",
    "assumed",
)


def check_model(name: Any, marks: Marks) -> Model:
    """Return a model that suits the data."""
    check_choice("model", name, list(MODELS))
    model = MODELS[name]
    if model.needs_3d:
        marks.require_3d(f"model={name!r}")
    if model.needs_axes and not marks.axial:
        raise ValueError(
            f"The {model.name} distribution is for axes, but these directions have a sign. Use "
            "model='vmf' or 'kent', or if x and -x mean the same, data.assign_coords(axial=True)."
        )
    return model


def fit_model(model: Model, observed: Analysis) -> ModelFit:
    """Fit a model, and name the samples for which that fails."""
    fit = model.fit(observed.samples, observed.moments)
    is_degenerate = np.isnan(fit.log_density)
    no_maximum = sample_warnings.SampleWarning(
        f"No {model.name} distribution fits {{}}, where the directions are too few, balance out, "
        "or lie too much on one line or one great circle: its results are NaN."
    )
    observed.flag(no_maximum, is_degenerate)
    rough = sample_warnings.SampleWarning(
        f"The {model.name} fit has no clear maximum for {{}}, so it is rough."
    )
    observed.flag(rough, ~fit.converged & ~is_degenerate)
    return fit


def _log_likelihood(fit: ModelFit, observed: Analysis) -> Array:
    return np.asarray(fit.log_density * observed.moments.effective_size)


def _fit_axes(selection: Selection, dim: Dims, name: ModelName, called: str) -> xr.Dataset:
    computation, model = selection.computation(dim, nested=True), MODELS[name]
    marks, is_rotational = computation.marks, model.is_rotational
    marks.require_3d(called)

    def task(whole: Analysis) -> dict[str, Field]:
        observed, counts = observations(whole, ignore_signs=True)
        fit = fit_model(model, observed)
        center, across, along = canonical_axes(fit.frame[:, 2]), fit.shape[:, :2], fit.shape[:, 2:]
        if not marks.axial:
            center[dot(center, whole.moments.resultant) < -1e-12] *= -1
        if called == "fit_bingham":
            key, values, words = "kappa", across - along, "concentration"
        else:
            key, values, words = (
                "beta",
                across / along,
                "relative spread across the centre",
            )
        fields = {"center": Field(center, "principal axis", (COMPONENT,))}
        if is_rotational:
            fields["center"] = Field(center, "axis of symmetry", (COMPONENT,))
            fields[key] = Field(values[:, 0], words)
        else:
            axes = canonical_axes(fit.frame[:, :2])
            fields["axes"] = Field(axes, "principal axes", ("axis", COMPONENT))
            fields[key] = Field(values, words, ("axis",))
        return fields | {
            "log_likelihood": Field(_log_likelihood(fit, observed), "log likelihood"),
            **counts,
        }

    return computation.per_sample(task, coords=None if is_rotational else axis_coords(marks))


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def fit_bingham(selection: Selection, dim: Dims = None, *, rotational: bool = False) -> xr.Dataset:
    """Fit a Bingham distribution to each sample, by maximum likelihood (d = 3).

    It describes clusters and girdles of axes. It ignores any signs, so it also suits sites of
    both polarities. With `nested` it is a fit to the units' principal axes, and adds `n_units`.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    rotational : bool, default False
        True fits Watson's distribution, which is symmetric about one axis.

    Returns
    -------
    Dataset
        `center`, the major and minor `axes`, a `kappa` for each of the two, `log_likelihood`
        and `count`. The minor axis of a girdle is its pole. Watson's distribution has no `axes`
        and one `kappa`, which is negative for a girdle, whose pole `center` then is.

    See Also
    --------
    fit_acg : A model for axes with heavier tails.
    compare_models : Which distribution fits best.
    dirstat.Bingham : The distribution itself.

    Notes
    -----
    The density is proportional to exp(-κ₁ (x·γ₁)² - κ₂ (x·γ₂)²) for the `axes` γ₁ and γ₂, as
    published by Bingham (1974). Programs that leave out the minus signs report -κ. With κ₁ = κ₂
    it is proportional to exp(κ (x·μ)²), the distribution of Watson (1965).

    The axes are those of the orientation tensor, and κ is found from its eigenvalues, with a
    normalising constant that is integrated numerically. Axes on one great circle have no fit.
    `log_likelihood` is with respect to area on the whole sphere. With weights, it is the
    weighted mean of the log density times the effective sample size.

    References
    ----------
    Bingham (1974), An antipodally symmetric distribution on the sphere, The Annals of
    Statistics 2, 1201-1225.

    Watson (1965), Equatorial distributions on a sphere, Biometrika 52, 193-201.

    Examples
    --------
    >>> drawn = dirstat.Bingham([0, 0, 1], [4, 12]).sample(50_000, rng=0)
    >>> drawn.sph.fit_bingham().kappa.values.round()
    array([ 4., 12.])
    """
    author = "Watson (1965)" if rotational else "Bingham (1974)"
    record(f"The distribution of {author} was fitted by maximum likelihood.")
    return _fit_axes(selection, dim, "watson" if rotational else "bingham", "fit_bingham")


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def fit_acg(selection: Selection, dim: Dims = None, *, rotational: bool = False) -> xr.Dataset:
    """Fit an angular central Gaussian distribution to each sample (d = 3).

    It is what a flow makes of fibres that were isotropic, and has heavier tails than Bingham's.
    It ignores any signs. With `nested` it is a fit to the units' principal axes, and adds
    `n_units`.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    rotational : bool, default False
        True fits Schladitz's β distribution, which is symmetric about one axis.

    Returns
    -------
    Dataset
        `center`, the major and minor `axes`, a `beta` for each of the two, `log_likelihood` and
        `count`. A `beta` of 1 is isotropic, and a smaller one better aligned. Schladitz's
        distribution has no `axes` and one `beta`, which is above 1 for a girdle, whose pole
        `center` then is.

    See Also
    --------
    fit_bingham : A model for axes with lighter tails.
    compare_models : Which distribution fits best.
    dirstat.AngularCentralGaussian : The distribution itself.

    Notes
    -----
    It is the direction of a normal vector with the standard deviations β₁, β₂ and 1 along the
    `axes` and the `center`. For that vector's covariance A, the density is
    (xᵀA⁻¹x)^(-3/2) / (4π √det A). The likelihood is maximised by the iteration published
    by Tyler (1987). With β₁ = β₂ it is the distribution of Schladitz and others (2006).

    There is no fit to fewer than 4 axes, or if a third of them are the same, or if two thirds
    lie on one great circle. `log_likelihood` is with respect to area on the whole sphere. With
    weights, it is the weighted mean of the log density times the effective sample size.

    References
    ----------
    Tyler (1987), Statistical analysis for the angular central Gaussian distribution on the
    sphere, Biometrika 74, 579-589.

    Schladitz, Peters, Reinel-Bitzer, Wiegmann and Ohser (2006), Design of acoustic trim based
    on geometric modeling and flow simulation for non-woven, Computational Materials Science
    38, 56-66.

    Examples
    --------
    >>> drawn = dirstat.AngularCentralGaussian([0, 0, 1], 0.3).sample(50_000, rng=0)
    >>> round(drawn.sph.fit_acg(rotational=True).beta.item(), 2)
    0.3
    """
    form = ""
    if rotational:
        form = (
            ", in the rotationally symmetric form of Schladitz, Peters, Reinel-Bitzer, Wiegmann "
            "and Ohser (2006)"
        )
    record(
        "The angular central Gaussian distribution of Tyler (1987) was fitted by maximum "
        f"likelihood{form}."
    )
    return _fit_axes(selection, dim, "schladitz" if rotational else "acg", "fit_acg")


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def compare_models(selection: Selection, dim: Dims = None) -> xr.Dataset:
    """Fit every distribution that suits the data, and find each sample's best (d = 3).

    The best has a `delta_aic` of 0. One within about 2 of it does as well, and one beyond 10 is
    clearly worse. Even the best may fit badly, so check it with `goodness_of_fit`. With
    `nested` the models are fitted to the units' means.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.

    Returns
    -------
    Dataset
        `log_likelihood`, `aic` and `delta_aic` over `model`, and `count`. The models are "vmf"
        and "kent", and for axes also "watson", "bingham", "schladitz" and "acg".

    See Also
    --------
    fit_vmf, fit_kent, fit_bingham, fit_acg : The parameters of each model.
    goodness_of_fit : Whether a model fits at all.

    Notes
    -----
    The AIC is 2k - 2 ln L for the likelihood L, as published by Akaike (1974). The number k of
    parameters is 3 for "vmf", "watson" and "schladitz", and 5 for the others. For axes, "vmf"
    and "kent" have the density (f(x) + f(-x)) / 2, so that all likelihoods are comparable.

    With weights, ln L is the weighted mean of the log density times the effective sample size.
    That is dirstat's own rule, and is approximate.

    References
    ----------
    Akaike (1974), A new look at the statistical model identification, IEEE Transactions on
    Automatic Control 19, 716-723.

    Examples
    --------
    >>> drawn = dirstat.AngularCentralGaussian([0, 0, 1], [0.5, 0.2]).sample(600, rng=0)
    >>> drawn.sph.compare_models().aic.idxmin("model").item()
    'acg'
    """
    computation = selection.computation(dim, nested=True)
    computation.marks.require_3d("compare_models")
    if "model" in computation.layout.sizes:
        raise ValueError(
            "The result has a dimension named 'model', as the data have a label. Try "
            "data.rename(model='model_label') first."
        )
    record(
        "Distributions were fitted by maximum likelihood, and compared by the information "
        "criterion of Akaike (1974)."
    )
    names = [key for key in MODELS if computation.marks.axial or not MODELS[key].needs_axes]

    def task(whole: Analysis) -> dict[str, Field]:
        observed, counts = independent(whole)
        logs = np.empty((observed.samples.n_samples, len(names)))
        with progress("compare_models", len(names), "models") as bar:
            for at, name in enumerate(names):
                logs[:, at] = _log_likelihood(fit_model(MODELS[name], observed), observed)
                bar.update()
        observed.flag(_FEW_FOR_AIC, observed.moments.effective_size < _MIN_FOR_AIC - 1e-9)
        aic = 2 * np.array([MODELS[name].n_parameters for name in names]) - 2 * logs
        delta = aic - np.fmin.reduce(aic, axis=1, keepdims=True)
        return {
            "log_likelihood": Field(logs, "log likelihood", ("model",)),
            "aic": Field(aic, "Akaike's information criterion", ("model",)),
            "delta_aic": Field(delta, "AIC above the best model's", ("model",)),
            **counts,
        }

    return computation.per_sample(task, coords={"model": text(names)})
