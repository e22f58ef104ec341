"""The method `girdle`, which describes directions that are spread along a great circle.

The circle is given by its pole, which `core.shapes.girdle` fits. `summary.py` has the counterpart
for directions that cluster about a point.
"""

import numpy as np
import xarray as xr

from ...core.analysis import Analysis, Scatter
from ...core.record import record
from ...core.regions.radial import GirdleRegion
from ...core.shapes.girdle import mean_angles
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.arguments.checks import check_proportion
from ...engine.fields import Field, angle_field, count_field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..method import statistic


@statistic(units="irrelevant", weights="frequencies", axes="unsigned", altered="described")
def girdle(
    selection: Selection,
    dim: Dims = None,
    *,
    tau: float = 0.5,
    center: Directions | None = None,
    scatter: Scatter | None = None,
    degrees: bool = True,
) -> xr.Dataset:
    """Fit a great circle to each sample, as for a planar mat or folded beds (d = 3).

    A direction's radius is then its angle to that circle, and ``kind="girdle"`` ranks by it
    in `contour`, `depth`, `inside`, `trim` and the plots.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    tau : float, default 0.5
        The proportion outside the reported band. A larger tau is a narrower band.
    center : array_like or DataArray, optional
        A known pole, or one for each sample.
    scatter : {"covariance", "robust"}, optional
        Take the orientation tensor's smallest eigenvector, or the pole with the least sum of
        angles, which resists outliers. The default is "covariance", or "robust" after `robust()`.
    degrees : bool, default True
        False for angles in radians.

    Returns
    -------
    Dataset
        The `pole`, an axis, which for poles to beds is the fold axis; the `mean_angle` to the
        great circle; the band's `half_width`; and `count`.

    See Also
    --------
    fabric : Whether the sample is a girdle or a cluster.
    confidence_region : With ``of="pole"``, how well the pole is known.

    Notes
    -----
    The angle from a direction x to the great circle with the pole p is ``r = arcsin(|x·p|)``. The
    default pole minimises Σ wᵢ sin² rᵢ, for weights wᵢ, and is the eigenvector of the orientation
    tensor with the smallest eigenvalue. That is the standard, published fit. The robust pole
    minimises Σ wᵢ rᵢ. `half_width` is the value of r that leaves a proportion tau of the weight on
    or outside the band.

    The robust pole and the band are dirstat's own. They carry the median and the quantiles of
    Ley, Sabbah and Verdebout (2014) over from a point to a great circle.

    References
    ----------
    Fisher, Lewis and Embleton (1987), Statistical Analysis of Spherical Data, Cambridge
    University Press.

    Ley, Sabbah and Verdebout (2014), A new concept of quantiles for directional data and the
    angular Mahalanobis depth, Electronic Journal of Statistics 8, 795-816.

    Examples
    --------
    >>> beds = dirstat.from_angles(strike=[0, 0, 180, 180], dip=[20, 50, 30, 60])
    >>> dirstat.to_table(beds.sph.girdle())[["pole_trend", "pole_plunge"]].values.tolist()
    [[0.0, 0.0]]
    """
    tau = check_proportion(tau)
    scatter = selection.choose_scatter(scatter)
    if center is None:
        criterion = "sum of angles" if scatter == "robust" else "sum of squared sines"
        record(
            f"A great circle was fitted by the least {criterion} to the directions (see Fisher, "
            "Lewis and Embleton, 1987)."
        )
    else:
        record("The directions were described by their angles to a given great circle.")

    def task(analysis: Analysis) -> dict[str, Field]:
        samples = analysis.samples
        # Both functions take several values for each sample, of tau and of the pole.
        half_width = GirdleRegion(analysis).size(np.array([tau]))[:, 0]
        mean_angle = mean_angles(samples, samples.all_numbers, analysis.pole[:, None])[:, 0]
        return {
            "pole": Field(analysis.pole, "pole of the girdle", (COMPONENT,)),
            "mean_angle": angle_field(mean_angle, "mean angle to the great circle", degrees),
            "half_width": angle_field(half_width, f"half width at tau = {tau:g}", degrees),
            "count": count_field(analysis),
        }

    result = selection.computation(dim, center, scatter, kind="girdle").per_sample(task)
    # A pole has no sign, even if the data have.
    return result.assign_coords(axial=True).assign_attrs(tau=tau, scatter=scatter)
