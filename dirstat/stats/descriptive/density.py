"""Kernel density."""

from typing import cast

import numpy as np
import xarray as xr

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.density import kernel as kernel
from ...core.geometry import Array
from ...directions.attributes import RADIAN, angle_units, describe
from ...directions.constructors import Directions, from_angles
from ...directions.conventions import Convention, default_convention
from ...engine.arguments import given_bandwidths
from ...engine.fields import Field, angle_field
from ...engine.layout import Dims
from ...engine.points import EvaluationPoints
from ...engine.selection import Selection
from ..method import statistic
from ..resampling import note_neighbours

# The default grid: its step in degrees, which is finer than a plot shows, and its lines.
_GRID_STEP, _N_ROWS, _N_COLUMNS = 2.0, 90, 180
# Splitting adds at most this many rows, and as many columns, which bounds the result's size.
# At least four of the first lines can then be split, so that a peak on an edge is covered.
_MAX_LINES, _MIN_SPLIT = 1000, 4
# A kernel reaches two lines to each side. They are split too, but after those that hold data.
_NEIGHBOURS, _NEIGHBOUR_WEIGHT = (-2, -1, 1, 2), 0.1
# The grid is too coarse if its mean differs from 1 by this, three times what binning can cause.
_MAX_GRID_ERROR = 0.03


@statistic(
    units="counted",
    weights="frequencies",
    axes="unsigned",
    altered="described",
    leaves_one_out={"bandwidth": None},
)
def density(
    selection: Selection,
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
        The directions at which to evaluate it. By default a 2° grid over the whole sphere in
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

    See Also
    --------
    plot.density : Draw the density.
    find_sets : Label the directions by the density's peaks.

    Notes
    -----
    The density at x is the weighted mean of 2κ exp(κ (x·xᵢ - 1)) / (1 - exp(-2κ)) over the
    directions xᵢ, and over both ends of axes. Kernel estimates on the sphere are published by
    Hall, Watson and Cabrera (1987).

    The details are dirstat's own. The default bandwidth maximises Σ wᵢ ln(fᵢ + 0.05), where fᵢ
    is the density at xᵢ without that direction, its copies or its unit. The 0.05 keeps a few
    outliers from forcing a wide kernel. Of a larger sample 1,000 directions are used, and the
    bandwidth is scaled in proportion to ``n ** (-1 / 6)``. A sample of more than 5,000 is
    binned before the density is evaluated, which changes no value by more than 1% of the peak.

    References
    ----------
    Hall, Watson and Cabrera (1987), Kernel density estimation with spherical data, Biometrika
    74, 751-762.

    Examples
    --------
    >>> pole = dirstat.from_vectors([[0, 0, 1]])
    >>> round(pole.sph.density(points=[0, 0, 1], bandwidth=0.1, degrees=False).item())
    200
    """
    computation = selection.computation(dim, nested=bandwidth is None)
    computation.marks.require_3d("density")
    layout, axial = computation.layout, computation.marks.axial
    widths = given_bandwidths(bandwidth, layout, degrees)
    convention, is_chosen = (
        default_convention(computation.marks.frame, axial),
        bandwidth is None,
    )

    def survey(found: Analysis, widths: Array) -> dict[str, Field]:
        widths, shares = widths.copy(), np.zeros((len(widths), _N_ROWS + _N_COLUMNS))
        for sample, (vectors, weights, units) in found.iter_samples():
            if is_chosen:
                widths[sample] = kernel.choose_bandwidth(vectors, weights, units, axial)
            if points is None and widths[sample] * RADIAN < _GRID_STEP:
                shares[sample] = _shares_by_line(vectors, weights, convention, axial)
        if is_chosen:
            note_neighbours(found)
            found.flag(sample_warnings.NO_BANDWIDTH, np.isnan(widths))
        return {"bandwidth": Field(widths, ""), "shares": Field(shares, "", ("line",))}

    if is_chosen or (points is None and (widths * RADIAN < _GRID_STEP).any()):
        surveyed = computation.per_sample(survey, widths)
        surveyed = surveyed.compute() if points is None else surveyed
        widths, shares = (
            layout.align(surveyed["bandwidth"], [], ""),
            layout.align(surveyed["shares"], ["line"], ""),
        )
    else:
        shares = np.zeros((1, _N_ROWS + _N_COLUMNS))
    grid = (
        None
        if points is not None
        else _grid(convention, axial, degrees, widths, shares.max(axis=0))
    )
    probes = EvaluationPoints(cast(Directions, points if grid is None else grid), layout)
    areas = None if grid is None else grid["solid_angle"].values.ravel() / (4 * np.pi)

    def task(found: Analysis, at: Array, widths: Array) -> dict[str, Field]:
        values = np.full(at.shape[:2], np.nan)
        for sample, (vectors, weights, _) in found.iter_samples():
            if widths[sample] > 0:
                estimate = kernel.KernelDensity(vectors, weights, widths[sample], axial)
                values[sample] = estimate(at[sample])
        if areas is not None:
            found.flag(sample_warnings.COARSE_GRID, np.abs(values @ areas - 1) > _MAX_GRID_ERROR)
        return {
            "density": probes.field(values, "density in multiples of uniform"),
            "bandwidth": angle_field(widths, "kernel bandwidth", degrees),
        }

    result = selection.computation(dim).per_sample(
        task, probes.vectors, widths, coords=probes.coords
    )
    return result.set_coords("bandwidth")["density"]


def _edges(convention: Convention) -> tuple[Array, Array]:
    """Return the edges of the grid's rows and columns. Nodes lie in their middles."""
    first = -_GRID_STEP / 2 - (180 if convention.bearing == "lon" else 0)
    rows = convention.tilt_range[0] + _GRID_STEP * np.arange(_N_ROWS + 1)
    return rows, first + _GRID_STEP * np.arange(_N_COLUMNS + 1)


def _shares_by_line(vectors: Array, weights: Array, convention: Convention, axial: bool) -> Array:
    """Return the share of a sample that is in or beside each row, and then each column."""
    rows, columns = _edges(convention)
    found, weights = np.zeros(_N_ROWS + _N_COLUMNS), weights / weights.sum()
    for sign in (1, -1) if axial else (1,):
        bearing, tilt = convention.to_angles(sign * vectors, False, None)
        bearing = (bearing - columns[0]) % 360 + columns[0]
        parts = zip((tilt, bearing), (rows, columns), np.split(found, [_N_ROWS]), strict=True)
        for angles, edges, own in parts:
            shares = np.histogram(angles, len(own), (edges[0], edges[-1]), weights=weights)[0]
            own += shares + _NEIGHBOUR_WEIGHT * sum(np.roll(shares, step) for step in _NEIGHBOURS)
    return found


def _grid(
    convention: Convention, axial: bool, degrees: bool, widths: Array, shares: Array
) -> xr.DataArray:
    """Return the nodes. The fullest rows and columns are split until they resolve the kernel."""
    parts = int(
        min(
            np.ceil(_GRID_STEP / np.nanmin(np.asarray(widths) * RADIAN, initial=_GRID_STEP) - 1e-9),
            _MAX_LINES // _MIN_SPLIT,
        )
    )
    pair, sizes = {}, []
    for name, edges, own in zip(
        convention.names[::-1], _edges(convention), np.split(shares, [_N_ROWS]), strict=True
    ):
        split = np.ones(len(own), dtype=int)
        split[np.argsort(-own)[: min(np.count_nonzero(own), _MAX_LINES // parts)]] = parts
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
