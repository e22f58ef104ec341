"""Statistics along a coordinate, such as the depth in a specimen."""

from collections.abc import Hashable
from typing import Any, NamedTuple, Unpack, cast

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike
from xarray.groupers import BinGrouper

from ...core.geometry import Array
from ...core.ranking import Ranking
from ...core.samples.passes import Ragged
from ...directions.attributes import UNFOLDED
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...directions.conventions import CONVENTIONS, Convention, default_convention
from ...directions.positions import position_names
from ...engine.arguments import check_share
from ...engine.fibres import warn_of_binned_midpoints
from ...engine.groups import find_coordinate
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from .. import style
from ..chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.view import middle
from ..keywords import DEFAULTS, ColourKeywords, HueKeywords, PointKeywords
from ..look import axis_words, group_colours
from ..panels import Layer
from ..picture import picture

_DASHES = ("solid", (0, (4, 1.5)), (0, (1, 1)))
# A coordinate with up to this many values needs no bins.
_FEW_VALUES = 30
# A step with fewer directions is drawn as an open symbol, without a band.
_LEAST_IN_STEP = 15
_OF_MOMENTS = ("tensor", "xx", "yy", "zz", "xy", "xz", "yz", "eigenvalues", "hermans")


class _Keywords(HueKeywords, ColourKeywords, PointKeywords):
    pass


class _Series(NamedTuple):
    """A quantity for each step of each sample, perhaps with a band as (low, high)."""

    name: str
    values: Array
    band: Array | None = None


@picture
def profile(
    selection: Selection,
    along: Hashable,
    dim: Dims = None,
    *,
    of: str = "angles",
    reference: Directions | None = None,
    bins: int | ArrayLike | None = None,
    tau: float = 0.5,
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw angles, the spread or the orientation tensor along a coordinate.

    Parameters
    ----------
    along : str
        The coordinate or dimension. For layers of fibres that have a length, use `cut` and then
        its `layer_z`: whole fibres, binned by their midpoints, misstate the layers near a face.
    of : str, default "angles"
        "angles": those of each step's median, or with `reference` the median angle to that. One
        angle's name, such as "elevation": that alone. "spread": the median angle to each step's
        median. "tensor": the diagonal of the orientation tensor. One entry, such as "xy": that
        alone. "eigenvalues": the tensor's. "hermans": Hermans' factor.
    reference : array_like or DataArray, optional
        The direction to which "angles" and "hermans" are measured.
    bins : int or list of float, optional
        The number of steps, or their edges. By default each value of a dimension or of a
        coordinate with up to 30, and else up to 10 steps of 15 or more directions. A step in
        which a sample has fewer than 15 is drawn as an open symbol, without a band.
    tau : float, default 0.5
        The share of the directions outside the band of an angle, half on each side.

    Examples
    --------
    >>> fibres = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
    >>> fibres.plot.profile("z", of="spread", bins=4).get_xlabel()
    'z position (mm)'
    """
    data, layout = selection.data, selection.layout(dim)
    along = along if along in data.coords else position_names(data).get(str(along), along)
    dim = [*layout.reduced, along] if along in layout.kept else dim
    share, facets = check_share(tau), Facets(selection, dim, shared, most=1, kind=None)
    own = [each for each in CONVENTIONS if each.frame == facets.marks.frame]
    named = {name: each for each in own[::-1] for name in each.names}
    check_choice("of", of, ["angles", "spread", *_OF_MOMENTS, *named])
    if reference is not None and of not in ("angles", "hermans"):
        raise ValueError(f"of={of!r} has no use for a reference. Leave it out.")
    coord = find_coordinate(selection.data, along, "along", is_method=False)
    if coord.dtype.kind not in "fiu":
        raise TypeError(
            f"along must hold numbers, not {coord.dtype}. For labels, use plot.compare()."
        )
    if bins is None and along not in selection.data.dims and len(np.unique(coord)) > _FEW_VALUES:
        bins = _default_edges(facets, coord)
    stepped = facets.selection.groupby(
        [along] if bins is None else {along: BinGrouper(cast(Any, bins), include_lowest=True)}
    )
    has_center = of not in _OF_MOMENTS and reference is None
    steps = Facets(stepped, facets.dim, DEFAULTS, kind="circular" if has_center else None)
    grouping = stepped.groupings[-1]
    if bins is not None:
        warn_of_binned_midpoints(stepped.data, along, grouping)
    places = grouping.labels if bins is None else grouping.coords[f"{grouping.name}_mid"].values
    if of in _OF_MOMENTS:
        series, words = _moments(steps, of, reference)
    elif of == "spread" or reference is not None:
        angles = steps.by_point(
            steps.view.angle_to(steps.fitted["center"] if reference is None else reference)
        )
        low, line, high = _quantiles(steps, angles, [share / 2, 0.5, 1 - share / 2])
        series, words = (
            [_Series("", line, np.stack([low, high]))],
            f"angle to the {'median' if has_center else 'reference'} (°)",
        )
    else:
        convention = named.get(of) or default_convention(steps.marks.frame, steps.marks.axial)
        series = [
            each
            for each in _angles(steps, len(places), convention, share)
            if of == "angles" or each.name == of
        ]
        words = "angle (°)" if of == "angles" else f"{of.replace('_', ' ')} (°)"
    if coord.attrs.get("long_name") == UNFOLDED:
        # Each step holds the same directions again.
        facets.counts = steps.counts.reshape(facets.n_samples, -1).max(axis=1)
    sparse = (steps.counts > 0) & (steps.counts < _LEAST_IN_STEP)
    figure = ChartFigure(facets, shared, overlay=True)
    figure.notes = [
        note.replace("are drawn; the statistics use all", "make the bands") for note in steps.notes
    ]
    for ax, panel in figure.charts(axis_words(coord), words):
        for layer in panel.layers:
            _draw(figure, ax, layer, places, series, sparse)
    if sparse.any():
        symbol = Line2D([], [], color=style.ink(), marker="o", mfc="none", ms=3, linestyle="")
        figure.explain(f"under {_LEAST_IN_STEP} directions", symbol)
    if series[0].band is not None:
        figure.explain(f"middle {100 * (1 - share):g}%", Patch(color=style.ink(0.2), linewidth=0))
    return figure.finish()


def _default_edges(facets: Facets, coord: xr.DataArray) -> list[float]:
    """Return the edges of equal steps, of which the sparse ones are joined to their neighbours."""
    present = facets.selection.data.notnull().all(COMPONENT)
    values = coord.broadcast_like(present).where(present).values
    values = values[np.isfinite(values)]
    counts, edges = np.histogram(values, np.clip(facets.counts.max() // _LEAST_IN_STEP, 2, 10))
    kept, in_step = [edges[0]], 0
    for count, rest, edge in zip(counts, len(values) - np.cumsum(counts), edges[1:], strict=True):
        in_step += count
        if min(in_step, rest) >= _LEAST_IN_STEP:
            kept, in_step = [*kept, edge], 0
    return [*kept, edges[-1]] if len(kept) > 1 else [edges[0], np.median(values), edges[-1]]


def _draw(
    figure: ChartFigure,
    ax: Axes,
    layer: Layer,
    places: Array,
    series: list[_Series],
    sparse: Array,
) -> None:
    own, shared = slice(layer.sample * len(places), (layer.sample + 1) * len(places)), figure.shared
    marker = layer.marker if len(places) <= _FEW_VALUES or shared["marker"] else ""
    figure.explain_line(layer, marker=marker)
    # With no groups to tell apart, the colours go to the quantities.
    by_series = (
        figure.facets.n_samples == 1
        and len(series) > 1
        and shared["color"] is None
        and shared["palette"] is not None
    )
    names = [each.name for each in series]
    usual = group_colours(shared if by_series else DEFAULTS, names, range(len(names)), 0)
    for at, (each, dashes) in enumerate(zip(series, _DASHES, strict=False)):
        colour = usual[at] if by_series else layer.colour_or(usual[at])
        look: dict[str, Any] = {"linestyle": dashes, "linewidth": 1.1}
        ax.plot(
            places,
            each.values[own],
            color=colour,
            marker=marker,
            ms=shared["size"] or 3,
            markevery=~sparse[own],
            gid=each.name or "profile",
            **look,
        )
        if sparse[own].any():
            ax.plot(
                places[sparse[own]],
                each.values[own][sparse[own]],
                color=colour,
                marker=layer.marker,
                ms=shared["size"] or 3,
                mfc=ax.get_facecolor(),
                linestyle="",
                gid="sparse",
            )
        if each.band is not None:
            alpha = 0.2 if shared["alpha"] is None else shared["alpha"]
            band = np.where(sparse, np.nan, each.band)[:, own]
            ax.fill_between(places, *band, color=colour, alpha=alpha, linewidth=0, gid="band")
        if len(series) > 1:
            figure.explain(
                each.name,
                Line2D(
                    [], [], color=colour if by_series else figure.key_colour(layer, colour), **look
                ),
            )


def _moments(steps: Facets, of: str, reference: Directions | None) -> tuple[list[_Series], str]:
    if of == "hermans":
        found = steps.view.fabric(steps.dim, reference=reference)["hermans"]
        return [
            _Series("", steps.by_sample(found))
        ], "Hermans' factor" + ", own axis of each step" * (reference is None)
    if of == "eigenvalues":
        values = steps.by_sample(steps.view.fabric(steps.dim)["eigenvalues"])
        return [
            _Series(name, each) for name, each in zip(("e₁", "e₂", "e₃"), values.T, strict=True)
        ], "eigenvalue"
    tensor = steps.by_sample(steps.view.orientation_tensor(steps.dim))
    if of != "tensor":
        return [
            _Series("", tensor[:, "xyz".index(of[0]), "xyz".index(of[1])])
        ], f"orientation tensor, {of}"
    names = ("north", "east", "down") if steps.marks.frame == "ned" else ("xx", "yy", "zz")
    return [_Series(name, tensor[:, at, at]) for at, name in enumerate(names)], "orientation tensor"


def _quantiles(steps: Facets, values: Array, shares: list[float]) -> Array:
    """Return share × step, from a value for each point."""
    known = np.flatnonzero(~np.isnan(values) & (steps.weights > 0))
    order = known[np.argsort(steps.numbers[known], kind="stable")]
    sizes = np.bincount(steps.numbers[known], minlength=steps.n_samples)
    # A ranking is of radii, which are positive.
    low = values[known].min(initial=0)
    ranking = Ranking(Ragged(sizes, values[order] - low, steps.weights[order]))
    return ranking.quantile(1 - np.array(shares)).T + low


def _angles(steps: Facets, n_steps: int, convention: Convention, share: float) -> list[_Series]:
    """Return the medians' angles, each sample's on one side, with the bands of the directions'."""
    samples = np.arange(steps.n_samples).reshape(-1, n_steps)
    toward = np.repeat([middle(steps, each.tolist()) for each in samples], n_steps, axis=0)
    axial, centers = steps.marks.axial, steps.centers
    if axial:
        toward = toward * np.sign(
            np.take_along_axis(toward, np.abs(toward).argmax(axis=1)[:, None], 1)
        )
        centers = np.concatenate([_without_jumps(centers[own], toward[own[0]]) for own in samples])
    bearing, tilt = convention.to_angles(centers, False, toward)
    bearing = bearing - 360 * (convention.to_angles(toward, False, None)[0] > 270)
    bearings, tilts = convention.to_angles(steps.points, axial, centers[steps.numbers])
    own = bearing[steps.numbers]
    bearings = own + (bearings - own + 180) % 360 - 180
    return [
        _Series(name, line, _quantiles(steps, values, [share / 2, 1 - share / 2]))
        for name, line, values in zip(
            convention.names, (bearing, tilt), (bearings, tilts), strict=True
        )
    ]


def _without_jumps(axes: Array, start: Array) -> Array:
    """Give each axis by the end that is nearer the one before it."""
    axes = axes.copy()
    for axis in axes:
        if not np.isnan(axis[0]):
            axis *= np.copysign(1, axis @ start)
            start = axis
    return axes
