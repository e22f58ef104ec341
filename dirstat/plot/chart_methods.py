"""The kinds of `.sph.plot` that chart, check and compare samples: their arguments."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..core.analysis import Kind, Scatter
from ..labelled.accessor import SphericalView
from ..labelled.arguments import (
    Directions,
    check_count,
    check_kind,
    check_share,
)
from ..labelled.distributions import Distribution
from ..labelled.layout import Dims
from . import charts, comparison, diagnostics
from .page import Grid, Target, picture
from .panels import Scene, Split
from .sphere_page import Sight


class ChartMethods:
    """Pictures on ordinary axes."""

    def __init__(self, source: SphericalView) -> None:
        self._source = source

    @picture
    def longitudes(
        self,
        dim: Dims = None,
        *,
        bins: int = 18,
        col: Hashable | None = None,
        row: Hashable | None = None,
        col_wrap: int | None = None,
        select: Mapping[Hashable, Any] | None = None,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Draw histograms of the longitudes about the centre, before and after the transform.

        Those of an elliptical sample are uniform afterwards. `bins` is the number of bars;
        the other arguments are those of `plot`.

        Examples
        --------
        >>> dirstat.datasets.fibre_specimens().sph.plot.longitudes(col="specimen")
        <Grid of 2 × 2 panels>
        """
        check_count(bins, "bins", least=1, usual=18)
        scene = Scene.of(
            self._source, dim, Split(None, col, row, col_wrap, select), center, scatter
        )
        return charts.draw_longitudes(scene, Target(ax, figsize, legend), bins)

    @picture
    def quantiles(
        self,
        dim: Dims = None,
        *,
        hue: Hashable | None = None,
        col: Hashable | None = None,
        row: Hashable | None = None,
        col_wrap: int | None = None,
        select: Mapping[Hashable, Any] | None = None,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Draw the minor, circular and major angles against tau, a colour for each group.

        The arguments are those of `plot`.

        Examples
        --------
        >>> len(dirstat.datasets.osler().sph.groupby("polarity").plot.quantiles().lines)
        6
        """
        split = Split(hue, col, row, col_wrap, select)
        scene = Scene.of(self._source, dim, split, center, scatter, overlay=True)
        return charts.draw_quantiles(scene, Target(ax, figsize, legend))

    @picture
    def qq(
        self,
        other: Distribution | Directions | None = None,
        dim: Dims = None,
        *,
        kind: Kind = "circular",
        hue: Hashable | None = None,
        col: Hashable | None = None,
        row: Hashable | None = None,
        col_wrap: int | None = None,
        select: Mapping[Hashable, Any] | None = None,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Draw the quantiles of the angle to the centre against a model's or another sample's.

        Parameters
        ----------
        other : VonMisesFisher, Kent or DataArray, optional
            The reference, about its own centre. By default the von Mises-Fisher law fitted to
            each sample.
        kind : {"circular", "elliptical"}, default "circular"
            Take the angles as they are, or after the transform.
        dim, hue, col, row, col_wrap, select, center, scatter, ax, figsize, legend : optional
            As in `plot`.

        Examples
        --------
        >>> model = dirstat.VonMisesFisher([0, 0, 1], 9)
        >>> model.sample(200, rng=0).sph.plot.qq(model).get_xlabel()
        'von Mises-Fisher, κ = 9 (°)'
        """
        check_kind(kind)
        split = Split(hue, col, row, col_wrap, select)
        scene = Scene.of(self._source, dim, split, center, scatter, overlay=True)
        return diagnostics.draw_qq(scene, Target(ax, figsize, legend), other, kind)

    @picture
    def dd(
        self,
        other: Directions | None = None,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        select: Mapping[Hashable, Any] | None = None,
        scatter: Scatter = "covariance",
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Draw each direction's depth in one sample against its depth in another.

        Samples from one distribution lie along the diagonal.

        Parameters
        ----------
        other : DataArray, optional
            The second sample. Leave it out where the view, or `select`, has two.
        dim, kind, select, scatter, ax, figsize, legend : optional
            As in `plot`.

        Examples
        --------
        >>> fibres = dirstat.datasets.fibre_specimens()
        >>> fibres.sph.plot.dd(select={"specimen": ["A", "B"]}).get_xlabel()
        'elliptical depth in specimen A'
        """
        check_kind(kind)
        scene = Scene.of(self._source, dim, Split(select=select), scatter=scatter, overlay=True)
        return diagnostics.draw_dd(scene, Target(ax, figsize, legend), other, kind)

    @picture
    def tail(
        self,
        dim: Dims = None,
        *,
        kappa: float | None = None,
        bins: int = 30,
        log: bool = False,
        col: Hashable | None = None,
        row: Hashable | None = None,
        col_wrap: int | None = None,
        select: Mapping[Hashable, Any] | None = None,
        center: Directions | None = None,
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Draw a histogram of 1 - cos θ against the density κ exp(-κ (1 - cos θ)).

        A concentrated von Mises-Fisher sample follows it; outliers make a heavier tail.

        Parameters
        ----------
        kappa : float, optional
            The concentration. By default each sample's maximum-likelihood one about its centre.
        bins : int, default 30
            The number of bars.
        log : bool, default False
            Whether the density axis is logarithmic, which makes the law a straight line.
        dim, col, row, col_wrap, select, center, ax, figsize, legend : optional
            As in `plot`.

        Examples
        --------
        >>> dirstat.datasets.fibre_specimens().sph.plot.tail(col="specimen", log=True)
        <Grid of 2 × 2 panels>
        """
        if kappa is not None and (np.ndim(kappa) or not 0 < kappa < np.inf):
            raise ValueError(f"kappa must be one number above 0, not {kappa!r}. Try kappa=7.")
        check_count(bins, "bins", least=1, usual=30)
        scene = Scene.of(self._source, dim, Split(None, col, row, col_wrap, select), center)
        return diagnostics.draw_tail(scene, Target(ax, figsize, legend), kappa, bins, log)

    @picture
    def compare(
        self,
        tau: float = 0.5,
        dim: Dims = None,
        *,
        level: float = 0.95,
        projection: str = "orthographic",
        view: Directions | None = None,
        select: Mapping[Hashable, Any] | None = None,
        scatter: Scatter = "covariance",
        n_resamples: int = 999,
        rng: Any = 0,
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Compare samples in one figure: medians and contours, spreads, and axis ratios.

        Parameters
        ----------
        tau : float, default 0.5
            The share outside the contours. A larger tau is a smaller, more central region.
        level, n_resamples : optional
            As in `confidence_region`.
        dim, projection, view, select, scatter, rng, ax, figsize, legend : optional
            As in `plot`.

        Examples
        --------
        >>> dirstat.datasets.fibre_specimens().sph.groupby("specimen").plot.compare(n_resamples=99)
        <Grid of 1 × 3 panels>
        """
        share, split = check_share(tau), Split(select=select)
        scene = Scene.of(self._source, dim, split, scatter=scatter, overlay=True, most=1)
        region = scene.facets.view.confidence_region(
            level, scene.facets.dim, tau=share, scatter=scatter, n_resamples=n_resamples, rng=rng
        )
        sight, target = Sight(projection, view), Target(ax, figsize, legend)
        return comparison.draw_comparison(scene, sight, target, share, region.compute())
