"""A row of a table for each sample."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array
from ...core.record import record
from ...core.regions.radial import quantile_angles
from ...directions.constructors import Directions
from ...engine.arguments import check_proportion, given_centers
from ...engine.fields import Field, angle_field, count_field, ratio_field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..description import record_ellipse
from ..geometry.angles import direction_fields
from ..method import statistic


@statistic(units="irrelevant", weights="frequencies", axes="unsigned", altered="described")
def summary(
    selection: Selection,
    dim: Dims = None,
    *,
    tau: float = 0.5,
    center: Directions | None = None,
    scatter: Scatter = "covariance",
    toward: Directions | None = None,
    degrees: bool = True,
) -> xr.Dataset:
    """Describe each sample in one row of a table; `dirstat.to_table` shows it.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    tau : float, default 0.5
        The share of the data outside the reported contours.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    scatter : {"covariance", "robust"}, default "covariance"
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers.
    toward : array_like or DataArray, optional
        Give the centre of axes by its end nearer this direction, and its bearing within 180° of
        this direction's, so that like samples get like angles.
    degrees : bool, default True
        False for angles in radians.

    Returns
    -------
    Dataset
        `count`; the centre in the frame's usual angles, as `median_dec` and `median_inc` or the
        like, or as `center_...` if it was given; the `mean_angle` to it; `axis_ratio`; the
        sizes of the contours at tau, as `circular_angle`, `minor_angle` and `major_angle`; and
        the ellipse's long axis, as `major_axis_trend` and so on. Unless d = 3, directions are
        given by their components, and d = 2 adds `median_azimuth`.

    See Also
    --------
    median, fit, quantile : The same estimates, one at a time, with their formulas.
    fabric : A description that also suits girdles and several sets.

    Notes
    -----
    `mean_angle` is Σ wᵢ θᵢ / Σ wᵢ, for the angles θᵢ to the centre and the weights wᵢ.
    `axis_ratio` is √(λ₁ / λ₂), for the largest and the smallest eigenvalue of the scatter in
    the tangent space. The median is published by Fisher (1985), the circular quantile by Ley,
    Sabbah and Verdebout (2014), and the ellipse by Hauch and Redenbach (2022).

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Ley, Sabbah and Verdebout (2014), A new concept of quantiles for directional data and the
    angular Mahalanobis depth, Electronic Journal of Statistics 8, 795-816.

    Fisher (1985), Spherical medians, J. R. Stat. Soc. B 47, 342-348.

    Examples
    --------
    >>> table = dirstat.datasets.osler().sph.groupby("polarity").summary().to_pandas()
    >>> table.loc["reversed", ["count", "median_dec", "median_inc"]].round(1).tolist()
    [25.0, 114.3, -57.0]
    """
    computation, share = selection.computation(dim, center, scatter), check_proportion(tau)
    record_ellipse(center, scatter)
    record(
        "The mean angle is the mean of the angles to that centre, and the contours leave a "
        f"proportion {share:g} of the data outside."
    )
    marks, word = computation.marks, "median" if center is None else "center"

    side = (
        []
        if toward is None
        else [given_centers(toward, computation.layout, "toward", is_axis=True)]
    )

    def task(found: Analysis, *side: Array) -> dict[str, Field]:
        quantiles = quantile_angles(found, np.array([share]))._asdict()
        return {
            "count": count_field(found),
            **direction_fields(found.center, word, marks, degrees, *side),
            "mean_angle": angle_field(found.mean_angle(), f"mean angle to the {word}", degrees),
            "axis_ratio": ratio_field(found),
            **{
                f"{name}_angle": angle_field(
                    angle[:, 0], f"{name} quantile angle at tau = {share:g}", degrees
                )
                for name, angle in quantiles.items()
            },
            **direction_fields(
                found.shape.axes[:, 0], "major_axis", replace(marks, axial=True), degrees
            ),
        }

    return computation.per_sample(task, *side).assign_attrs(
        tau=share, scatter=scatter, axial=int(marks.axial)
    )
