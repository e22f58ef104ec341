"""The QQ plot: a sample's quantile angles against those of a law or of other data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...core.analysis import Analysis
from ...core.distributions import fisher
from ...core.distributions.model import Model
from ...core.distributions.registry import ModelName
from ...core.geometry import Array
from ...core.regions.kinds import Kind
from ...core.regions.radial import CircularRegion
from ...directions.constructors import Directions, as_directions
from ...directions.marks import read_marks
from ...engine.fields import Field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from ...stats.models.distributions import Distribution, VonMisesFisher
from ...stats.models.fitting import check_model, fit_model
from ...stats.view import Statistics
from .. import style
from ..charts.chart import ChartFigure
from ..charts.concentration import fitted_kappa
from ..facets import Facets
from ..figure import Grid
from ..method import plot_method
from ..options import COLOURS, FIT, PANELS, POINTS, Options
from ..symbols import draw_points

# A given law's quantiles are read off this many seeded draws: good to about half a per cent.
_MODEL_DRAWS = 200_000


@plot_method(*PANELS, "hue", *COLOURS, *POINTS, *FIT)
def qq(
    selection: Selection,
    other: Distribution | Directions | None = None,
    dim: Dims = None,
    *,
    model: ModelName = "vmf",
    kind: Kind = "circular",
    **keywords: Any,
) -> Axes | Grid:
    """Draw the quantiles of the angle to the median against those of a model or of other data.

    If the two distributions agree, the points of this quantile-quantile plot lie along the
    diagonal. Points above it at the upper end show a heavier tail than expected.

    Parameters
    ----------
    other : distribution or DataArray, optional
        The distribution or the directions to compare with. Their angles are measured from their own
        centre. By default a `model` is fitted to each group.
    model : {"vmf", "kent", "watson", "bingham", "schladitz", "acg"}, default "vmf"
        The distribution to fit; see `compare_models`. For any but von Mises-Fisher's, the angles
        are those to its own centre or, if it is a girdle, to its great circle.
    kind : {"circular", "elliptical"}, default "circular"
        "circular" takes the angles as they are. "elliptical" takes them after the transform that
        turns elliptical contours into circles.

    Examples
    --------
    >>> model = dirstat.VonMisesFisher([0, 0, 1], 9)
    >>> model.sample(200, rng=0).sph.plot.qq(model).get_xlabel()
    'von Mises-Fisher, κ = 9 (°)'
    """
    options = Options(**keywords)
    check_choice("kind", kind, ("circular", "elliptical"))
    family = check_model(model, read_marks(selection.data))
    if model != "vmf" and (other is not None or kind != "circular" or options.center is not None):
        raise ValueError(
            f"The {family.name} distribution is fitted to the directions as they are, so leave out "
            "other, kind and center."
        )
    facets = Facets(selection, dim, options, kind="elliptical" if model == "vmf" else None)
    figure = ChartFigure(facets, options, overlay=True, aspect=0.9)
    count = int(np.clip(facets.counts.max(), 2, 100))
    shares = (np.arange(count) + 0.5) / count
    name = "circular_angle" if kind == "circular" else "minor_angle"
    if model == "vmf":
        observed = facets.by_sample(facets.statistics.quantile(shares, **facets.fit_keywords)[name])
        expected, words = _reference_angles(facets, other, shares, kind)
        center_name = facets.center_name
    else:
        observed, expected, center_name = _about_own_axis(facets, family, shares)
        words = f"fitted {family.name}"
    top = 1.04 * np.nanmax([observed, expected], initial=1e-9)
    after = "" if kind == "circular" else ", transformed"
    for ax, panel in figure.charts(f"{words} (°)", f"angle to the {center_name}{after} (°)"):
        for layer in panel.layers:
            at = np.stack([expected[layer.sample], observed[layer.sample]], axis=1)
            figure.name(
                ax, layer, draw_points(ax, at, layer.colour, options, 250, marker=layer.marker)
            )
        ax.axline((0, 0), slope=1, **style.guide())
        ax.set(xlim=(0, top), ylim=(0, top), box_aspect=1)
    figure.drawn_parts.add("points")
    figure.add_caption("Points lie on the diagonal where the two agree.")
    return figure.finish(
        f"the quantiles of the angle to the {center_name}{after}{',' if after else ''} of "
        f"{{data}}, against those of the {words}"
    )


def _about_own_axis(facets: Facets, model: Model, tau: Array) -> tuple[Array, Array, str]:
    """Return the samples' quantile angles in degrees, their models', and what they are to."""

    def task(whole: Analysis) -> dict[str, Field]:
        fit = fit_model(model, whole).about_own_axis()
        observed = CircularRegion(Analysis(whole.samples, fit.frame[:, 2])).size(tau)
        expected = [model.angle_quantiles(tau, row[None], whole.samples.axial) for row in fit.shape]
        angles = np.degrees(np.stack([observed, np.concatenate(expected)], axis=1))
        return {"angles": Field(angles, "", ("_of", "_tau")), "is_girdle": Field(fit.is_girdle, "")}

    fitted = facets.selection.computation(facets.dim).per_sample(task).compute()
    angles, is_girdle = facets.by_sample(fitted["angles"]), facets.by_sample(fitted["is_girdle"])
    angles = np.where(is_girdle[:, None, None], 90 - angles, angles)
    names = ["girdle" if flag else "centre" for flag in np.unique(is_girdle[facets.counts > 0])]
    return angles[:, 0], angles[:, 1], f"model's {' or '.join(names)}"


def _reference_angles(facets: Facets, other: Any, tau: Array, kind: Kind) -> tuple[Array, str]:
    """Return the reference's quantile angles in degrees, for sample × tau, and its name."""
    marks, name = facets.marks, "circular_angle" if kind == "circular" else "minor_angle"
    if other is None or isinstance(other, VonMisesFisher):
        if other is not None:
            words, kappa = f"von Mises-Fisher, κ = {other.kappa:g}", np.array([other.kappa])
        else:
            words = "fitted von Mises-Fisher"
            kappa = fitted_kappa(facets, transformed=kind != "circular")
        kappa = np.where(np.isfinite(kappa), kappa, np.nan)
        angles = np.degrees(fisher.angle_quantiles(kappa, tau, 3, marks.axial)[0])
    else:
        words, center = "other sample", None
        if isinstance(other, Distribution):
            words, center = type(other).__name__, other.center.values
            other = other.sample(_MODEL_DRAWS, rng=0).values
        view = Statistics(as_directions(other, marks, "other", "sample"))
        angles = view.quantile(tau, center=center, scatter=facets.fit_keywords["scatter"])[
            name
        ].values
    return np.broadcast_to(angles, (facets.n_samples, len(tau))), words
