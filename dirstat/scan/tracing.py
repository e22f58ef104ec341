"""Straight fibres through the points of the centre lines. Lengths here count fibre radii.

A line grows from each point that no line has yet passed. Lines may share points while they grow, so
a fibre goes on through those that it touches. The best supported lines then take their points.
Lines are worked on in batches, with the result of taking them one by one: work that an earlier line
of the batch makes needless is thrown away.
"""

from itertools import islice

import numpy as np

from ..core.geometry import Array, dot, norm
from ..messages import progress
from .lines import BATCH, NEAR, LineFitter, Lines, batches, split

# A near point supports a line if its own axis agrees to this cosine.
_AGREES = np.cos(np.radians(17))
# Where fibres touch, the ridge is displaced. A line goes on while there is any point this near,
# with no longer gap between two of them.
_TOUCHING, _LONGEST_GAP = 1.5, 3.5
# A line starts with this half length, and grows at each end by half its length, up to a limit.
_FIRST_STEP, _LONGEST_STEP = 2.5, 30.0
_MOST_STEPS = 200
# A line is kept if better ones have left it this share of its points, or this length of fibre.
_LEAST_OWN, _LONG_REST = 0.5, 5.0
# A fibre is nearly straight if its middle is off its chord by at most this share of its length.
# On a circle that is a turn of 23° from end to end.
_MOST_SAG = 0.05
# A line whose points sag by this much is part of a bent fibre, which may go on in another line.
# A shorter line may owe its sag to a fibre that touches it.
_BENT, _SHOWS_BEND, _JOINS = 0.3, 8.0, np.cos(np.radians(40))


def trace(fitter: LineFitter) -> tuple[Lines, list[Array]]:
    """Return the nearly straight fibres, and the rows of the points that support each."""
    members = _joined(fitter, _best_supported(fitter, _candidates(fitter)))
    lines = fitter.fit(members)
    kept = np.flatnonzero(
        fitter.sags(lines, members) <= np.maximum(_MOST_SAG * lines.lengths, NEAR)
    )
    return lines.take(kept), [members[each] for each in kept]


def _seeds(fitter: LineFitter) -> Array:
    """Return the points that have support on both sides, the most trusted first."""
    places, axes = fitter.points.places, fitter.points.axes
    sides = places + np.multiply.outer([-_TOUCHING, _TOUCHING], axes)
    nearest = fitter.tree.query(sides, distance_upper_bound=NEAR)[1]
    # The tree names no point by the number of points.
    others = np.vstack([axes, np.zeros(3)])[nearest]
    seeds = np.flatnonzero((np.abs(dot(others, axes)) >= _AGREES).all(axis=0))
    return seeds[np.argsort(-fitter.weights[seeds], kind="stable")]


def _candidates(fitter: LineFitter) -> list[Array]:
    """Grow a line from each seed that no line has yet passed, and return their members."""
    grown, passed, seeds = [], np.zeros(len(fitter.weights), bool), _seeds(fitter)
    waiting, done = (at for at, seed in enumerate(seeds) if not passed[seed]), 0
    with progress("Tracing fibres", len(seeds), "points") as bar:
        while batch := list(islice(waiting, BATCH)):
            for seed, length, members, near in zip(
                seeds[batch], *_grow(fitter, seeds[batch]), strict=True
            ):
                if not passed[seed]:
                    passed[near] = True
                    if length >= 2 * _FIRST_STEP - 1:
                        grown.append(members)
            bar.update(batch[-1] - done)
            done = batch[-1]
    return grown


def _grow(fitter: LineFitter, seeds: Array) -> tuple[Array, list[Array], list[Array]]:
    """Return each line's length, its members, and the points that need not start their own."""
    members, passed = list(seeds[:, None]), list(seeds[:, None])
    lines, growing = fitter.fit(members), np.arange(len(seeds))
    lengths = np.zeros(len(seeds))
    for _ in range(_MOST_STEPS):
        before = lengths[growing]
        shortest = np.where(before > 0, _FIRST_STEP + _LONGEST_GAP, _FIRST_STEP)
        step = np.clip(before / 2, shortest, _LONGEST_STEP)
        owners, rows, along, away = fitter.around(lines, _TOUCHING, step)
        agrees = np.abs(dot(fitter.points.axes[rows], lines.axes[owners])) >= _AGREES
        supports = _is_in_middle_run(owners, along) & (away <= NEAR) & agrees
        found = split(owners[supports], rows[supports], len(growing))
        gains = np.array([len(found[at]) - len(members[each]) for at, each in enumerate(growing)])
        is_found = np.array([len(each) > 0 for each in found])
        for at in np.flatnonzero(is_found):
            members[growing[at]] = found[at]
        lines = fitter.fit([members[each] for each in growing])
        lengths[growing] = lines.lengths
        is_passed = (np.abs(along) <= lines.lengths[owners] / 2 + NEAR) & (away <= 1) & agrees
        found = split(owners[is_passed], rows[is_passed], len(growing))
        for each, near in zip(growing, found, strict=True):
            passed[each] = near
        goes_on = is_found & ((gains > 0) | (lines.lengths >= before + NEAR))
        lines, growing = lines.take(goes_on), growing[goes_on]
        if not len(growing):
            break
    return lengths, members, passed


def _is_in_middle_run(owners: Array, along: Array) -> Array:
    """Say which points no long gap parts from the one nearest to their line's middle."""
    is_first = np.diff(owners, prepend=-1) > 0
    runs = np.cumsum(is_first | (np.diff(along, prepend=0) > _LONGEST_GAP))
    lines, apart = np.cumsum(is_first) - 1, np.abs(along)
    nearest = np.minimum.reduceat(apart, np.flatnonzero(is_first))
    return np.isin(runs, runs[apart == nearest[lines]], kind="table")


def _best_supported(fitter: LineFitter, grown: list[Array]) -> list[Array]:
    """Let the lines take their points in turn, and return those of the lines that keep enough."""
    kept, taken = [], np.zeros(len(fitter.weights), bool)

    def left(members: Array) -> Array:
        own = members[~taken[members]]
        is_long = fitter.points.volumes[own].sum() > np.pi * _LONG_REST
        is_enough = len(own) > 3 and (is_long or len(own) > _LEAST_OWN * len(members))
        return own if is_enough else own[:0]

    grown = sorted(grown, key=lambda each: -fitter.weights[each].sum())
    for some in batches(len(grown)):
        batch = [(each, own) for each in grown[some] if len(own := left(each))]
        claims = fitter.near(fitter.fit([own for _, own in batch]), 1.0)
        for (members, earlier), near in zip(batch, claims, strict=True):
            if len(own := left(members)):
                is_same = len(own) == len(earlier)
                taken[near if is_same else next(fitter.near(fitter.fit([own]), 1.0))] = True
                taken[own] = True
                kept.append(own)
    return kept


def _joined(fitter: LineFitter, members: list[Array]) -> list[Array]:
    """Join the lines that are parts of one bent fibre, so that no fibre counts twice."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    if not members:
        return []
    lines = fitter.fit(members)
    ends, outward = lines.ends.reshape(-1, 3), lines.outward.reshape(-1, 3)
    is_bent = np.repeat((lines.lengths > _SHOWS_BEND) & (fitter.sags(lines, members) >= _BENT), 2)
    a, b = KDTree(ends).query_pairs(_LONGEST_GAP, output_type="ndarray").T
    apart = ends[b] - ends[a]
    aside = norm(apart - dot(apart, outward[a])[:, None] * outward[a])
    meet = (
        (dot(outward[a], outward[b]) <= -_JOINS) & (aside <= _TOUCHING) & (is_bent[a] | is_bent[b])
    )
    links = coo_array((np.ones(meet.sum()), (a[meet] // 2, b[meet] // 2)), (len(members),) * 2)
    chains: dict[int, list[Array]] = {}
    for own, chain in zip(members, connected_components(links, directed=False)[1], strict=True):
        chains.setdefault(chain, []).append(own)
    return [np.concatenate(each) for each in chains.values()]
