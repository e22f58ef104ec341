"""The accessor's methods for the centre and shape of each sample."""

from typing import Any

import numpy as np
import xarray as xr

from ..core.analysis import Analysis, Scatter
from ..core.geometry import Array
from ..core.scatter import Ellipse
from .angles import direction_fields
from .arguments import Directions, check_share, given_fit, names_keywords
from .fields import Field, angle_field, axis_coords, count_field
from .job import Job
from .layout import Dims
from .model import COMPONENT, describe
from .selection import Selection


class Describing(Selection):
    """Centres, shapes and the transform."""

    @names_keywords
    def median(self, dim: Dims = None) -> xr.DataArray:
        """Find the direction with the least weighted sum of angles to each sample.

        This is Fisher's (1985) spherical median. For axial data it minimises the angles
        between axes, and is reported with its last non-zero component positive.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.

        Returns
        -------
        DataArray
            A unit vector for each sample.

        Examples
        --------
        >>> dirstat.from_vectors([[0, 0, 1], [1, 0, 1], [0, 1, 1]]).sph.median().values.round(5)
        array([0.19245, 0.19245, 0.96225])
        """
        return self._job(dim).per_sample(
            lambda found: {"median": Field(found.center, "spherical median", (COMPONENT,))}
        )["median"]

    @names_keywords
    def mean(self, dim: Dims = None) -> xr.DataArray:
        """Find each sample's normalised resultant or, for axial data, its principal axis.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.

        Returns
        -------
        DataArray
            A unit vector for each sample; NaN where the directions balance out.

        Examples
        --------
        >>> means = dirstat.datasets.osler().sph.groupby("polarity").mean()
        >>> means.sph.to_angles().inc.values.round(3)
        array([ 39.464, -57.573])
        """
        return self._job(dim).per_sample(
            lambda found: {"mean": Field(found.mean, "mean direction", (COMPONENT,))}
        )["mean"]

    @names_keywords
    def orientation_tensor(self, dim: Dims = None) -> xr.DataArray:
        """Find each sample's weighted mean of x xᵀ.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.

        Returns
        -------
        DataArray
            Symmetric matrices of trace 1, along `component` and `component2`.

        Examples
        --------
        >>> dirstat.from_vectors([[1, 0], [0, 2]]).sph.orientation_tensor().values
        array([[0.5, 0. ],
               [0. , 0.5]])
        """
        dims, name = (COMPONENT, "component2"), "orientation_tensor"
        tensor = self._job(dim).per_sample(
            lambda found: {name: Field(found.moments.tensor, "orientation tensor", dims)}
        )[name]
        if COMPONENT in tensor.coords:
            tensor = tensor.assign_coords(component2=tensor[COMPONENT].values)
        return tensor

    @names_keywords
    def fit(
        self,
        dim: Dims = None,
        *,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        degrees: bool = True,
    ) -> xr.Dataset:
        """Fit each sample's centre, and its ellipse in the tangent space there.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        center : array_like or DataArray, optional
            A known centre, or one for each sample, to use in place of the median.
        scatter : {"covariance", "robust"}, default "covariance"
            The paper's mean of Log(x) Log(x)ᵀ, or Tyler's shape, which resists outliers.
        degrees : bool, default True
            False for a spread in radians.

        Returns
        -------
        Dataset
            `center`; the principal `axes`, major first along `axis`; the `spread` along each
            (the root mean square angle, or a robust estimate of it); `axis_ratio`, the major
            spread over the minor; and `count`, the number of directions used.

        Examples
        --------
        >>> fit = dirstat.datasets.osler().sph.groupby("polarity").fit()
        >>> round(fit.axis_ratio.sel(polarity="reversed").item(), 3)
        1.584
        """
        job = self._job(dim, center, scatter)

        def task(found: Analysis) -> dict[str, Field]:
            return {
                "center": Field(found.center, "centre", (COMPONENT,)),
                "axes": Field(found.ellipse.axes, "principal axes", ("axis", COMPONENT)),
                "spread": angle_field(found.ellipse.spread, "spread", degrees, ("axis",)),
                "axis_ratio": _ratio_field(found),
                "count": count_field(found),
            }

        fit = job.per_sample(task, coords=axis_coords(job.space))
        return fit.assign_attrs(scatter=scatter)

    @names_keywords
    def transform(
        self,
        dim: Dims = None,
        *,
        fit: xr.Dataset | None = None,
        inverse: bool = False,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
    ) -> xr.DataArray:
        """Shrink each sample along its principal axes until it is round.

        G(x) = Exp(S Log(x)), where S scales each principal axis by the minor spread over its
        own. Axes come back on the centre's side.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component` and
            those of `fit`.
        fit : Dataset, optional
            A result of `fit`, perhaps of other data, to use in place of fitting these.
        inverse : bool, default False
            Undo the transform of `fit`. A direction that nothing maps to gives NaN.
        center, scatter : optional
            As in `fit`.

        Returns
        -------
        DataArray
            Directions, shaped and labelled like the input.

        Examples
        --------
        >>> sites = dirstat.datasets.osler().sph.groupby("polarity")
        >>> fit = sites.fit()
        >>> round_sites = sites.transform(fit=fit).sph.groupby("polarity")
        >>> round_sites.fit(center=fit.center).axis_ratio.values.round(6)
        array([1., 1.])
        """
        attrs = describe("direction" if inverse else "transformed direction")
        if fit is None:
            if inverse:
                raise ValueError(
                    "The inverse needs the fit that made the transform. Try fit = data.sph.fit() "
                    "and then transformed.sph.transform(fit=fit, inverse=True)."
                )
            job = self._job(dim, center, scatter)
            vectors = job.per_direction(lambda found: found.transform(found.shape))
            return job.layout.like_input(vectors, attrs)
        if center is not None or scatter != "covariance":
            raise ValueError(
                "A fit has its own centre and scatter. Try "
                "transform(fit=data.sph.fit(center=..., scatter=...))."
            )
        if dim is None:
            grouped = [each.name for each in self._groupings]
            fitted = [each for each in getattr(fit, "dims", ()) if each not in grouped]
            dim = [each for each in self._data.dims if each not in (COMPONENT, *fitted)]
        job = Job(self._layout(dim))

        def task(found: Analysis, *fields: Array) -> Any:
            shape = Ellipse(*fields)
            found.findings["no_fit"] = ~shape.defined
            return found.transform(shape, inverse)

        vectors = job.per_direction(task, *given_fit(fit, job.layout), local=True)
        return job.layout.like_input(vectors, attrs)

    @names_keywords
    def summary(
        self,
        dim: Dims = None,
        *,
        tau: float = 0.5,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        degrees: bool = True,
    ) -> xr.Dataset:
        """Describe each sample in one row of a table; `.to_pandas()` shows it.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        tau : float, default 0.5
            The share of the data outside the reported contours.
        center, scatter : optional
            As in `fit`.
        degrees : bool, default True
            False for angles in radians.

        Returns
        -------
        Dataset
            `count`; the centre in the frame's usual angles (in components unless d = 3), as
            `median_dec` and `median_inc` or the like, or `center_...` if it was given;
            `mean_angle` to it; `axis_ratio`; and `circular_angle`, `minor_angle` and
            `major_angle` as in `quantile`.

        Examples
        --------
        >>> table = dirstat.datasets.osler().sph.groupby("polarity").summary().to_pandas()
        >>> table.loc["reversed", ["count", "median_dec", "median_inc"]].round(1).tolist()
        [25.0, 114.3, -57.0]
        """
        job, share = self._job(dim, center, scatter), check_share(tau)
        space, word = job.space, "median" if center is None else "center"

        def task(found: Analysis) -> dict[str, Field]:
            quantiles = found.quantiles(np.array([share]))._asdict()
            return {
                "count": count_field(found),
                **direction_fields(found.center, word, space, degrees),
                "mean_angle": angle_field(found.mean_angle(), f"mean angle to the {word}", degrees),
                "axis_ratio": _ratio_field(found),
                **{
                    f"{name}_angle": angle_field(
                        angle[:, 0], f"{name} quantile angle at tau = {share:g}", degrees
                    )
                    for name, angle in quantiles.items()
                },
            }

        return job.per_sample(task).assign_attrs(tau=share, scatter=scatter)


def _ratio_field(found: Analysis) -> Field:
    return Field(found.shape.ratio, "major spread over minor spread")
