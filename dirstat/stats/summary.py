"""A row of a table for each sample."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ..core.analysis import Analysis, Scatter
from ..core.geometry import Array
from ..directions.constructors import Directions
from ..engine.arguments import check_share, given_centers
from ..engine.fields import Field, angle_field, count_field, ratio_field
from ..engine.layout import Dims
from ..messages import public_method
from .angles import direction_fields
from .topic import Topic


class Summary(Topic):
    """A row of a table for each sample."""

    @public_method
    def summary(
        self,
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
        center, scatter : optional
            As in `fit`.
        toward : array_like or DataArray, optional
            As in `to_angles`, for the centre.
        degrees : bool, default True
            False for angles in radians.

        Returns
        -------
        Dataset
            `count`; the centre in the frame's usual angles (in components unless d = 3, with `median_azimuth`
            if d = 2), as
            `median_dec` and `median_inc` or the like, or `center_...` if it was given;
            `mean_angle` to it; `axis_ratio`; `circular_angle`, `minor_angle` and `major_angle`
            as in `quantile`; and the ellipse's long axis, as `major_axis_trend` and so on.

        Examples
        --------
        >>> table = dirstat.datasets.osler().sph.groupby("polarity").summary().to_pandas()
        >>> table.loc["reversed", ["count", "median_dec", "median_inc"]].round(1).tolist()
        [25.0, 114.3, -57.0]
        """
        computation, share = self._selection.computation(dim, center, scatter), check_share(tau)
        marks, word = computation.marks, "median" if center is None else "center"

        side = (
            []
            if toward is None
            else [given_centers(toward, computation.layout, "toward", is_axis=True)]
        )

        def task(found: Analysis, *side: Array) -> dict[str, Field]:
            quantiles = found.quantiles(np.array([share]))._asdict()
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
