"""Chooses each panel's projection: from where its hemisphere is seen, and how closely.

The options `projection`, `view` and `zoom` decide, and the data fill in what they leave open.
`projection.py` then places the directions, and `view_caption.py` puts the choice into words.
"""

from dataclasses import replace
from numbers import Real
from typing import Any, Literal

import numpy as np

from ...core.geometry import Array, angle_between, canonical_axes, normalise
from ...core.linalg import eigen
from ...core.resampling.replicates import MIN_SAMPLE_SIZE
from ...directions.constructors import as_directions
from ...directions.marks import Marks
from ...messages import check_choice, listing, warn
from ..facets import Facets
from ..options import Options
from .projection import GLOBE_FRAMES, Projection
from .world_map import WorldMap

_Z_AXIS = np.array([0.0, 0.0, 1.0])

# The round angles in degrees from which a zoom is chosen: 0.0001 to 60, and the whole hemisphere.
_ZOOM_SERIES = np.outer([1e-4, 1e-3, 0.01, 0.1, 1, 10], [1, 1.5, 2, 3, 4, 5, 6, 8]).ravel()
_ZOOMS = np.append(_ZOOM_SERIES[_ZOOM_SERIES <= 60], 90)
# Data that fit this zoom, in degrees, are a speck on the whole hemisphere, and get an inset.
_MAX_INSET_REACH = 15
# A direction with less height than this over the page, about 20°, looks to be on the rim. That is
# also the proportion of uniform directions that are there.
_RIM_HEIGHT = 0.35
# The rim is crowded if it has more than this proportion of the directions. Chosen by eye.
_CROWDED_RIM = 0.45
# The directions lie in the plane of the page if the rim has this proportion. Chosen by eye.
_PLANAR_RIM = 0.75
# An axis cannot point up the page if its cosine to the middle is above this, or within 37°.
_MAX_COSINE_OF_UP = 0.8


def choose_projections(
    facets: Facets, panels: list[list[int]], options: Options
) -> list[Projection]:
    """Return a projection for each panel, which is a list of samples. All have the same reach."""
    zoom: Any = options.zoom
    _check_zoom(zoom)
    if options.net is not None:
        check_choice("net", options.net, ("polar", "equatorial"))
    name = default_projection(facets) if options.projection is None else options.projection
    if name == "mollweide":
        return _mollweide_maps(facets, panels, options)

    projections = _whole_hemispheres(facets, panels, name, options.view)
    if zoom in (None, 90):
        return projections
    reach = _reach_of_data(facets, panels, projections)
    if options.view is None:
        # A zoom on the frame's pole may miss the data.
        centred = _facing_panels(facets, panels, name)
        centred_reach = _reach_of_data(facets, panels, centred)
        misses_data = zoom == "auto" or reach > zoom
        if misses_data and reach > 1.5 * centred_reach:
            projections = centred
            reach = centred_reach
    if zoom != "auto":
        reach = zoom
    return [replace(projection, reach=reach) for projection in projections]


def default_projection(facets: Facets) -> str:
    """Return the name of the projection for data whose call names none.

    A mat gets the equal-area net of a pole figure. The orthographic projection would squeeze the
    outer 20° of the hemisphere, where a mat lies, into the outer 6% of the radius.
    """
    return "equal-area" if _shape_on_rim(facets) == "mat" else "orthographic"


def choose_insets(
    facets: Facets, panels: list[list[int]], options: Options, name: str
) -> list[Projection | None]:
    """Return a magnifying projection for each panel whose data are too tight to read, or None.

    All insets have the same reach, and the projection of the given `name`.
    """
    if options.zoom is not None or facets.is_girdle or name == "mollweide":
        return [None] * len(panels)
    insets = {}
    overall = common_center(facets)
    for index, samples in enumerate(panels):
        if facets.counts[samples].sum() < MIN_SAMPLE_SIZE:
            continue
        projection = _facing_samples(facets, samples, name, overall)
        reach = _reach_of_data(facets, [samples], [projection])
        if reach <= _MAX_INSET_REACH:
            insets[index] = replace(projection, reach=reach)
    common_reach = max((inset.reach for inset in insets.values()), default=90)
    return [
        replace(insets[index], reach=common_reach) if index in insets else None
        for index in range(len(panels))
    ]


def common_center(facets: Facets, samples: list[int] | None = None) -> Array:
    """Return a unit vector from which the centres of some samples, or of all, show well."""
    if samples is None:
        samples = list(range(facets.n_samples))
    centers = facets.centers[samples]
    counts = facets.counts[samples]
    if np.isnan(centers[:, 0]).all():
        # A plot with no centres faces its points.
        centers = facets.subsample(samples)
        counts = np.ones(len(centers))
    is_known = ~np.isnan(centers[:, 0])
    if not is_known.any():
        return _Z_AXIS
    centers = centers[is_known]
    counts = counts[is_known]

    _, eigenvectors = eigen(((centers.T * counts) @ centers)[None])
    principal_axis = eigenvectors[0, 0]
    if facets.marks.axial or facets.is_girdle:
        return canonical_axes(principal_axis)
    resultant = counts @ centers / counts.sum()
    if np.linalg.norm(resultant) > 0.5:
        return normalise(resultant)
    # The centres nearly cancel, as two polarities do, so face the end that has more of them.
    return normalise(np.copysign(1, resultant @ principal_axis) * principal_axis)


def _whole_hemispheres(
    facets: Facets, panels: list[list[int]], name: str, view: Any
) -> list[Projection]:
    """Return each panel's projection for a value of the option `view`, before any zoom."""
    marks = facets.marks
    if _is_one_of(view, "median"):
        return _facing_panels(facets, panels, name)
    if view is None:
        projection = Projection.facing(_default_view(facets), name, marks)
    elif _is_one_of(view, "upper", "lower"):
        # z points down in "ned", and up in the other frames.
        faces_z = (view == "lower") == (marks.frame == "ned")
        projection = Projection.facing(_Z_AXIS if faces_z else -_Z_AXIS, name, marks)
        projection = replace(projection, turned_over=not faces_z)
    else:
        directions = _view_directions(view, marks)
        projection = Projection.facing(directions[0], name, marks)
        if len(directions) == 2:
            projection = projection.with_up(directions[1] * projection.mirror[1])
    return [projection] * len(panels)


def _mollweide_maps(facets: Facets, panels: list[list[int]], options: Options) -> list[Projection]:
    """Return a Mollweide map for each panel. A view sets only the longitude in its middle."""
    view = options.view
    ignored = []
    if options.zoom is not None:
        ignored.append("zoom")
    if options.net == "equatorial":
        ignored.append("net")
    if _is_one_of(view, "upper", "lower"):
        ignored.append("view")
        view = None

    if view is None:
        # Right ascensions then fall from 24h to 0h across the map, as in a star atlas.
        longitudes = [180.0 if facets.marks.frame == "celestial" else 0.0] * len(panels)
    elif _is_one_of(view, "median"):
        longitudes = [_longitude(common_center(facets, samples)) for samples in panels]
    else:
        longitudes = [_longitude(_view_directions(view, facets.marks)[0])] * len(panels)
    if ignored:
        warn(f"A Mollweide map shows the whole sphere, so {listing(ignored)} had no effect.")
    return [WorldMap.mollweide(longitude, facets.marks) for longitude in longitudes]


def _longitude(direction: Array) -> float:
    """Return a vector's longitude in degrees."""
    return float(np.degrees(np.arctan2(direction[1], direction[0])))


def _default_view(facets: Facets) -> Array:
    """Return the direction at the middle of the disc when the call gives no `view`.

    Globes face their data, and the other frames z. But in "xyz" a cluster near the x-y plane is
    seen end on, since along z it would be split between opposite sides of the rim.
    """
    frame = facets.marks.frame
    if frame in GLOBE_FRAMES:
        return common_center(facets)
    if frame == "ned" or _shape_on_rim(facets) != "cluster":
        return _Z_AXIS
    center = common_center(facets)
    if facets.marks.axial:
        # Face the positive end of the nearest coordinate axis.
        return center * np.sign(center[np.abs(center).argmax()])
    return center


def _shape_on_rim(facets: Facets) -> Literal["mat", "cluster"] | None:
    """Return the shape of directions that crowd the rim when seen along z, or None if they do not.

    A cluster is much clearer when seen end on. A mat, or a cross-ply, spreads along the rim.
    """
    if facets.marks.frame in GLOBE_FRAMES:
        return None
    points = facets.subsample(list(range(facets.n_samples)))
    if len(points) < MIN_SAMPLE_SIZE:
        return None
    on_rim_along_z = np.mean(np.abs(points[:, 2]) < _RIM_HEIGHT)
    if on_rim_along_z <= _CROWDED_RIM:
        return None
    _, second, largest = np.linalg.eigvalsh(points.T @ points)
    if on_rim_along_z >= _PLANAR_RIM and second >= largest / 4:
        return "mat"
    on_rim_end_on = np.mean(np.abs(points @ common_center(facets)) < _RIM_HEIGHT)
    is_cluster = on_rim_end_on < on_rim_along_z / 2 and second < largest / 1.5
    return "cluster" if is_cluster else "mat"


def _facing_panels(facets: Facets, panels: list[list[int]], name: str) -> list[Projection]:
    """Return for each panel a projection that faces its samples' centres."""
    overall = common_center(facets)
    return [_facing_samples(facets, samples, name, overall) for samples in panels]


def _facing_samples(facets: Facets, samples: list[int], name: str, overall: Array) -> Projection:
    """Return a projection that faces some samples' centres, turned like those of other panels.

    `overall` is the `common_center` of all samples.
    """
    marks = facets.marks
    direction = common_center(facets, samples)
    if marks.axial and direction @ overall < -1e-9:
        # Similar axes are seen from the same end, or their panels would be mirror images.
        direction = -direction
    projection = Projection.facing(direction, name, marks)

    x, y, z = np.eye(3)
    if marks.frame == "xyz":
        candidates = [z, y, x]
    elif marks.frame == "ned":
        candidates = [z, -x, -y]
    else:
        candidates = [z, Projection.facing(overall, name, marks).basis[1]]
    # One axis is up in all panels, if any is far enough from every centre.
    for centers in (np.vstack([facets.centers, direction]), direction[None]):
        for up in candidates:
            if np.nanmax(np.abs(centers @ up)) < _MAX_COSINE_OF_UP:
                return projection.with_up(up)
    return projection


def _reach_of_data(facets: Facets, panels: list[list[int]], projections: list[Projection]) -> float:
    """Return a round angle from the middle, in degrees, that holds all but each sample's strays."""
    widest = 0.0
    for samples, projection in zip(panels, projections, strict=True):
        for sample in samples:
            points = facets.subsample(sample)
            if not len(points):
                continue
            angles = np.degrees(angle_between(points, projection.basis[2], facets.marks.axial))
            upper_quartile, nearly_all = np.quantile(angles, [0.75, 0.97], method="higher")
            # The quartile limits the reach where more than 3% are strays. A tenth is the margin.
            widest = max(widest, 1.1 * min(nearly_all, 2.5 * upper_quartile))
    if widest <= 1e-9:
        return 90.0
    return float(_ZOOMS[np.searchsorted(_ZOOMS, min(widest, 90))])


def _view_directions(view: Any, marks: Marks) -> Array:
    """Return the user's `view` as rows: the middle, and perhaps the direction up the page."""
    is_labelled = hasattr(view, "drop_vars")
    # A view has one end, whether or not it was made as an axis.
    values = view.drop_vars("axial", errors="ignore") if is_labelled else view
    if not isinstance(values, str):
        is_pair = not is_labelled and np.shape(values) == (2, 3)
        if is_pair or np.size(values) == 3:
            directions = as_directions(values, marks, "view", "row").values.reshape(-1, 3)
            if np.isfinite(directions).all():
                return directions
    raise ValueError(
        f"view must be 'upper', 'lower', 'median' or one direction, not {view!r}. A direction is "
        "a vector, such as [0, 0, -1], or a result of dirstat.from_angles."
    )


def _is_one_of(value: Any, *choices: str) -> bool:
    """Return whether an option's value, which may be an array, is one of some strings."""
    return isinstance(value, str) and value in choices


def _check_zoom(zoom: Any) -> None:
    """Refuse a `zoom` that is neither None, "auto" nor an angle of up to 90°."""
    is_angle = isinstance(zoom, Real) and 0 < float(zoom) <= 90
    if not (zoom is None or is_angle or _is_one_of(zoom, "auto")):
        raise ValueError(
            "zoom must be 'auto', or the angle from the middle to the rim in degrees, "
            f"above 0 and up to 90, not {zoom!r}."
        )
