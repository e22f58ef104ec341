"""The shape of any sample, from its orientation tensor."""

import numpy as np
import xarray as xr

from ...core.analysis import Analysis
from ...core.geometry import Array, canonical_axes, dot
from ...core.linalg import eigen
from ...core.moments import mean_alignment
from ...core.record import record
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.arguments import check_level, given_centers
from ...engine.fields import Field, count_field
from ...engine.layout import Dims
from ...engine.reference import about_reference, named_reference, varies_within_samples
from ...engine.selection import Selection
from ..designs.units import Units, record_alignment
from ..method import statistic

_PRINCIPAL = {"principal": [1, 2, 3]}


@statistic(
    units="counted", weights="importances", axes="unsigned", altered="warned", only_with="level"
)
def fabric(
    selection: Selection,
    dim: Dims = None,
    *,
    reference: Directions | str | None = None,
    level: float | None = None,
) -> xr.Dataset:
    """Describe each sample by its orientation tensor: a cluster, a girdle or neither (d = 3).

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component`.
    reference : array_like, DataArray or str, optional
        The axis to which alignment is measured: one for all, one for each sample, or one for
        each direction, such as the hoop direction of a pipe. By default the first eigenvector.
    level : float, optional
        A confidence level, such as 0.95, for intervals of the alignment. It needs a
        `reference`. With `nested`, the alignment is then that of `compare`, in which each
        unit counts once.

    Returns
    -------
    Dataset
        The `eigenvalues` and `eigenvectors`, largest first along `principal`; `woodcock_k`,
        which is below 1 for a girdle, and `woodcock_c`; `vollmer_p`, `vollmer_g` and
        `vollmer_r`; `elongation`; `hermans` and `orientation_number`, about the reference; and
        `count`. With a `level`, the last two indices have their `..._low` and `..._high`, and
        `nested` adds `n_units`.

    See Also
    --------
    orientation_tensor : The tensor itself.
    compare : With ``test="alignment"``, whether two orientation numbers differ.

    Notes
    -----
    For the eigenvalues e₁ ≥ e₂ ≥ e₃, and the angle θ of a direction to the reference::

        woodcock_k = ln(e₁/e₂) / ln(e₂/e₃)    woodcock_c = ln(e₁/e₃)
        vollmer_p = e₁ - e₂    vollmer_g = 2 (e₂ - e₃)    vollmer_r = 3 e₃
        elongation = e₂/e₃
        hermans = (3 mean(cos² θ) - 1) / 2    orientation_number = mean(|cos θ|)

    The first five are published by Woodcock (1977) and Vollmer (1990), and the others are
    standard indices. The intervals are dirstat's own. The interval for a mean m of ``y = |cos
    θ|`` or cos² θ is Student's on the logit scale. With weights h that sum to 1, the jackknife
    variance of m is (n - 1) / n · Σ (h (y - m) / (1 - h))², on 1 / Σh² - 1 degrees of freedom.
    With `nested`, it is Student's interval for the mean of the units' logits, if every unit has
    10 or more directions.

    References
    ----------
    Woodcock (1977), Specification of fabric shapes using an eigenvalue method, Geological
    Society of America Bulletin 88, 1231-1236.

    Vollmer (1990), An application of eigenvalue methods to structural domain analysis,
    Geological Society of America Bulletin 102, 786-791.

    Examples
    --------
    >>> cross_ply = dirstat.from_vectors([[1, 0, 0], [0, 1, 0]], axial=True)
    >>> found = cross_ply.sph.fabric(reference=[1, 0, 0])
    >>> found.hermans.item(), found.orientation_number.item(), found.vollmer_g.item()
    (0.25, 0.5, 1.0)
    """
    computation = selection.computation(dim)
    computation.marks.require_3d("fabric")
    layout, given, by_row = computation.layout, [], False
    given_reference = reference
    if reference is not None:
        reference = named_reference(layout.data, reference)
        by_row = varies_within_samples(reference, layout)
        given = [] if by_row else [given_centers(reference, layout, "reference", is_axis=True)]
    elif level is not None:
        raise ValueError(
            "An interval needs a reference that was chosen beforehand, since a sample always "
            "looks aligned with its own axis. Try fabric(reference=[1, 0, 0], level=0.95)."
        )
    record(
        "The fabric was described by the eigenvalues of the orientation tensor, with the indices "
        "of Woodcock (1977) and Vollmer (1990)."
    )
    record_alignment(given_reference)
    record("Hermans' factor is (3 mean(cos² θ) - 1) / 2.")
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
            "eigenvectors": Field(canonical_axes(axes), "eigenvectors", ("principal", COMPONENT)),
            **indices,
            **_alignment(mean_alignment(found.samples, along), squares, about),
            "count": count_field(found),
        }

    def row_task(found: Analysis) -> dict[str, Field]:
        return _alignment(found.moments.resultant[:, 1], found.moments.tensor[:, 1, 1], about)

    result = computation.per_sample(task, *given, coords=_PRINCIPAL).assign_coords(axial=True)
    if reference is not None and level is not None:
        units = Units(selection, dim, "alignment", given_reference, check=True)
        fields = _intervals(units, level := check_level(level), about)
        return result.assign(computation.dataset(fields).data_vars).assign_attrs(level=level)
    if reference is not None and by_row:
        planar = about_reference(selection, reference).computation(dim)
        result = result.assign(planar.per_sample(row_task).data_vars)
    return result


def _alignment(cosines: Array, squares: Array, about: str) -> dict[str, Field]:
    return {
        "hermans": Field((3 * squares - 1) / 2, f"Hermans' orientation factor {about}"),
        "orientation_number": Field(cosines, f"orientation number {about}"),
    }


def _intervals(units: Units, level: float, about: str) -> dict[str, Field]:
    record(f"Both have Student's {100 * level:g}% intervals on the logit scale.")
    cosines, squares = (units.intervals(level, entry) for entry in (0, 1))
    units.warn()
    fields = {}
    for end, words, *means in zip(
        ("", "_low", "_high"),
        ("", "low limit of the ", "high limit of the "),
        cosines,
        squares,
        strict=True,
    ):
        for name, field in _alignment(means[0], means[1], about).items():
            fields[name + end] = field._replace(long_name=words + field.long_name)
    counts = {"n_units": Field(units.counts, "number of independent units")}
    ordered = sorted(fields, key=lambda name: name.startswith("o"))
    return {name: fields[name] for name in ordered} | (counts if units.is_nested else {})
