"""The shape of any sample, from its orientation tensor."""

import numpy as np
import xarray as xr

from ..core.analysis import Analysis
from ..core.geometry import Array, canonical_axes, dot
from ..core.linalg import eigen
from ..core.moments import mean_alignment
from ..directions.components import COMPONENT
from ..directions.constructors import Directions
from ..engine.arguments import given_centers
from ..engine.fields import Field, count_field
from ..engine.layout import Dims
from ..messages import public_method
from .topic import Topic

_PRINCIPAL = {"principal": [1, 2, 3]}


class Fabric(Topic):
    """Eigenvalues, and the indices that each field derives from them."""

    @public_method
    def fabric(self, dim: Dims = None, *, reference: Directions | None = None) -> xr.Dataset:
        """Describe each sample by its orientation tensor: a cluster, a girdle or neither (d = 3).

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component`.
        reference : array_like or DataArray, optional
            The axis to which alignment is measured, or one for each sample. By default the
            first eigenvector.

        Returns
        -------
        Dataset
            The `eigenvalues` e₁ ≥ e₂ ≥ e₃ and `eigenvectors`, over `principal`; `woodcock_k`
            = ln(e₁/e₂) / ln(e₂/e₃), below 1 for a girdle, and `woodcock_c` = ln(e₁/e₃);
            `vollmer_p` = e₁ - e₂, `vollmer_g` = 2 (e₂ - e₃) and `vollmer_r` = 3 e₃; `elongation`
            = e₂/e₃; about the reference, `hermans` = (3 mean cos² - 1) / 2 and
            `orientation_number` = mean abs(cos); and `count`.

        Examples
        --------
        >>> cross_ply = dirstat.from_vectors([[1, 0, 0], [0, 1, 0]], axial=True)
        >>> found = cross_ply.sph.fabric(reference=[1, 0, 0])
        >>> found.hermans.item(), found.orientation_number.item(), found.vollmer_g.item()
        (0.25, 0.5, 1.0)
        """
        computation = self._selection.computation(dim)
        computation.marks.require_3d("fabric")
        given = (
            []
            if reference is None
            else [given_centers(reference, computation.layout, "reference", is_axis=True)]
        )

        about = "about its own axis" if reference is None else "about the reference"

        def task(found: Analysis, *reference: Array) -> dict[str, Field]:
            values, axes = eigen(found.moments.tensor)
            values = np.where(values < 1e-15, 0, values)
            first, second, third = values.T
            along = reference[0] if reference else axes[:, 0]
            squares = dot(along, (found.moments.tensor @ along[..., None])[..., 0])
            with np.errstate(divide="ignore", invalid="ignore"):
                indices = {
                    "woodcock_k": Field(
                        np.log(first / second) / np.log(second / third), "Woodcock's shape K"
                    ),
                    "woodcock_c": Field(np.log(first / third), "Woodcock's strength C"),
                    "vollmer_p": Field(first - second, "Vollmer's point index P"),
                    "vollmer_g": Field(2 * (second - third), "Vollmer's girdle index G"),
                    "vollmer_r": Field(3 * third, "Vollmer's random index R"),
                    "elongation": Field(second / third, "elongation"),
                }
            return {
                "eigenvalues": Field(values, "eigenvalues", ("principal",)),
                "eigenvectors": Field(
                    canonical_axes(axes), "eigenvectors", ("principal", COMPONENT)
                ),
                **indices,
                "hermans": Field((3 * squares - 1) / 2, f"Hermans' orientation factor {about}"),
                "orientation_number": Field(
                    mean_alignment(found.samples, along), f"orientation number {about}"
                ),
                "count": count_field(found),
            }

        return computation.per_sample(task, *given, coords=_PRINCIPAL).assign_coords(axial=True)
