"""The methods `fit_bingham` and `fit_acg`, which fit the distributions that are made for axes.

The estimators are in `core.distributions`, and `directed_fits.py` has the other two fits.
"""

from collections.abc import Callable

import numpy as np
import xarray as xr

from ...core.analysis import Analysis
from ...core.distributions.model import Model
from ...core.distributions.registry import MODELS
from ...core.geometry import Array, canonical_axes, dot
from ...core.record import record
from ...directions.components import COMPONENT
from ...engine.computation import Computation
from ...engine.fields import Field, axis_coords
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..method import statistic
from ..resampling import observations
from .fitting import fit_model, log_likelihood

# A resultant whose part along an axis is smaller than this favours neither end, but for rounding.
_BALANCED = 1e-12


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
    computation = selection.computation(dim, nested=True)
    computation.marks.require_3d("fit_bingham")
    model = MODELS["watson" if rotational else "bingham"]
    # Adding one number to all three concentrations changes nothing, so the centre's is made 0.
    return _fit_axial_model(computation, model, "kappa", "concentration", relative=np.subtract)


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
    computation = selection.computation(dim, nested=True)
    computation.marks.require_3d("fit_acg")
    model = MODELS["schladitz" if rotational else "acg"]
    # Scaling all three standard deviations alike changes nothing, so the centre's is made 1.
    long_name = "relative spread across the centre"
    return _fit_axial_model(computation, model, "beta", long_name, relative=np.divide)


def _fit_axial_model(
    computation: Computation,
    model: Model,
    parameter_name: str,
    long_name: str,
    *,
    relative: Callable[[Array, Array], Array],
) -> xr.Dataset:
    """Return each sample's fit of a model that has a parameter for each of three principal axes.

    The variable `parameter_name` holds those of the major and the minor axis, made `relative` to
    that of the centre. A rotationally symmetric model has only one, and no `axes`.
    """
    marks = computation.marks

    def task(analysis: Analysis) -> dict[str, Field]:
        observed, count_fields = observations(analysis, ignore_signs=True)
        fit = fit_model(model, observed)
        # The frame and the shape list the major axis, the minor axis and the centre.
        centers = canonical_axes(fit.frame[:, 2])
        if not marks.axial:
            # The fit ignores signs, but the centre is given on the side where the data point.
            centers[dot(centers, analysis.moments.resultant) < -_BALANCED] *= -1
        parameters = relative(fit.shape[:, :2], fit.shape[:, 2:])
        if model.is_rotational:
            fields = {
                "center": Field(centers, "axis of symmetry", (COMPONENT,)),
                parameter_name: Field(parameters[:, 0], long_name),
            }
        else:
            axes = canonical_axes(fit.frame[:, :2])
            fields = {
                "center": Field(centers, "principal axis", (COMPONENT,)),
                "axes": Field(axes, "principal axes", ("axis", COMPONENT)),
                parameter_name: Field(parameters, long_name, ("axis",)),
            }
        fields["log_likelihood"] = Field(log_likelihood(fit, observed), "log likelihood")
        return fields | count_fields

    return computation.per_sample(task, coords=None if model.is_rotational else axis_coords(marks))
