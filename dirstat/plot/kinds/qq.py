"""The QQ plot: a sample's quantile angles against those of a law or of other data."""

from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes

from ...core.analysis import Kind
from ...core.geometry import Array
from ...core.inference import fisher
from ...directions.constructors import Directions, as_directions
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from ...stats.inference.distributions import Distribution, VonMisesFisher
from ...stats.view import Statistics
from .. import style
from ..chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..keywords import CloudKeywords, ColourKeywords, FitKeywords, HueKeywords
from ..picture import picture
from ..symbols import draw_points

# A Kent law's quantiles are read off this many seeded draws: good to about half a per cent.
_MODEL_DRAWS = 200_000


class _Keywords(HueKeywords, ColourKeywords, CloudKeywords, FitKeywords):
    pass


@picture
def qq(
    selection: Selection,
    other: Distribution | Directions | None = None,
    dim: Dims = None,
    *,
    kind: Kind = "circular",
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw the quantiles of the angle to the median against those of a model or of other data.

    If the two distributions agree, the points of this quantile-quantile plot lie along the
    diagonal. Points above it at the upper end show a heavier tail than expected.

    Parameters
    ----------
    other : VonMisesFisher, Kent or DataArray, optional
        The distribution or the directions to compare with. Their angles are measured from their own
        centre. The default is the von Mises-Fisher distribution that is fitted to each group.
    kind : {"circular", "elliptical"}, default "circular"
        "circular" takes the angles as they are. "elliptical" takes them after the transform that
        turns elliptical contours into circles.

    Examples
    --------
    >>> model = dirstat.VonMisesFisher([0, 0, 1], 9)
    >>> model.sample(200, rng=0).sph.plot.qq(model).get_xlabel()
    'von Mises-Fisher, κ = 9 (°)'
    """
    check_choice("kind", kind, ("circular", "elliptical"))
    facets = Facets(selection, dim, shared)
    figure = ChartFigure(facets, shared, overlay=True, aspect=0.9)
    count = int(np.clip(facets.counts.max(), 2, 100))
    shares = (np.arange(count) + 0.5) / count
    name = "circular_angle" if kind == "circular" else "minor_angle"
    observed = facets.by_sample(facets.view.quantile(shares, **facets.fitted)[name])
    expected, words = _reference_angles(facets, other, shares, kind)
    top = 1.04 * np.nanmax([observed, expected], initial=1e-9)
    after = "" if kind == "circular" else ", transformed"
    for ax, panel in figure.charts(f"{words} (°)", f"angle to the {facets.center_name}{after} (°)"):
        for layer in panel.layers:
            at = np.stack([expected[layer.sample], observed[layer.sample]], axis=1)
            figure.name(
                ax, layer, draw_points(ax, at, layer.colour, shared, 250, marker=layer.marker)
            )
        ax.axline((0, 0), slope=1, **style.guide())
        ax.set(xlim=(0, top), ylim=(0, top), box_aspect=1)
    figure.has.add("points")
    figure.say("Points lie on the diagonal where the two agree.")
    return figure.finish(
        f"the quantiles of the angle to the {facets.center_name}{after}{',' if after else ''} of "
        f"{{data}}, against those of the {words}"
    )


def _reference_angles(facets: Facets, other: Any, tau: Array, kind: Kind) -> tuple[Array, str]:
    """Return the reference's quantile angles in degrees, for sample × tau, and its name."""
    marks, name = facets.marks, "circular_angle" if kind == "circular" else "minor_angle"
    if other is None or isinstance(other, VonMisesFisher):
        if other is not None:
            words, kappa = f"von Mises-Fisher, κ = {other.kappa:g}", np.array([other.kappa])
        else:
            words = "fitted von Mises-Fisher"
            kappa = (facets if kind == "circular" else facets.transformed()).fitted_kappa()
        kappa = np.where(np.isfinite(kappa), kappa, np.nan)
        angles = np.degrees(fisher.angle_quantiles(kappa, tau, 3, marks.axial)[0])
    else:
        words, center = "other sample", None
        if isinstance(other, Distribution):
            words, center = type(other).__name__, other.center.values
            other = other.sample(_MODEL_DRAWS, rng=0).values
        view = Statistics(as_directions(other, marks, "other", "sample"))
        angles = view.quantile(tau, center=center, scatter=facets.fitted["scatter"])[name].values
    return np.broadcast_to(angles, (facets.n_samples, len(tau))), words
