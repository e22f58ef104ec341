"""The steps that the fits of every model share: choosing it, fitting it, and its likelihood.

They serve the `fit_...` methods, `compare_models`, `goodness_of_fit` and `plot.qq`. The models
themselves are in `core.distributions`.
"""

import numpy as np

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.distributions.model import Model, ModelFit
from ...core.distributions.registry import MODELS, ModelName
from ...core.geometry import Array
from ...directions.marks import Marks
from ...messages import check_choice, progress


def check_model(name: ModelName, marks: Marks) -> Model:
    """Return the model with this name, and refuse one that does not suit data with these marks."""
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


def fit_with_progress(model: Model, observed: Analysis) -> ModelFit:
    """Fit a model to every sample, with a progress bar if that takes long."""
    with progress(f"{model.name} fit", observed.samples.n_samples, "samples") as bar:
        return model.fit(observed.samples, observed.moments, bar.update)


def fit_model(model: Model, observed: Analysis) -> ModelFit:
    """Fit a model to every sample, and flag those for which the fit fails or does not converge."""
    fit = fit_with_progress(model, observed)
    is_degenerate = np.isnan(fit.log_density)
    no_maximum = sample_warnings.SampleWarning(
        f"No {model.name} distribution fits {{}}, where the directions are too few, balance out, "
        "or lie too much on one line or one great circle: its results are NaN."
    )
    observed.flag(no_maximum, is_degenerate)
    not_converged = sample_warnings.SampleWarning(
        f"The {model.name} fit has no clear maximum for {{}}, so it is rough."
    )
    observed.flag(not_converged, ~fit.converged & ~is_degenerate)
    return fit


def log_likelihood(fit: ModelFit, observed: Analysis) -> Array:
    """Return for each sample its weighted mean log density times its effective size."""
    return np.asarray(fit.log_density * observed.moments.effective_size)
