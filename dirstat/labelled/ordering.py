"""The accessor's methods that order directions from the centre outward."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.analysis import Analysis, Kind, Scatter
from ..core.geometry import Array
from .arguments import (
    Directions,
    check_count,
    check_kind,
    check_share,
    check_shares,
    names_keywords,
)
from .fields import Field, angle_field, over_tau
from .layout import Dims
from .model import COMPONENT, describe
from .points import Points
from .selection import Selection


class Ordering(Selection):
    """Quantiles, depth and trimming."""

    @names_keywords
    def quantile(
        self,
        tau: ArrayLike,
        dim: Dims = None,
        *,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        degrees: bool = True,
    ) -> xr.Dataset:
        """Find the size of the contours that leave a share tau of each sample outside.

        `circular` is the tau-quantile of x·μ (Ley, Sabbah and Verdebout, 2014). `minor` is
        that of the transformed data, and `major` is cos(r arccos(minor)) for the axis ratio r
        (Hauch and Redenbach). So major ≤ circular ≤ minor.

        Parameters
        ----------
        tau : float or list of float
            Shares between 0 and 1. A larger tau is a smaller, more central region.
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        center, scatter : optional
            As in `fit`.
        degrees : bool, default True
            False for angles in radians.

        Returns
        -------
        Dataset
            The cosines `circular`, `minor` and `major`, and the same as `circular_angle`,
            `minor_angle` and `major_angle`, over `tau`.

        Examples
        --------
        >>> quartiles = dirstat.datasets.osler().sph.groupby("polarity").quantile([0.25, 0.5, 0.75])
        >>> quartiles.major_angle.sel(polarity="reversed").values.round(1)
        array([18.7, 15. ,  8.5])
        """
        shares = check_shares(tau)

        def task(found: Analysis) -> dict[str, Field]:
            angles = found.quantiles(shares.reshape(-1))._asdict()
            return {
                name: Field(np.cos(angle), f"{name} projection quantile", ("tau",))
                for name, angle in angles.items()
            } | {
                f"{name}_angle": angle_field(angle, f"{name} quantile angle", degrees, ("tau",))
                for name, angle in angles.items()
            }

        return over_tau(self._job(dim, center, scatter).per_sample(task), shares)

    @names_keywords
    def contour(
        self,
        tau: ArrayLike,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        n_vertices: int = 361,
    ) -> xr.DataArray:
        """Trace the closed curves that leave a share tau of each sample outside (d = 3).

        Parameters
        ----------
        tau : float or list of float
            Shares between 0 and 1. A larger tau is a smaller, more central region.
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        kind : {"elliptical", "circular"}, default "elliptical"
            The contour's form.
        center, scatter : optional
            As in `fit`.
        n_vertices : int, default 361
            The number of points on each curve. The last repeats the first.

        Returns
        -------
        DataArray
            Directions over `tau` and `vertex`. No curve goes further from the centre than
            180°, or 90° for axes.

        Examples
        --------
        >>> dict(dirstat.datasets.osler().sph.groupby("polarity").contour(0.5).sizes)
        {'polarity': 2, 'vertex': 361, 'component': 3}
        """
        shares = check_shares(tau)
        check_kind(kind)
        check_count(n_vertices, "n_vertices", least=4, usual=361)
        job = self._job(dim, center, scatter)
        job.space.require_3d("contour")

        def task(found: Analysis) -> dict[str, Field]:
            curves = found.contour(shares.reshape(-1), kind, n_vertices)
            return {"contour": Field(curves, f"{kind} contour", ("tau", "vertex", COMPONENT))}

        return over_tau(job.per_sample(task)["contour"], shares)

    @names_keywords
    def depth(
        self,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        points: Directions | None = None,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
    ) -> xr.DataArray:
        """Say how central each direction is, from 0 (far out) to ½ (the most central).

        The depth is D / (1 + D), where D is the weighted share of the sample that lies as far
        out as the direction, or further.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        kind : {"elliptical", "circular"}, default "elliptical"
            The paper's elliptical Mahalanobis depth, or the angular Mahalanobis depth.
        points : array_like or DataArray, optional
            Other directions, whose depth in each sample is wanted. A dimension that they
            share with the samples is matched by label. Rows of an array lie along `point`.
        center, scatter : optional
            As in `fit`.

        Returns
        -------
        DataArray
            A depth for each direction, labelled like the input, or for each sample and point.

        Examples
        --------
        >>> line = dirstat.from_angles(colatitude=[10, 20, 30], azimuth=[0, 120, 240])
        >>> line.sph.depth(kind="circular", center=[0, 0, 1]).values
        array([0.5 , 0.4 , 0.25])
        """
        check_kind(kind)
        job = self._job(dim, center, scatter)
        if points is not None:
            probes = Points(points, job.layout)

            def task(found: Analysis, vectors: Array) -> dict[str, Field]:
                return {"depth": probes.field(found.depth_of(vectors, kind), f"{kind} depth")}

            return job.per_sample(task, probes.vectors, coords=probes.coords)["depth"]
        depth = job.per_direction(lambda found: found.depth(kind))
        return job.layout.per_direction(depth, "depth", describe(f"{kind} depth"))

    @names_keywords
    def inside(
        self,
        tau: float,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        center: Directions | None = None,
        scatter: Scatter = "covariance",
    ) -> xr.DataArray:
        """Say which directions lie on or inside their sample's contour.

        Parameters
        ----------
        tau : float
            The share outside the contour. A larger tau is a smaller, more central region.
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        kind : {"elliptical", "circular"}, default "elliptical"
            The contour's form.
        center, scatter : optional
            As in `fit`.

        Returns
        -------
        DataArray
            True where `trim` keeps a direction: where D ≥ tau (see `depth`), and where no
            contour applies, as in a sample with no shape or a row with no group label.

        Examples
        --------
        >>> int(dirstat.datasets.osler().sph.groupby("polarity").inside(0.25).sum())
        23
        """
        share = check_share(tau)
        check_kind(kind)
        job = self._job(dim, center, scatter)
        mask = job.per_direction(lambda found: found.inside(share, kind))
        attrs = describe(f"on or inside the {kind} contour at tau = {share:g}")
        return job.layout.per_direction(mask, "inside", attrs)

    @names_keywords
    def trim(
        self,
        tau: float,
        dim: Dims = None,
        *,
        kind: Kind = "elliptical",
        drop: bool = False,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
    ) -> xr.DataArray:
        """Remove the outermost directions of each sample, keeping those on the contour.

        Parameters
        ----------
        tau : float
            The share outside the contour: 0.15 removes just under 15%. A larger tau keeps a
            smaller, more central region.
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        kind : {"elliptical", "circular"}, default "elliptical"
            The contour's form.
        drop : bool, default False
            Drop the positions where nothing is kept, as `DataArray.where` does.
        center, scatter : optional
            As in `fit`. Outliers distort the default scatter; "robust" resists them.

        Returns
        -------
        DataArray
            The original vectors where `inside` holds, and NaN elsewhere.

        Examples
        --------
        >>> dirstat.datasets.osler().sph.groupby("polarity").trim(0.25, drop=True).sizes["sample"]
        23
        """
        mask = self.inside(tau, dim, kind=kind, center=center, scatter=scatter)
        return _keep(self._data, mask, f"trimmed at tau = {check_share(tau):g}", drop)


def _keep(data: xr.DataArray, mask: xr.DataArray, how: str, drop: bool = False) -> xr.DataArray:
    """Return the vectors where the mask holds. Positions match, even if labels repeat."""
    flags = mask.variable.compute() if drop else mask.variable
    kept = data.copy(data=data.variable.where(flags).transpose(*data.dims).data, deep=False)
    if drop:
        others = {dim: [each for each in flags.dims if each != dim] for dim in flags.dims}
        kept = kept.isel({dim: flags.any(rest).values for dim, rest in others.items()})
    kept = kept.drop_encoding()
    kept.attrs = describe(f"direction, {how}")
    return kept
