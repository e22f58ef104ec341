"""Confidence regions and intervals."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.analysis import Analysis, Quantiles, Scatter
from ...core.geometry import Array
from ...core.inference import bootstrap
from ...directions.components import COMPONENT
from ...engine.arguments import QUARTILES, check_share, check_shares
from ...engine.fields import Field, angle_field, axis_coords, count_field, over_tau
from ...engine.layout import Dims
from ...messages import names_keywords
from ..topic import Topic
from .resampling import Resampling, note_undefined


class Confidence(Topic):
    """How well each sample fixes its centre, spread and shape."""

    @names_keywords
    def confidence_region(
        self,
        level: float = 0.95,
        dim: Dims = None,
        *,
        tau: ArrayLike = QUARTILES,
        scatter: Scatter = "covariance",
        degrees: bool = True,
        n_resamples: int = 999,
        rng: Any = None,
    ) -> xr.Dataset:
        """Bootstrap an ellipse for each median, and intervals for the spread and its shape.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        tau : float or list of float, default (0.25, 0.5, 0.75)
            The shares outside the contours whose angles get intervals. A larger tau is a
            smaller, more central region.
        scatter, degrees : optional
            As in `fit`.
        n_resamples, rng : optional
            As in `symmetry_test`.

        Returns
        -------
        Dataset
            The median's ellipse as `center`, `axes` and `semi_axes`, which
            ``.sph.plot(confidence=...)`` draws. Then `axis_ratio`, `circular_angle`,
            `minor_angle` and `major_angle`, each with its `..._low` and `..._high`; and `count`.

        Examples
        --------
        >>> fibres = dirstat.datasets.fibre_specimens()
        >>> region = fibres.sph.groupby("specimen").confidence_region(n_resamples=199, rng=0)
        >>> (region.axis_ratio_low > 1).sel(specimen=["A", "D"]).values
        array([False,  True])
        """
        shares, level = check_shares(tau), check_share(level, "level")
        computation = self._selection.computation(dim, None, scatter)
        plan, seeds = Resampling.start(computation, "confidence_region", n_resamples, rng)
        if not 0 < level < 1 or (1 - level) * (n_resamples + 1) < 2 - 1e-9:
            raise ValueError(
                f"{n_resamples} draws cannot give a confidence level of {level:g}. Try "
                "confidence_region(level=0.95), or raise n_resamples."
            )
        flat, dimension = shares.reshape(-1), computation.marks.dimension

        def task(found: Analysis, seeds: Array) -> dict[str, Field]:
            shapes = [(dimension - 1, dimension), (dimension - 1,), (3, len(flat), 2), (2,)]
            axes, semi_axes, angles, ratio = (
                np.full((len(seeds), *each), np.nan) for each in shapes
            )
            for at, member, draws in plan.members(found, seeds):
                own = bootstrap.confidence(member, flat, level, draws)
                axes[at], semi_axes[at], angles[at], ratio[at] = own
            note_undefined(found, semi_axes)
            fields = {
                "center": Field(found.center, "spherical median", (COMPONENT,)),
                "axes": Field(axes, "axes of the confidence ellipse", ("axis", COMPONENT)),
                "semi_axes": angle_field(semi_axes, "confidence semi-axes", degrees, ("axis",)),
                "count": count_field(found),
            }
            fields |= _interval("axis_ratio", Field(found.shape.ratio, "axis ratio"), ratio)
            estimates = zip(Quantiles._fields, found.quantiles(flat), strict=True)
            for index, (name, estimate) in enumerate(estimates):
                field = angle_field(estimate, f"{name} quantile angle", degrees, ("tau",))
                bounds = angle_field(angles[:, index], "", degrees).values
                fields |= _interval(f"{name}_angle", field, bounds)
            return fields

        result = computation.per_sample(task, seeds, coords=axis_coords(computation.marks))
        return over_tau(result, shares).assign_attrs(level=level, scatter=scatter)


def _interval(name: str, estimate: Field, bounds: Array) -> dict[str, Field]:
    return {name: estimate} | {
        f"{name}_{side}": estimate._replace(
            values=bounds[..., index], long_name=f"{side} limit of the {estimate.long_name}"
        )
        for index, side in enumerate(("low", "high"))
    }
