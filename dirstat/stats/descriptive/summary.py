"""The method `summary`, which describes each sample in one row of a table.

It gathers the estimates of `median`, `fit` and `quantile`. A table has no room for vectors, so each
direction among them is spread over several variables, usually a pair of angles.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array, points_away
from ...core.record import record
from ...core.regions.radial import quantile_angles
from ...directions.attributes import angle_units
from ...directions.constructors import Directions
from ...directions.conventions import default_convention
from ...directions.marks import Marks
from ...engine.arguments.checks import check_proportion
from ...engine.arguments.per_sample import given_centers
from ...engine.fields import Field, angle_field, count_field, ratio_field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..description import record_ellipse
from ..geometry.angles import angle_role
from ..method import statistic


@statistic(units="irrelevant", weights="frequencies", axes="unsigned", altered="described")
def summary(
    selection: Selection,
    dim: Dims = None,
    *,
    tau: float = 0.5,
    center: Directions | None = None,
    scatter: Scatter | None = None,
    toward: Directions | None = None,
    degrees: bool = True,
) -> xr.Dataset:
    """Describe each sample in one row of a table; `dirstat.to_table` shows it.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    tau : float, default 0.5
        The proportion of the data outside the reported contours.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each sample.
    scatter : {"covariance", "robust"}, optional
        How the ellipse is estimated: by the covariance of the tangent vectors, or by Tyler's
        estimator, which resists outliers. The default is "covariance", or "robust" after
        `robust()`.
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
    scatter = selection.choose_scatter(scatter)
    computation = selection.computation(dim, center, scatter)
    tau = check_proportion(tau)
    record_ellipse(center, scatter)
    record(
        "The mean angle is the mean of the angles to that centre, and the contours leave a "
        f"proportion {tau:g} of the data outside."
    )
    marks = computation.marks
    center_name = "median" if center is None else "center"

    def task(analysis: Analysis, toward_vectors: Array | None = None) -> dict[str, Field]:
        quantile_fields = _quantile_fields(analysis, tau, degrees)
        mean_angle = analysis.mean_angle()
        major_axes = analysis.shape.axes[:, 0]
        return {
            "count": count_field(analysis),
            **_direction_fields(center_name, analysis.center, marks, degrees, toward_vectors),
            "mean_angle": angle_field(mean_angle, f"mean angle to the {center_name}", degrees),
            "axis_ratio": ratio_field(analysis),
            **quantile_fields,
            **_direction_fields("major_axis", major_axes, replace(marks, axial=True), degrees),
        }

    inputs = []
    if toward is not None:
        inputs.append(given_centers(toward, computation.layout, "toward", is_axis=True))
    result = computation.per_sample(task, *inputs)
    return result.assign_attrs(tau=tau, scatter=scatter, axial=int(marks.axial))


def _quantile_fields(analysis: Analysis, tau: float, degrees: bool) -> dict[str, Field]:
    """Return the circular, minor and major angles of the contours at one tau."""
    fields = {}
    for name, angles in quantile_angles(analysis, np.array([tau]))._asdict().items():
        long_name = f"{name} quantile angle at tau = {tau:g}"
        fields[f"{name}_angle"] = angle_field(angles[:, 0], long_name, degrees)
    return fields


def _direction_fields(
    name: str, unit_vectors: Array, marks: Marks, degrees: bool, toward: Array | None = None
) -> dict[str, Field]:
    """Return a direction for each sample as columns, such as `median_dec` and `median_inc`.

    `unit_vectors` and `toward` are sample × component. Axes are given by their ends that are
    nearer `toward`. Three components give angles, more give components, and two give both.
    """
    columns = {}
    if marks.dimension != 3:
        if toward is not None and marks.axial:
            is_reversed = points_away(unit_vectors, toward, axial=False)
            unit_vectors = np.where(is_reversed[:, None], -unit_vectors, unit_vectors)
        for index, component in enumerate(unit_vectors.T):
            columns[str(index)] = Field(component, f"component {index}")
    # On a circle the major axis is only the tangent at the centre, and no axis of the data.
    if marks.dimension == 3 or (marks.dimension == 2 and name != "major_axis"):
        columns |= _usual_angle_fields(unit_vectors, marks, degrees, toward)

    fields = {}
    for column, field in columns.items():
        long_name = f"{field.long_name} of the {name.replace('_', ' ')}"
        fields[f"{name}_{column}"] = field._replace(long_name=long_name)
    return fields


def _usual_angle_fields(
    unit_vectors: Array, marks: Marks, degrees: bool, toward: Array | None
) -> dict[str, Field]:
    """Return unit vectors, given as sample × component, in the usual angles of their frame."""
    convention = default_convention(marks.frame, marks.axial, marks.dimension)
    angles = convention.to_angles(unit_vectors, marks.axial, toward)
    fields = {}
    for name, long_name, angle in zip(convention.names, convention.long_names, angles, strict=True):
        values = angle if degrees else np.radians(angle)
        fields[name] = Field(values, long_name, (), angle_units(degrees), angle_role(marks))
    return fields
