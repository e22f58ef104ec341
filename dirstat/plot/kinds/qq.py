"""`plot.qq`: a sample's quantile angles against those of a distribution or of other data."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ...core.analysis import Analysis
from ...core.distributions import fisher
from ...core.distributions.model import Model
from ...core.distributions.registry import ModelName
from ...core.ellipse.kurtosis import FAR_DIRECTIONS
from ...core.geometry import Array
from ...core.regions.kinds import Kind
from ...core.regions.radial import CircularRegion
from ...directions.constructors import Directions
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

# A given distribution's quantiles are read off this many seeded draws, to about half a per cent.
_MODEL_DRAWS = 200_000
# A sample is drawn by at most this many quantiles. More would merge into a line.
_MAX_QUANTILES = 100
# The symbols are as large as those of a cloud of this many points. Chosen by eye.
_SIZED_AS_CLOUD_OF = 250
# For each `kind`, the variable of `quantile` that is drawn. The transform makes an ellipse a circle
# with the radius of its minor semi-axis.
_ANGLE_OF_KIND = {"circular": "circular_angle", "elliptical": "minor_angle"}


class _Quantiles(NamedTuple):
    """The two coordinates of the points, and what the axes call them.

    Attributes
    ----------
    observed, expected : array of sample × tau
        The quantile angles of the data, and of what they are compared with, in degrees.
    center_name : str
        What the angles are measured from.
    expected_name : str
        What the data are compared with.
    """

    observed: Array
    expected: Array
    center_name: str
    expected_name: str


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
    check_choice("kind", kind, tuple(_ANGLE_OF_KIND))
    family = check_model(model, read_marks(selection.data))
    if model != "vmf" and (other is not None or kind != "circular" or options.center is not None):
        raise ValueError(
            f"The {family.name} distribution is fitted to the directions as they are, so leave out "
            "other, kind and center."
        )
    if kind == "circular":
        selection = selection.ignoring(FAR_DIRECTIONS)
    facets = Facets(selection, dim, options, kind=kind if model == "vmf" else None)
    figure = ChartFigure(facets, options, overlay=True, aspect=0.9)
    figure.drawn_parts.add("points")
    n_quantiles = int(np.clip(facets.counts.max(), 2, _MAX_QUANTILES))
    taus = (np.arange(n_quantiles) + 0.5) / n_quantiles
    if model == "vmf":
        quantiles = _about_median(facets, other, taus, kind)
    else:
        quantiles = _about_fitted_axis(facets, family, taus)

    # Both axes end a little beyond the largest angle, and have a length even if all angles are 0.
    limit = 1.04 * np.nanmax([quantiles.observed, quantiles.expected], initial=1e-9)
    angle_name = f"angle to the {quantiles.center_name}"
    if kind == "elliptical":
        angle_name += ", transformed"
    for ax, panel in figure.charts(f"{quantiles.expected_name} (°)", f"{angle_name} (°)"):
        for layer in panel.layers:
            xy = np.column_stack(
                [quantiles.expected[layer.sample], quantiles.observed[layer.sample]]
            )
            cloud = draw_points(
                ax, xy, layer.colour, options, _SIZED_AS_CLOUD_OF, marker=layer.marker
            )
            figure.add_layer_entry(ax, layer, cloud)
        ax.axline((0, 0), slope=1, **style.guide())
        ax.set(xlim=(0, limit), ylim=(0, limit), box_aspect=1)
    figure.add_caption("Points lie on the diagonal where the two agree.")
    closing_comma = "," if kind == "elliptical" else ""
    return figure.finish(
        f"the quantiles of the {angle_name}{closing_comma} of {{data}}, against those of the "
        f"{quantiles.expected_name}"
    )


def _about_median(
    facets: Facets, other: Distribution | Directions | None, taus: Array, kind: Kind
) -> _Quantiles:
    """Return the quantile angles to each sample's centre, with those of `other`.

    Without `other`, a von Mises-Fisher distribution is fitted to each sample.
    """
    angle = _ANGLE_OF_KIND[kind]
    observed = facets.by_sample(facets.statistics.quantile(taus, **facets.fit_keywords)[angle])
    if other is None:
        name = "fitted von Mises-Fisher"
        kappas = fitted_kappa(facets, transformed=kind == "elliptical")
        expected = _fisher_quantiles(kappas, taus, facets.marks.axial)
    elif isinstance(other, VonMisesFisher):
        name = f"von Mises-Fisher, κ = {other.kappa:g}"
        expected = _fisher_quantiles(np.array([other.kappa]), taus, facets.marks.axial)
    elif isinstance(other, Distribution):
        name = type(other).__name__
        draws = facets.selection_of(other.sample(_MODEL_DRAWS, rng=0).values).ignoring(
            FAR_DIRECTIONS
        )
        expected = Statistics(*draws).quantile(taus, center=other.center.values)[angle].values
    else:
        name = "other sample"
        expected = Statistics(*facets.selection_of(other)).quantile(taus)[angle].values
    return _Quantiles(observed, np.broadcast_to(expected, observed.shape), facets.center_name, name)


def _fisher_quantiles(kappas: Array, taus: Array, axial: bool) -> Array:
    """Return kappa × tau of von Mises-Fisher's quantile angles in degrees; NaN if κ is infinite."""
    kappas = np.where(np.isfinite(kappas), kappas, np.nan)
    return np.degrees(fisher.angle_quantiles(kappas, taus, 3, axial)[0])


def _about_fitted_axis(facets: Facets, model: Model, taus: Array) -> _Quantiles:
    """Fit a model to each sample, and return the quantile angles to its centre or its girdle."""

    def task(analysis: Analysis) -> dict[str, Field]:
        samples = analysis.samples
        fit = fit_model(model, analysis).about_own_axis()
        observed = CircularRegion(Analysis(samples, fit.frame[:, 2])).size(taus)
        expected = [model.angle_quantiles(taus, shape[None], samples.axial) for shape in fit.shape]
        return {
            "observed": Field(np.degrees(observed), "", ("_tau",)),
            "expected": Field(np.degrees(np.concatenate(expected)), "", ("_tau",)),
            "is_girdle": Field(fit.is_girdle, ""),
        }

    result = facets.selection.computation(facets.dim).per_sample(task).compute()
    is_girdle = facets.by_sample(result["is_girdle"])
    angles = np.stack([facets.by_sample(result["observed"]), facets.by_sample(result["expected"])])
    # The axis of a girdle is its pole, and the angles are wanted from its great circle.
    observed, expected = np.where(is_girdle[:, None], 90 - angles, angles)
    names = ["girdle" if flag else "centre" for flag in np.unique(is_girdle[facets.counts > 0])]
    return _Quantiles(observed, expected, f"model's {' or '.join(names)}", f"fitted {model.name}")
