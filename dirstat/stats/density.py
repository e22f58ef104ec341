"""Kernel density."""

import numpy as np
import xarray as xr

from ..core import density as kernel
from ..core.analysis import Analysis
from ..core.geometry import Array
from ..directions.attributes import angle_units, describe
from ..directions.constructors import Directions, from_angles
from ..directions.conventions import default_convention
from ..directions.marks import Marks
from ..engine.fields import Field, angle_field
from ..engine.layout import Dims
from ..engine.points import Points
from ..messages import public_method
from .inference.resampling import note_neighbours
from .topic import Topic

_GRID_STEP = 2.0


class Density(Topic):
    """Kernel density estimates."""

    @public_method
    def density(
        self,
        dim: Dims = None,
        *,
        points: Directions | None = None,
        bandwidth: float | None = None,
        degrees: bool = True,
    ) -> xr.DataArray:
        """Estimate each sample's density with a von Mises-Fisher kernel (d = 3).

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        points : array_like or DataArray, optional
            Where to evaluate it, as in `depth`. By default a 2° grid over the whole sphere in
            the frame's usual angles.
        bandwidth : float, optional
            The kernel's width 1 / √κ as an angle. By default each sample's is chosen by
            leave-one-out likelihood; with `nested`, whole units are left out.
        degrees : bool, default True
            False for `bandwidth` and the grid in radians.

        Returns
        -------
        DataArray
            The density in multiples of uniform, with the `bandwidth` used as a coordinate.

        Examples
        --------
        >>> pole = dirstat.from_vectors([[0, 0, 1]])
        >>> round(pole.sph.density(points=[0, 0, 1], bandwidth=0.1, degrees=False).item())
        200
        """
        computation = self._selection.computation(dim, nested=bandwidth is None)
        computation.marks.require_3d("density")
        if bandwidth is not None and not 0 < bandwidth < np.inf:
            raise ValueError(
                f"bandwidth must be an angle above 0, not {bandwidth}. Try bandwidth=5."
            )
        probes = Points(
            _grid(computation.marks, degrees) if points is None else points, computation.layout
        )
        axial = computation.marks.axial

        def task(found: Analysis, at: Array) -> dict[str, Field]:
            values, widths = np.full(at.shape[:2], np.nan), np.full(len(at), np.nan)
            for sample, (vectors, weights, units) in found.members():
                if bandwidth is None:
                    widths[sample] = kernel.choose_bandwidth(vectors, weights, units, axial)
                else:
                    widths[sample] = np.radians(bandwidth) if degrees else bandwidth
                if widths[sample] > 0:
                    values[sample] = kernel.density(
                        vectors, weights, at[sample], widths[sample], axial
                    )
            if bandwidth is None:
                note_neighbours(found)
            found.note("no_bandwidth", np.isnan(widths))
            return {
                "density": probes.field(values, "density in multiples of uniform"),
                "bandwidth": angle_field(widths, "kernel bandwidth", degrees),
            }

        result = computation.per_sample(task, probes.vectors, coords=probes.coords)
        return result.set_coords("bandwidth")["density"]


def _grid(marks: Marks, degrees: bool) -> xr.DataArray:
    convention = default_convention(marks.frame, marks.axial)
    low, high = convention.tilt_range
    angles = {
        convention.tilt: np.arange(low + _GRID_STEP / 2, high, _GRID_STEP),
        convention.bearing: np.arange(0, 360, _GRID_STEP) - 180 * (convention.bearing == "lon"),
    }
    pair = {}
    for name, values in angles.items():
        values = values if degrees else np.radians(values)
        coord = (name, values, describe(name, angle_units(degrees)))
        pair[name] = xr.DataArray(values, {name: coord}, name)
    return from_angles(degrees=degrees, axial=marks.axial, **pair).transpose(*pair, ...)
