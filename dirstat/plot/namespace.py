"""`.sph.plot` and its kinds: the arguments of every picture."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core.analysis import Kind, Scatter
from ..labelled.arguments import (
    QUARTILES,
    Directions,
    check_kind,
    check_share,
    check_shares,
)
from ..labelled.inspection import as_measure, space_of
from ..labelled.layout import Dims
from ..messages import check_choice
from . import spheres, steps
from .chart_methods import ChartMethods
from .density import draw_density
from .page import Grid, Target, picture
from .panels import Scene, Split
from .sphere_page import Sight

_KINDS: dict[str, list[Kind]] = {
    "elliptical": ["elliptical"],
    "circular": ["circular"],
    "both": ["elliptical", "circular"],
}


class PlotMethods(ChartMethods):
    """The pictures of a view. The arguments that they share are described under `__call__`."""

    @picture
    def __call__(
        self,
        tau: ArrayLike | None = None,
        dim: Dims = None,
        *,
        kind: Kind | Literal["both"] = "elliptical",
        confidence: float | xr.Dataset | None = None,
        rng: Any = 0,
        projection: str = "orthographic",
        view: Directions | None = None,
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
        """Draw the directions, their median and their contours on a hemisphere.

        Directions on the far side are open symbols and contours there are dashed. Axes are
        drawn by their visible end. To add to the picture, use ``transform=PlateCarree()`` with
        the azimuth and elevation in degrees (`dec` and `inc` in the frame "ned").

        Parameters
        ----------
        tau : float or list of float, optional
            The shares outside the contours: a larger tau is a smaller, more central region.
            By default the quartiles, or 0.5 with `hue`. An empty list draws no contour.
        dim : str or list of str, optional
            The dimensions that make up one sample. Each sample gets a panel.
        kind : {"elliptical", "circular", "both"}, default "elliptical"
            The contours' form.
        confidence : float or Dataset, optional
            Draw the median's confidence ellipse: a level, or a result of `confidence_region`.
        rng : int or numpy.random.Generator, default 0
            The seed of that bootstrap, fixed so that a figure can be drawn again.
        projection : {"orthographic", "equal-area", "stereographic"}, default "orthographic"
            How the hemisphere is flattened.
        view : "median", array_like or DataArray, optional
            The direction at the middle of the disc. By default that of the frame.
        hue, col, row : str, optional
            Labels or dimensions whose groups get their own colour, column or row, and their own
            statistics. A `hue` with more than 12 different numbers colours points on a scale.
        col_wrap : int, optional
            The number of panels in a row.
        select : dict, optional
            Draw only some groups, as in ``{"specimen": ["A", "B"]}``.
        center, scatter : optional
            As in `fit`.
        ax : Axes or list of Axes, optional
            One for each panel. Empty ordinary axes are replaced by cartopy's, which are
            returned; cartopy axes keep their own projection and view.
        figsize : (float, float), optional
            The size in inches. By default one panel fills a journal's column.
        legend : bool, default True
            Whether to add the legend and colour bar.

        Returns
        -------
        Axes or Grid
            The axes of a single panel, or a grid with `.fig` and `.axs`.

        Examples
        --------
        >>> sites = dirstat.datasets.osler()
        >>> sites.sph.plot(0.5, hue="polarity", projection="equal-area").get_title()
        'n = 30'
        """
        check_choice("kind", kind, list(_KINDS))
        measure = as_measure(self._source, hue)
        split = Split(hue if measure is None else None, col, row, col_wrap, select)
        if tau is None:
            tau = QUARTILES if split.hue is None else 0.5
        shares = np.unique(check_shares(tau)) if np.size(tau) else np.empty(0)
        scene = Scene.of(self._source, dim, split, center, scatter)
        region, facets = confidence, scene.facets
        if region is not None and not isinstance(region, xr.Dataset):
            region = facets.view.confidence_region(region, facets.dim, rng=rng).compute()
        sight, target = Sight(projection, view), Target(ax, figsize, legend)
        return spheres.draw_contours(scene, sight, target, shares, _KINDS[kind], measure, region)

    @picture
    def depth(
        self,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        projection: str = "orthographic",
        view: Directions | None = None,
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
        """Draw the directions coloured by their depth. The arguments are those of `plot`.

        Examples
        --------
        >>> dirstat.datasets.fibre_specimens().sph.groupby("specimen").plot.depth()
        <Grid of 2 × 2 panels>
        """
        check_kind(kind)
        scene = Scene.of(
            self._source, dim, Split(None, col, row, col_wrap, select), center, scatter
        )
        return spheres.draw_depth(scene, Sight(projection, view), Target(ax, figsize, legend), kind)

    @picture
    def trim(
        self,
        tau: float = 0.25,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        projection: str = "orthographic",
        view: Directions | None = None,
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
        """Draw what `trim` keeps and removes. The arguments are those of `plot`.

        A share tau lies outside the contour: a larger tau keeps a smaller, more central region.

        Examples
        --------
        >>> dirstat.datasets.osler().sph.plot.trim(0.15, col="polarity")
        <Grid of 1 × 2 panels>
        """
        check_kind(kind)
        share = check_share(tau)
        scene = Scene.of(
            self._source, dim, Split(None, col, row, col_wrap, select), center, scatter
        )
        return spheres.draw_trim(
            scene, Sight(projection, view), Target(ax, figsize, legend), share, kind
        )

    @picture
    def density(
        self,
        dim: Dims = None,
        *,
        bandwidth: float | None = None,
        show_points: bool = False,
        projection: str = "orthographic",
        view: Directions | None = None,
        col: Hashable | None = None,
        row: Hashable | None = None,
        col_wrap: int | None = None,
        select: Mapping[Hashable, Any] | None = None,
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Draw the kernel density, filled on the near side and dashed on the far one.

        Parameters
        ----------
        bandwidth : float, optional
            The kernel's width in degrees, as in `.sph.density`.
        show_points : bool, default False
            Whether to draw the directions too.
        dim, projection, view, col, row, col_wrap, select, ax, figsize, legend : optional
            As in `plot`.

        Examples
        --------
        >>> dirstat.datasets.osler().sph.plot.density(projection="equal-area").get_title()
        'n = 30'
        """
        sight = Sight(projection, view)
        # A density has no use for a median, unless the view is to face it.
        center = None if sight.follows_data(space_of(self._source)) else [0, 0, 1]
        scene = Scene.of(self._source, dim, Split(None, col, row, col_wrap, select), center)
        return draw_density(scene, sight, Target(ax, figsize, legend), bandwidth, show_points)

    @picture
    def transform(
        self,
        tau: float = 0.5,
        dim: Dims = None,
        *,
        projection: str = "orthographic",
        view: Directions | None = "median",
        select: Mapping[Hashable, Any] | None = None,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        ax: Any = None,
        figsize: tuple[float, float] | None = None,
        legend: bool = True,
    ) -> Axes | Grid:
        """Draw the transform's steps: sphere, tangent plane, rescaled plane, sphere.

        Each sample gets a row, with the contour that leaves a share tau outside. The arguments
        are those of `plot`.

        Examples
        --------
        >>> dirstat.datasets.fibre_specimens().sph.plot.transform(select={"specimen": "B"})
        <Grid of 1 × 4 panels>
        """
        share = check_share(tau)
        scene = Scene.of(self._source, dim, Split(select=select), center, scatter)
        return steps.draw_steps(scene, Sight(projection, view), Target(ax, figsize, legend), share)
