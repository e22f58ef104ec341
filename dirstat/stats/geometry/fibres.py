"""Fibres with a length and a place: those that cross a plane, and their pieces between planes."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.geometry import Array
from ...core.segments import Segments
from ...directions.attributes import describe, role_of
from ...directions.components import COMPONENT, XYZ, without_component
from ...directions.constructors import Directions
from ...directions.typed import DirectionArray, typed
from ...engine.fibres import LENGTHS, MIDPOINT, as_segments, check_one_unit, length_name
from ...engine.matching import directions_for_each, numbers_for_each, point_for_each
from ...engine.selection import Selection
from ...messages import counted, warn
from ..method import statistic

Position = float | str | xr.DataArray


@statistic(units="irrelevant", weights="irrelevant", axes="unsigned", altered="described")
def crossing(
    selection: Selection,
    *,
    x: Position | None = None,
    y: Position | None = None,
    z: Position | None = None,
    point: ArrayLike | xr.DataArray | None = None,
    normal: Directions | None = None,
) -> xr.DataArray:
    """Mark the fibres that cross a plane, such as a crack.

    Fibres are taken as straight, with a `length` and the midpoint `mid_x`, `mid_y`, `mid_z`
    that `find_fibres` gives, and `read` for end points. To turn them first, give `rotate` a
    point `about` which the midpoints turn too.

    Parameters
    ----------
    x, y, z : float, str or DataArray, optional
        One of these places a plane across that axis, in the midpoints' units. A coordinate's
        name, or an array along a label such as `specimen`, gives each fibre its own plane.
    point, normal : array_like or DataArray, optional
        Or any plane, by a point in it and its normal, each as x, y, z.

    Returns
    -------
    DataArray
        `crossing`: True where the two ends lie on opposite sides. It is False for missing
        fibres and, with a warning, for those that only end on the plane or lie in it. It is
        in memory, so that it can index dask arrays too.

    See Also
    --------
    cut : The pieces of fibres between planes.

    Notes
    -----
    A fibre with the midpoint m, axis u and length l crosses the plane through p with the normal
    n if ``|(m - p)·n| < l |u·n| / 2``. This is standard geometry. So a plane favours long
    fibres, and those along its normal: isotropic fibres have an orientation number of 1/2, and
    those that cross 2/3. Hauch and Redenbach (2022) study the fibres that cross a crack.

    References
    ----------
    Hauch and Redenbach (2022), Quantiles and depth for directional data from elliptically
    symmetric distributions, arXiv:2210.06098.

    Examples
    --------
    >>> ends = pd.DataFrame([[0, 0, 0, 0, 0, 4], [0, 0, 1, 4, 0, 2]],
    ...                     columns="x1 y1 z1 x2 y2 z2".split())
    >>> fibres = dirstat.from_dataframe(ends)
    >>> fibres.sph.crossing(z=3).values
    array([ True, False])
    """
    data = selection.data
    segments = as_segments(data, "crossing")
    plane = _plane(selection, _given(x, y, z), point, normal)
    own = [dim for dim in data.dims if dim != COMPONENT]
    several = {dim: n for each in plane for dim, n in each.sizes.items() if dim not in data.dims}
    order = [*several, *own, COMPONENT]
    place, across = (each.variable.set_dims(order).transpose(*order).values for each in plane)
    clearance, slack = segments.clearance(place, across), segments.slack_along(across)
    if planeless := int(np.sum(np.isnan(clearance) & segments.are_whole)):
        warn(
            f"The plane is missing for {counted(planeless, 'fibre')}. Fibres without a plane "
            "are marked as not crossing."
        )
    if touching := int(np.sum(np.abs(clearance) <= slack)):
        warn(
            f"The plane passes exactly through an end of {counted(touching, 'fibre')}, which "
            "does not count as crossing. If positions are rounded, or fibres are chains of "
            "segments, put the plane between two of their values."
        )
    if not several and np.isfinite(clearance).any() and not (clearance <= slack).any():
        warn(
            "No fibre crosses this plane. Check that it is given in the units of the fibres' "
            "midpoints, which are voxels for a scan that states no voxel size."
        )
    labels = {dim: each[dim] for each in plane for dim in several if dim in each.coords}
    return (
        xr.DataArray(
            clearance < -slack,
            dims=order[:-1],
            name="crossing",
            attrs=describe("crosses the plane"),
        )
        .assign_coords(without_component(data))
        .assign_coords({dim: each.variable for dim, each in labels.items()})
    )


@statistic(units="irrelevant", weights="irrelevant", axes="kept", altered="described")
def cut(
    selection: Selection,
    *,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    z: ArrayLike | None = None,
) -> DirectionArray:
    """Cut fibres into the pieces that lie between planes, for statistics of layers or boxes.

    Fibres are taken as straight, with a `length` and the midpoint `mid_x`, `mid_y`, `mid_z`.
    Weigh the pieces by their `length`, and in tests name the independent units, as with
    ``nested("fibre")``. Dask arrays are computed.

    Parameters
    ----------
    x, y, z : list of float, optional
        The rising edges of the layers along that axis, in the midpoints' units. What lies
        beyond the first and last is left out, unless they are ``-np.inf`` and ``np.inf``. A
        fibre that lies in an edge goes to the layer above it, or at the last edge below it.
        There may be at most ten million pieces.

    Returns
    -------
    DataArray
        The pieces along `sample`, each with its own `length` and midpoint, and its fibre's
        other labels. `layer_z` is the middle of its layer along z, and so on; an infinite
        edge counts as the furthest end. `fibre` is the fibre's row in the data, unless they
        have that label already. `length_share` is the piece's share of the fibre, by which
        to multiply a weight such as its volume. The attribute `outside_share` is the share
        of all length that lay beyond the edges.

    See Also
    --------
    crossing : The whole fibres that cross one plane.

    Notes
    -----
    A fibre that spans a to b along an axis has the share (min(b, e₂) - max(a, e₁)) / (b - a) of
    its length in the layer between the edges e₁ and e₂, if that is above 0. This is standard
    geometry.

    Binning whole fibres by their midpoints is biased: near a face, only fibres that lie along
    it can have their midpoints there, though steep ones reach there too.

    References
    ----------
    No publication was used; the formula above is the whole method.

    Examples
    --------
    >>> ends = pd.DataFrame([[0, 0, 0, 0, 0, 4], [0, 0, 1, 4, 0, 1]],
    ...                     columns="x1 y1 z1 x2 y2 z2".split())
    >>> pieces = dirstat.from_dataframe(ends).sph.cut(z=[0, 3, 6])
    >>> dirstat.to_table(pieces)[["fibre", "layer_z", "length"]].values
    array([[0. , 1.5, 3. ],
           [0. , 4.5, 1. ],
           [1. , 1.5, 4. ]])
    """
    data = selection.data
    whole = as_segments(data, "cut")
    if not (given := _given(x, y, z)):
        raise TypeError("cut takes the edges of layers, as in .sph.cut(z=[0, 10, 20]).")
    rows = np.flatnonzero(whole.are_whole)
    lengths = np.linalg.norm(whole.chords, axis=-1).ravel()
    pieces = Segments(
        whole.middles.reshape(-1, 3)[rows],
        whole.chords.reshape(-1, 3)[rows],
        whole.slack.reshape(-1, 3)[rows],
    )
    shares, layers = np.ones(len(rows)), dict[str, Array]()
    for axis, value in given.items():
        edges, at = _edges(data, axis, value), XYZ.index(axis)
        pieces, source, layer, share = pieces.cut(at, edges)
        rows, shares = rows[source], shares[source] * share
        layers = {name: each[source] for name, each in layers.items()}
        layers[axis] = _layer_middles(edges, whole, at)[layer]
    total = np.nansum(lengths)
    if total and not len(rows):
        warn("No fibre lies between the edges. Check that they are in the midpoints' units.")
    outside = max(1 - lengths[rows] @ shares / total, 0.0) if total else 0.0
    found = _labelled(data, rows, pieces.middles, shares, layers)
    return typed(found.assign_attrs(outside_share=round(float(outside), 12)))


def _given(*values: Any) -> dict[str, Any]:
    return {axis: value for axis, value in zip(XYZ, values, strict=True) if value is not None}


def _check_unit(data: xr.DataArray, value: Any, name: str) -> None:
    value = data.coords.get(value) if isinstance(value, str) else value
    if isinstance(value, xr.DataArray):
        check_one_unit({name: value} | {each: data[each] for each in MIDPOINT})


def _plane(
    selection: Selection, across: dict[str, Any], point: Any, normal: Any
) -> tuple[xr.DataArray, xr.DataArray]:
    """Return a point and a unit normal that broadcast against the fibres."""
    if (len(across), point is None, normal is None) not in ((1, True, True), (0, False, False)):
        raise TypeError(
            "crossing takes one plane, as in .sph.crossing(z=40) or "
            ".sph.crossing(point=[0, 0, 40], normal=[0, 1, 1]). Join the masks of several with &."
        )
    for axis, value in across.items():
        _check_unit(selection.data, value, axis)
        if isinstance(value, list | tuple):
            raise TypeError(
                f"{axis} places one plane. For several, give {axis}=xr.DataArray({list(value)}, "
                f"dims='plane'); for the pieces between them, use .sph.cut({axis}={list(value)})."
            )
        normal = xr.DataArray(np.eye(3)[XYZ.index(axis)], dims=COMPONENT)
        return numbers_for_each(selection, value, axis, False, is_angle=False) * normal, normal
    _check_unit(selection.data, point, "point")
    return (
        point_for_each(selection, point, "point"),
        directions_for_each(selection, normal, "normal"),
    )


def _edges(data: xr.DataArray, axis: str, value: Any) -> Array:
    _check_unit(data, value, axis)
    edges = np.asarray(value)
    is_list = edges.dtype.kind in "fiu" and edges.ndim == 1 and len(edges) > 1
    if not is_list or not (edges[1:] > edges[:-1]).all():
        raise ValueError(
            f"{axis} takes two or more rising edges, not {value!r}. For four layers from 0 to 40, "
            f"use {axis}=np.linspace(0, 40, 5); for both sides of a plane at 20, "
            f"{axis}=[-np.inf, 20, np.inf]."
        )
    return edges.astype(float)


def _layer_middles(edges: Array, fibres: Segments, axis: int) -> Array:
    middle, half = fibres.middles[..., axis], np.abs(fibres.chords[..., axis]) / 2
    ends = np.r_[(middle - half).ravel(), (middle + half).ravel(), edges]
    ends = ends[np.isfinite(ends)]
    edges = edges.clip(ends.min(initial=np.inf), ends.max(initial=-np.inf))
    # Twelve digits, so that a label reads 0.15 and not 0.15000000000000002.
    return np.array([float(f"{each:.12g}") for each in (edges[:-1] + edges[1:]) / 2])


def _labelled(
    data: xr.DataArray, rows: Array, middles: Array, shares: Array, layers: dict[str, Array]
) -> xr.DataArray:
    """Return the pieces of the fibres in these rows of the flattened data."""
    own = [dim for dim in data.dims if dim != COMPONENT]
    data = data.compute() if own else data.compute().expand_dims("sample")
    own = own or ["sample"]
    # A dimension that is flattened lives on as a label.
    bare = [dim for dim in own if dim not in data.coords and dim not in ("sample", "fibre")]
    data = data.assign_coords({dim: np.arange(data.sizes[dim]) for dim in bare if len(own) > 1})
    for dim in own:
        if dim in data.indexes and data.indexes[dim].nlevels > 1:
            data = data.reset_index(dim)
    places = np.unravel_index(rows, [data.sizes[dim] for dim in own])
    found = data.isel({dim: xr.Variable("_piece", at) for dim, at in zip(own, places, strict=True)})
    found = found.transpose("_piece", COMPONENT).swap_dims(_piece="sample").drop_encoding()

    def along(values: Array, attrs: dict) -> xr.Variable:
        return xr.Variable("sample", values, attrs)

    new: dict[Hashable, xr.Variable] = {}
    for name in ("length", *(each for each in LENGTHS if each in found.coords)):
        source = found[name if name in found.coords else length_name(data)]
        new[name] = along(
            source.values * shares, source.attrs | {"long_name": "length of the piece"}
        )
    for name, middle in zip(MIDPOINT, middles.T, strict=True):
        new[name] = along(middle, found[name].attrs)
    for axis, middle in layers.items():
        unit = found[f"mid_{axis}"].attrs.get("units", "1")
        new[f"layer_{axis}"] = along(middle, describe(f"{axis} of the layer's middle", unit))
    before = found["length_share"].values if "length_share" in found.coords else 1
    new["length_share"] = along(before * shares, describe("share of the fibre's length"))
    if "fibre" not in found.coords:
        new["fibre"] = along(rows, describe("fibre"))
        if role_of(data) == "segments":
            warn(
                "The rows are segments of centre lines, so 'fibre' numbers segments, which are not "
                "independent. Rename the lines' own label to 'fibre' before you cut."
            )
    elif "specimen" in found.coords and found["fibre"].ndim and found["specimen"].ndim:
        pairs = set(zip(found["fibre"].values, found["specimen"].values, strict=True))
        if len(pairs) > len({fibre for fibre, _ in pairs}):
            warn(
                "The data's own labels in 'fibre' were kept, and specimens share them. To name "
                "fibres as units, use .sph.nested(['specimen', 'fibre'])."
            )
    return found.assign_coords(new)
