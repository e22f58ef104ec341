"""The method `density`, a kernel estimate of each sample's density on the sphere.

A first pass over the samples chooses their bandwidths and finds where the default grid must be
finer (see `density_grid.py`). A second evaluates the estimate, which is in `core.density.kernel`.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.density import kernel
from ...core.geometry import Array
from ...core.samples.passes import Rows
from ...directions.constructors import Directions
from ...directions.conventions import default_convention
from ...engine.arguments.per_sample import EvaluationPoints, given_bandwidths
from ...engine.computation import Computation
from ...engine.fields import Field, angle_field
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import progress
from ..method import statistic
from ..resampling import note_neighbours
from .density_grid import N_STRIPS, make_grid, needs_finer_grid, strip_priorities

# The grid is too coarse if the mean density on it differs from 1 by more than this, which is three
# times what the binning of a large sample can cause.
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
    chooses_bandwidth = bandwidth is None
    # Independent units matter only to the choice of the bandwidth.
    computation = selection.computation(dim, nested=chooses_bandwidth)
    computation.marks.require_3d("density")
    bandwidths, priorities = _first_pass(
        computation,
        given_bandwidths(bandwidth, computation.layout, degrees),
        chooses_bandwidth=chooses_bandwidth,
        uses_grid=points is None,
    )
    area_fractions = None
    if points is None:
        points = make_grid(computation.marks, bandwidths, priorities, degrees=degrees)
        area_fractions = points["solid_angle"].values.ravel() / (4 * np.pi)
    evaluation_points = EvaluationPoints(points, computation.layout)

    def task(analysis: Analysis, point_vectors: Array, bandwidths: Array) -> dict[str, Field]:
        densities = _evaluate(analysis, point_vectors, bandwidths)
        if area_fractions is not None:
            grid_errors = np.abs(densities @ area_fractions - 1)
            analysis.flag(sample_warnings.COARSE_GRID, grid_errors > _MAX_GRID_ERROR)
        return {
            "density": evaluation_points.field(densities, "density in multiples of uniform"),
            "bandwidth": angle_field(bandwidths, "kernel bandwidth", degrees),
        }

    result = selection.computation(dim).per_sample(
        task, evaluation_points.vectors, bandwidths, coords=evaluation_points.coords
    )
    return result.set_coords("bandwidth")["density"]


def _samples_with_progress(analysis: Analysis, description: str) -> Iterator[tuple[int, Rows]]:
    """Yield the number and the directions of each sample that is not empty, with a progress bar."""
    with progress(description, analysis.samples.n_samples, "samples") as bar:
        for sample, rows in analysis.iter_samples():
            yield sample, rows
            bar.update()


def _first_pass(
    computation: Computation, bandwidths: Array, *, chooses_bandwidth: bool, uses_grid: bool
) -> tuple[Array, Array]:
    """Return each sample's bandwidth in radians, and its `strip_priorities` as sample × strip.

    The given `bandwidths` are kept unless `chooses_bandwidth`. The priorities are 0 where no finer
    grid is needed. If there is nothing to find, the data are not read.
    """
    if not (chooses_bandwidth or (uses_grid and needs_finer_grid(bandwidths).any())):
        return bandwidths, np.zeros((1, N_STRIPS))
    axial = computation.marks.axial
    convention = default_convention(computation.marks.frame, axial)

    def task(analysis: Analysis, bandwidths: Array) -> dict[str, Field]:
        bandwidths = bandwidths.copy()
        priorities = np.zeros((len(bandwidths), N_STRIPS))
        for sample, (vectors, weights, units) in _samples_with_progress(analysis, "bandwidths"):
            if chooses_bandwidth:
                bandwidths[sample] = kernel.choose_bandwidth(vectors, weights, units, axial)
            if uses_grid and needs_finer_grid(bandwidths[sample]):
                priorities[sample] = strip_priorities(vectors, weights, convention, axial)
        if chooses_bandwidth:
            note_neighbours(analysis, sample_warnings.NARROW_BANDWIDTH)
            analysis.flag(sample_warnings.NO_BANDWIDTH, np.isnan(bandwidths))
        # The underscores keep these internal names apart from the user's labels.
        return {"bandwidth": Field(bandwidths, ""), "_priority": Field(priorities, "", ("_strip",))}

    result = computation.per_sample(task, bandwidths)
    if uses_grid:
        # The grid's shape depends on both variables, so they cannot stay lazy.
        result = result.compute()
    layout = computation.layout
    return (
        layout.align(result["bandwidth"], [], ""),
        layout.align(result["_priority"], ["_strip"], ""),
    )


def _evaluate(analysis: Analysis, point_vectors: Array, bandwidths: Array) -> Array:
    """Return the densities, as sample × point, at unit vectors given as sample × point × component.

    `bandwidths` are in radians. A sample that is empty, or whose bandwidth is NaN, gets NaN.
    """
    axial = analysis.samples.axial
    densities = np.full(point_vectors.shape[:2], np.nan)
    for sample, (vectors, weights, _) in _samples_with_progress(analysis, "density"):
        if bandwidths[sample] > 0:
            estimate = kernel.KernelDensity(vectors, weights, bandwidths[sample], axial)
            densities[sample] = estimate(point_vectors[sample])
    return densities
