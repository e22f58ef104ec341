"""Kernel density."""

from typing import cast

import numpy as np
import xarray as xr

from ..core import density as kernel
from ..core.analysis import Analysis
from ..core.geometry import Array
from ..directions.attributes import RADIAN, angle_units, describe
from ..directions.constructors import Directions, from_angles
from ..directions.conventions import Convention, default_convention
from ..engine.fields import Field, angle_field
from ..engine.layout import Dims
from ..engine.points import Points
from ..messages import public_method
from .inference.resampling import note_neighbours
from .topic import Topic

_GRID_STEP = 2.0
_MOST_LINES = 1000


class Density(Topic):
    """Kernel density estimates."""

    @public_method
    def density(
        self,
        dim: Dims = None,
        *,
        points: Directions | None = None,
        bandwidth: float | xr.DataArray | None = None,
        degrees: bool = True,
    ) -> xr.DataArray:
        """Estimate each sample's density with a von Mises-Fisher kernel (d = 3).

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        points : array_like or DataArray, optional
            Where to evaluate it, as in `depth`. By default a 2° grid over the whole sphere in
            the frame's usual angles, which is finer near the data if the bandwidth is under 2°.
        bandwidth : float or DataArray, optional
            The kernel's width 1 / √κ as an angle. By default each sample's is chosen by
            leave-one-out likelihood; with `nested`, whole units are left out.
        degrees : bool, default True
            False for `bandwidth` and the grid in radians.

        Returns
        -------
        DataArray
            The density in multiples of uniform, with the `bandwidth` used as a coordinate, and on
            the grid each cell's `solid_angle`.

        Examples
        --------
        >>> pole = dirstat.from_vectors([[0, 0, 1]])
        >>> round(pole.sph.density(points=[0, 0, 1], bandwidth=0.1, degrees=False).item())
        200
        """
        computation = self._selection.computation(dim, nested=bandwidth is None)
        computation.marks.require_3d("density")
        layout, axial = computation.layout, computation.marks.axial
        if isinstance(bandwidth, xr.DataArray) and not (bandwidth <= 0).any():
            widths = layout.align(bandwidth, [], "bandwidth")
        elif bandwidth is None or (np.ndim(bandwidth) == 0 and 0 < bandwidth < np.inf):
            widths = np.full(layout.n_samples, np.nan if bandwidth is None else float(bandwidth))
        else:
            raise ValueError(
                f"bandwidth must be an angle above 0, not {bandwidth}. Try bandwidth=5."
            )
        widths = widths / (RADIAN if degrees else 1)
        convention, is_chosen = (
            default_convention(computation.marks.frame, axial),
            bandwidth is None,
        )

        def survey(found: Analysis, widths: Array) -> dict[str, Field]:
            widths, shares = widths.copy(), np.zeros((len(widths), 270))
            for sample, (vectors, weights, units) in found.members():
                if is_chosen:
                    widths[sample] = kernel.choose_bandwidth(vectors, weights, units, axial)
                if points is None and widths[sample] * RADIAN < _GRID_STEP:
                    shares[sample] = _shares_by_line(vectors, weights, convention, axial)
            if is_chosen:
                note_neighbours(found)
                found.note("no_bandwidth", np.isnan(widths))
            return {"bandwidth": Field(widths, ""), "shares": Field(shares, "", ("line",))}

        if is_chosen or (points is None and (widths * RADIAN < _GRID_STEP).any()):
            surveyed = computation.per_sample(survey, widths)
            surveyed = surveyed.compute() if points is None else surveyed
            widths, shares = (
                layout.align(surveyed["bandwidth"], [], ""),
                layout.align(surveyed["shares"], ["line"], ""),
            )
        else:
            shares = np.zeros((1, 270))
        grid = (
            None
            if points is not None
            else _grid(convention, axial, degrees, widths, shares.max(axis=0))
        )
        probes = Points(cast(Directions, points if grid is None else grid), layout)
        areas = None if grid is None else grid["solid_angle"].values.ravel() / (4 * np.pi)

        def task(found: Analysis, at: Array, widths: Array) -> dict[str, Field]:
            values = np.full(at.shape[:2], np.nan)
            for sample, (vectors, weights, _) in found.members():
                if widths[sample] > 0:
                    values[sample] = kernel.density(
                        vectors, weights, at[sample], widths[sample], axial
                    )
            if areas is not None:
                found.note("coarse_grid", np.abs(values @ areas - 1) > 0.03)
            return {
                "density": probes.field(values, "density in multiples of uniform"),
                "bandwidth": angle_field(widths, "kernel bandwidth", degrees),
            }

        result = self._selection.computation(dim).per_sample(
            task, probes.vectors, widths, coords=probes.coords
        )
        return result.set_coords("bandwidth")["density"]


def _edges(convention: Convention) -> tuple[Array, Array]:
    """Return the edges of the grid's 90 rows and 180 columns. Nodes lie in their middles."""
    first = -_GRID_STEP / 2 - 180 * (convention.bearing == "lon")
    return convention.tilt_range[0] + _GRID_STEP * np.arange(91), first + _GRID_STEP * np.arange(
        181
    )


def _shares_by_line(vectors: Array, weights: Array, convention: Convention, axial: bool) -> Array:
    """Return the share of a sample that is in or beside each row, and then each column."""
    rows, columns = _edges(convention)
    found = np.zeros(270)
    for sign in (1, -1) if axial else (1,):
        bearing, tilt = convention.to_angles(sign * vectors, False, None)
        bearing = (bearing - columns[0]) % 360 + columns[0]
        for angles, edges, own in ((tilt, rows, found[:90]), (bearing, columns, found[90:])):
            shares = np.histogram(angles, edges, weights=weights / weights.sum())[0]
            own += shares + sum(np.roll(shares, step) for step in (-2, -1, 1, 2)) / 10
    return found


def _grid(
    convention: Convention, axial: bool, degrees: bool, widths: Array, shares: Array
) -> xr.DataArray:
    """Return the nodes. The fullest rows and columns are split until they resolve the kernel."""
    parts = int(
        min(
            np.ceil(_GRID_STEP / np.nanmin(np.asarray(widths) * RADIAN, initial=_GRID_STEP) - 1e-9),
            _MOST_LINES // 4,
        )
    )
    pair, sizes = {}, []
    for name, edges, own in zip(
        convention.names[::-1], _edges(convention), np.split(shares, [90]), strict=True
    ):
        split = np.ones(len(own), dtype=int)
        split[np.argsort(-own)[: min(np.count_nonzero(own), _MOST_LINES // parts)]] = parts
        steps = np.repeat(_GRID_STEP / split, split)
        values = (edges[0] + np.cumsum(steps) - steps / 2).round(10)
        sizes.append((np.radians(values), np.radians(steps)))
        values = values if degrees else np.radians(values)
        pair[name] = xr.DataArray(
            values, {name: (name, values, describe(name, angle_units(degrees)))}, name
        )
    (tilt, height), (_, width) = sizes
    band = 2 * np.sin(height / 2) * (np.sin(tilt) if convention.level else np.cos(tilt))
    grid = from_angles(degrees=degrees, axial=axial, **pair).transpose(*pair, ...)
    return grid.assign_coords(
        solid_angle=(list(pair), np.outer(band, width), describe("solid angle", "sr"))
    )
