"""The contours that leave a share tau outside: their sizes and their curves."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.analysis import Analysis, Kind, Scatter
from ..directions.components import COMPONENT
from ..directions.constructors import Directions
from ..engine.arguments import check_count, check_shares
from ..engine.fields import Field, angle_field, over_tau
from ..engine.layout import Dims
from ..messages import public_method
from .topic import Topic


class Quantile(Topic):
    """Quantiles and contours."""

    @public_method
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

        return over_tau(self._selection.computation(dim, center, scatter).per_sample(task), shares)

    @public_method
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
        kind : {"elliptical", "circular", "girdle"}, default "elliptical"
            The contour's form. A girdle's is a band about a great circle, whose pole `center`
            then is; see `girdle`.
        center, scatter : optional
            As in `fit`.
        n_vertices : int, default 361
            The number of points on each curve. The last repeats the first.

        Returns
        -------
        DataArray
            Directions over `tau` and `vertex`. No curve goes further from the centre than
            180°, or 90° for axes. A girdle has two small circles along `side`, the pole's first.

        Examples
        --------
        >>> dict(dirstat.datasets.osler().sph.groupby("polarity").contour(0.5).sizes)
        {'polarity': 2, 'vertex': 361, 'component': 3}
        """
        shares = check_shares(tau)
        check_count(n_vertices, "n_vertices", least=4, usual=361)
        computation = self._selection.computation(dim, center, scatter, kind)
        computation.marks.require_3d("contour")

        def task(found: Analysis) -> dict[str, Field]:
            curves = found.contour(shares.reshape(-1), kind, n_vertices)
            dims = ("tau", *["side"] * (kind == "girdle"), "vertex", COMPONENT)
            return {"contour": Field(curves, f"{kind} contour", dims)}

        return over_tau(computation.per_sample(task)["contour"], shares)
