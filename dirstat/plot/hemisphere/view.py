"""From where each hemisphere is seen, and how closely."""

import re
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ...core.geometry import Array, angle_between, canonical_axes, normalise
from ...core.linalg import eigen
from ...core.resampling.replicates import MIN_SAMPLE_SIZE
from ...directions.constructors import as_directions
from ...directions.marks import Marks
from ...messages import check_choice, listing, warn
from ..caption import StandingSentence
from ..facets import Facets
from ..options import Options
from .projection import Projection
from .world_map import WorldMap

_POLE = np.array([0.0, 0.0, 1.0])

_ZOOMS = np.r_[
    np.outer([1e-4, 1e-3, 0.01, 0.1, 1, 10], [1, 1.5, 2, 3, 4, 5, 6, 8]).ravel()[:-1], 90
]
# Data that fit this zoom are a speck on the whole hemisphere.
_TOO_TIGHT = 10
# A direction with less height than this over the page, about 20°, looks to be on the rim. That is
# also the share of uniform directions that are there. The shares below were chosen by eye: above
# the first the rim is crowded, and above the second the data lie in the plane of the page.
_RIM = 0.35
_CROWDED_RIM, _LEVEL = 0.45, 0.75


def choose_lenses(facets: Facets, panels: list[list[int]], options: Options) -> list[Projection]:
    """Return a lens for each panel's samples. All have one reach."""
    view, zoom, marks = options.view, _checked_zoom(options.zoom), facets.marks
    if options.net is not None:
        check_choice("net", options.net, ("polar", "equatorial"))
    look = partial(Projection.facing, projection=_name_of(options), marks=marks)
    if _name_of(options) == "mollweide":
        return _whole_spheres(facets, panels, options)
    if isinstance(view, str) and view == "median":
        lenses = [facing_data(facets, each, _name_of(options)) for each in panels]
    elif isinstance(view, str) and view in ("upper", "lower"):
        is_usual = (view == "lower") == (marks.frame == "ned")
        lenses = [replace(look(_POLE if is_usual else -_POLE), turned_over=not is_usual)] * len(
            panels
        )
    else:
        ahead, *up = [_usual_view(facets)] if view is None else _given(view, marks)
        lenses = [look(ahead)] * len(panels)
        lenses = [each.with_up(up[0] * each.mirror[1]) for each in lenses] if up else lenses
    if zoom in (None, 90):
        return lenses
    reach = _reach(facets, panels, lenses)
    if view is None:
        # A zoom on the frame's pole may miss the data.
        facing = [facing_data(facets, each, _name_of(options)) for each in panels]
        closer = _reach(facets, panels, facing)
        if reach > max(1.5 * closer, 0 if zoom == "auto" else zoom):
            lenses, reach = facing, closer
    return [replace(each, reach=reach if zoom == "auto" else zoom) for each in lenses]


def _whole_spheres(facets: Facets, panels: list[list[int]], options: Options) -> list[Projection]:
    """Return Mollweide maps, of which a view sets only the longitude in the middle."""
    view = options.view
    idle = ["zoom"] if options.zoom is not None else []
    idle += ["net"] if options.net == "equatorial" else []
    if view is None or (isinstance(view, str) and view in ("upper", "lower")):
        idle += [] if view is None else ["view"]
        # Right ascensions then fall from 24h to 0h across the map, as in a star atlas.
        lons = [180.0 if facets.marks.frame == "celestial" else 0.0] * len(panels)
    else:
        is_median = isinstance(view, str) and view == "median"
        middles = [
            middle(facets, s) if is_median else _given(view, facets.marks)[0] for s in panels
        ]
        lons = [float(np.degrees(np.arctan2(y, x))) for x, y, _ in middles]
    if idle:
        warn(f"A Mollweide map shows the whole sphere, so {listing(idle)} had no effect.")
    return [WorldMap.mollweide(lon, facets.marks) for lon in lons]


def describe_view(lenses: list[Projection]) -> str:
    """Say how the panels' spheres are flattened, and from where they are seen."""
    lens, frame = lenses[0], lenses[0].marks.frame
    if isinstance(lens, WorldMap):
        ends = ", which shows both ends of each axis" if lens.marks.axial else ""
        name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", lens.name).title()
        return StandingSentence(f"The map is in the {name} projection{ends}.")
    poles = {"ned": ("the lower hemisphere", "the upper hemisphere")}.get(
        frame, ("the northern hemisphere", "the southern hemisphere")
    )
    if any(not np.allclose(other.basis[2], lens.basis[2]) for other in lenses):
        seen = "the hemisphere about each panel's own directions"
    elif frame == "xyz":
        axis = np.abs(lens.basis[2]).argmax()
        ahead = ", ".join(f"{part:.2f}" for part in lens.basis[2].round(2) + 0.0)
        is_on_axis = abs(lens.basis[2, axis]) > 1 - 1e-9
        ahead = "xyz"[axis] if is_on_axis else f"({ahead})"
        ahead = f"−{ahead}" if is_on_axis and lens.basis[2, axis] < 0 else ahead
        seen = f"the hemisphere about {ahead}"
    elif abs(lens.lat) == 90:
        seen = poles[lens.lat < 0]
    else:
        lon, lat = {
            "ned": ("declination", "inclination"),
            "geographic": ("longitude", "latitude"),
        }.get(frame, ("right ascension", "declination"))
        seen = f"the hemisphere about {lon} {lens.lon % 360:.1f}°, {lat} {lens.lat:.1f}°"
    return StandingSentence(f"The {lens.name} projection shows {seen.replace('-', '−')}.")


def choose_insets(
    facets: Facets, panels: list[list[int]], options: Options
) -> list[Projection | None]:
    """Return a magnifying lens for each panel whose data are too tight to read."""
    if options.zoom is not None or facets.is_girdle or _name_of(options) == "mollweide":
        return [None] * len(panels)
    lenses = [facing_data(facets, each, _name_of(options)) for each in panels]
    reaches = [
        _reach(facets, [each], [lens]) if facets.counts[each].sum() >= MIN_SAMPLE_SIZE else 90
        for each, lens in zip(panels, lenses, strict=True)
    ]
    common = max((each for each in reaches if each <= _TOO_TIGHT), default=90)
    return [
        replace(lens, reach=common) if own <= _TOO_TIGHT else None
        for lens, own in zip(lenses, reaches, strict=True)
    ]


def _reach(facets: Facets, panels: list[list[int]], lenses: list[Projection]) -> float:
    """Return a round angle that holds all but the stragglers of every sample."""
    widest = 0.0
    for samples, lens in zip(panels, lenses, strict=True):
        for sample in samples:
            if len(points := facets.subsample(sample)):
                angles = np.degrees(angle_between(points, lens.basis[2], facets.marks.axial))
                core, most = np.quantile(angles, [0.75, 0.97], method="higher")
                widest = max(widest, 1.1 * min(most, 2.5 * core))
    return float(_ZOOMS[min(widest, 90) <= _ZOOMS][0]) if widest > 1e-9 else 90.0


def facing_data(facets: Facets, samples: list[int], projection: str) -> Projection:
    """Return a lens on some samples' centres, turned like those on other such samples."""
    marks, direction = facets.marks, middle(facets, samples)
    overall = middle(facets, list(range(facets.n_samples)))
    # Like axes are seen from one end, or their panels would be mirror images.
    direction = -direction if marks.axial and direction @ overall < -1e-9 else direction
    lens = Projection.facing(direction, projection, marks)
    x, y, z = np.eye(3)
    ups = {"xyz": [z, y, x], "ned": [z, -x, -y]}.get(
        marks.frame, [z, Projection.facing(overall, projection, marks).basis[1]]
    )
    # One axis is up in all panels, if any is far enough from every centre.
    for centers in (np.vstack([facets.centers, direction]), direction[None]):
        for up in ups:
            if np.nanmax(np.abs(centers @ up)) < 0.8:
                return lens.with_up(up)
    return lens


def _usual_view(facets: Facets) -> Array:
    """Return the frame's pole, unless the data would be hard to see from there."""
    frame, everything = facets.marks.frame, list(range(facets.n_samples))
    if frame in ("geographic", "celestial"):
        return middle(facets, everything)
    points = facets.subsample(everything)
    if frame == "ned" or len(points) < MIN_SAMPLE_SIZE:
        return _POLE
    along = middle(facets, everything)
    from_above, end_on = np.mean(np.abs(points @ np.transpose([_POLE, along])) < _RIM, axis=0)
    _, second, first = np.linalg.eigvalsh(points.T @ points)
    if from_above >= _LEVEL and second >= first / 4:
        # A level mat or cross-ply is seen from above at a slant, between x and y.
        return np.array([1, -1, np.sqrt(2)]) / 2
    if from_above > _CROWDED_RIM and end_on < from_above / 2 and second < first / 1.5:
        return along * np.sign(along[np.abs(along).argmax()]) if facets.marks.axial else along
    return _POLE


def _given(view: Any, marks: Marks) -> Array:
    """Return the direction at the middle, and perhaps the one that is up the page."""
    bare = view.drop_vars("axial", errors="ignore") if hasattr(view, "drop_vars") else view
    if not isinstance(bare, str) and (
        np.size(bare) == 3 or (np.shape(bare) == (2, 3) and bare is view)
    ):
        directions = as_directions(bare, marks, "view", "row").values.reshape(-1, 3)
        if np.isfinite(directions).all():
            return directions
    raise ValueError(
        f"view must be 'upper', 'lower', 'median' or one direction, not {view!r}. A direction is "
        f"a vector, such as "
        "[0, 0, -1], or a result of dirstat.from_angles."
    )


def middle(facets: Facets, samples: list[int]) -> Array:
    """Return a direction from which all these samples' centres show well."""
    centers, counts = facets.centers[samples], facets.counts[samples]
    if np.isnan(centers[:, 0]).all():
        # A picture with no centres faces its points.
        centers = facets.subsample(samples)
        counts = np.ones(len(centers))
    known = ~np.isnan(centers[:, 0])
    if not known.any():
        return _POLE
    centers, counts = centers[known], counts[known]
    axis = eigen(((centers.T * counts) @ centers)[None])[1][0, 0]
    if facets.marks.axial or facets.is_girdle:
        return canonical_axes(axis)
    resultant = counts @ centers / counts.sum()
    return normalise(
        resultant if resultant @ resultant > 0.25 else np.copysign(1, resultant @ axis) * axis
    )


def _checked_zoom(zoom: Any) -> Any:
    if (
        zoom is None
        or (isinstance(zoom, str) and zoom == "auto")
        or (isinstance(zoom, Real) and 0 < float(zoom) <= 90)
    ):
        return zoom
    raise ValueError(
        "zoom must be 'auto', or the angle from the middle to the rim in degrees, "
        f"above 0 and up to 90, not {zoom!r}."
    )


def _name_of(options: Options) -> str:
    return options.projection or "orthographic"
