"""Find a scan's grey levels and its fibres' radius, from a few blocks of it.

A scan may hold air, matrix, aggregate and fibres in any shares, so its histogram cannot say which
class is the fibres. Otsu's split is repeated on the brighter class, and each class is judged by
its shape: a fibre goes on in one direction, and ends in the other two.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..core.geometry import Array, divide
from ..messages import warn
from .bars import find_bar
from .filters import dilate
from .levels import Levels, otsu
from .structure_tensor import MATRIX, structure_tensor
from .tiles import Box, in_threads, with_halo

# Where the blocks lie, as shares of each side. No two are in the same layer along any axis.
_PLACES = (np.arange(8)[:, None] * [1, 3, 5] + 4) % 8 / 8 + 1 / 16
# The least that is tried first, and more for as long as noise hides the fibres.
_SMOOTHINGS = (0.7, 1.1, 1.8)
# With unequal voxels, the smoothing counts this share of the longest side.
_COARSE_SIDE = 0.85
_MOST_SPLITS = 4
LARGEST_RADIUS = 12
# Noise and spheres have an elongation near 0, and separate straight fibres 0.7 or more.
# A class counts from the first value on. From the second the other polarity is not tried, and
# from the third no other class is.
_LEAST_ELONGATION, _SURE_ELONGATION, _CLEAR_ELONGATION = 0.2, 0.4, 0.5
# A structure tensor is a plate's where λ₂ / λ₃ is below this, and a lump's where λ₁ / λ₂ is above.
_PLATE, _LUMP = 0.1, 0.6
# A class with a larger share of such voxels is tried with more smoothing, and gets a warning.
_NOISY = 0.25
# Dark fibres with a larger share may include pores and cracks.
_PURE = 0.05
# Air is what lies beyond this share of the way from the matrix to the darkest voxels.
_AIR = 0.7
# Beyond this ratio of a voxel's sides, bright fibres cannot be told from dark ones.
_COARSEST = 2.5


@dataclass(frozen=True)
class Survey:
    """The class of grey values that looks most like fibres."""

    blocks: list[Array]
    levels: Levels
    share: float
    elongation: float
    # The share of the class that is shaped like plates or lumps.
    impurity: float
    longest_side: float

    @property
    def sigma(self) -> float:
        """The scale of the gradient. A larger one would lose the fibres that graze a face."""
        # A gradient that is finer than a thick slice turns the fibres toward the slices' normal.
        across_slices = _SMOOTHINGS[0] + 1.1 * (self.longest_side - 1)
        return max(self.levels.smoothing, 0.45 + 0.16 * self.levels.radius, across_slices)

    @property
    def rho(self) -> float:
        """The scale of the average: less than a radius, and less again where fibres often touch."""
        radii = 0.92 - 0.8 * min(self.impurity, 0.2)
        return max(radii * self.levels.radius, 2 * self.levels.smoothing)


def sample_blocks(volume: Any, is_thick: bool = False) -> list[Array]:
    """Return a small volume whole, or else blocks that depend only on its shape.

    They are eight small ones, or for thick fibres a large one in the middle.
    """
    shape = np.array(volume.shape)
    sides = np.minimum(shape, int(np.clip(shape.prod(dtype=float) ** (1 / 3) / 5, 48, 96)))
    count = len(_PLACES)
    if is_thick or shape.prod() <= 2 * len(_PLACES) * sides.prod():
        sides, count = np.minimum(shape, 128) if is_thick else shape, 1
    parts = [volume[box] for box in _block_boxes(shape, sides, count)]
    if hasattr(volume, "dask"):
        import dask

        parts = list(dask.compute(*parts))
    return [np.asarray(each) for each in parts]


def _block_boxes(shape: Any, sides: Any, count: int) -> list[Box]:
    places = _PLACES if count > 1 else np.full((1, 3), 0.5)
    corners = (places * np.subtract(shape, sides)).round().astype(int)
    return [tuple(map(slice, corner, corner + sides)) for corner in corners]


def rough_levels(blocks: list[Array], dark: bool = False) -> Levels:
    """Return levels that bring any grey values near 0, with the fibres as the bright part."""
    values = _finite(blocks)
    if not len(values):
        return Levels(0, 1, 0, 0)
    middle = float(np.median(values.astype(float)))
    span = float(values.max()) - float(values.min()) or 1.0
    return Levels(middle, middle + (-span if dark else span), 0, 0)


def survey(volume: Any, steps: Array, dark: bool, mask: Any) -> Survey | str:
    """Return what was found of the fibres, or else why they cannot be told from the matrix.

    A mask that is a grey value or an array is the first class to be tried.
    """
    for is_thick in (False, True):
        blocks, given = sample_blocks(volume, is_thick), None
        if np.ndim(mask):
            given = sample_blocks(mask, is_thick)
        elif isinstance(mask, float):
            given = [each < mask if dark else each > mask for each in blocks]
        rough = rough_levels(blocks, dark)
        found = None if dark else _beside_bar(volume, blocks, steps, given)
        found = found or _best_class(blocks, steps, rough, given)
        if dark and (found is None or found.impurity > _PURE):
            beside_air = _best_class(blocks, steps, _with_air(rough, blocks, steps), given)
            found = max(found, beside_air, key=lambda each: each.elongation if each else 0)
        if found or len(blocks) == 1:
            break
    # In thick slices the specimen's surface and the gaps between bright fibres look like dark ones.
    is_coarse = np.abs(steps).max() > _COARSEST
    if is_coarse and found is None:
        return (
            "The fibres cannot be told from the matrix in voxels that are "
            f"{np.abs(steps).max():.3g} times as long as they are wide. If they are not, give the "
            "right voxel_size. If there is air around the specimen, leave it out with region."
        )
    if found is None or (found.elongation < _SURE_ELONGATION and not is_coarse):
        other = _best_class(blocks, steps, rough_levels(blocks, not dark), None, tries=1)
        is_better = other and other.elongation > (found.elongation if found else 0) + 0.2
        if other and is_better and other.impurity < _NOISY:
            sides = ("brighter", "darker") if dark else ("darker", "brighter")
            return (
                f"The fibres appear to be {sides[0]} than their matrix, not {sides[1]}. If they "
                f"are, pass dark={not dark}."
            )
    if found:
        _warn_of_other_phases(found)
    too_dark = ", or as dark as the pores and cracks" if dark else ""
    return found or (
        "The fibres cannot be told from the matrix: no range of grey values is shaped like fibres. "
        "The scan may hold none, or be too noisy, or the fibres may be too thin or too close to be "
        f"resolved{too_dark}. If their radius is over "
        f"{LARGEST_RADIUS} voxels, reduce the scan's resolution."
    )


def _warn_of_other_phases(found: Survey) -> None:
    """Warn where pores or cracks were taken for fibre, or took fibre with them."""
    if found.levels.air is not None:
        warn(
            f"Voxels darker than {found.levels.air:.4g} were taken for air, and not for dark "
            "fibres. The parts of fibres within a few voxels of a pore, a crack or the surface are "
            "left out with it. So a fibre that bridges a crack may count as two, neither of which "
            "crosses it."
        )
    if found.levels.bar is not None:
        warn(
            "Something as bright as the fibres but far thicker, such as a reinforcing bar, was "
            "left out, together with the parts of fibres that lie within a few radii of it. To "
            "choose yourself where to look, pass region."
        )
    if found.impurity > _NOISY:
        warn(
            f"{found.impurity:.0%} of the voxels that have the fibres' grey value lie in lumps or "
            "plates, such as pores, cracks, grains or bundles, and their directions mean little. "
            "Look at the result with .sph.plot.map(background=volume), and pass a mask= if needed."
        )


def _beside_bar(
    volume: Any, blocks: list[Array], steps: Array, given: list[Array] | None
) -> Survey | None:
    """Return the fibres that are found once a bar is left out, or None if there is no bar."""
    bar = find_bar(volume, blocks, steps)
    if bar is None:
        return None
    # A block may hold only a slice of the bar, which is not thick there.
    margin = bar.reach(steps)
    beside = []
    for box in _block_boxes(volume.shape, blocks[0].shape, len(blocks)):
        padded, wanted = with_halo(box, margin)
        grey = np.asarray(volume[padded])
        beside.append(np.where(bar.covers(grey > bar.threshold, steps), np.nan, grey)[wanted])
    found = _best_class(beside, steps, rough_levels(beside), given)
    if found is None or found.elongation < _SURE_ELONGATION:
        return None
    return replace(found, levels=replace(found.levels, bar=bar))


def _with_air(rough: Levels, blocks: list[Array], steps: Array) -> Levels:
    """Return the levels with the darkest voxels taken for air."""
    values = _finite([replace(rough, smoothing=1).smoothed(each, steps)[1] for each in blocks])
    if not len(values):
        return rough
    # The air may be most of the volume, so the matrix is sought among the brightest tenth.
    matrix, darkest = np.quantile(values, [0.1, 0.9995])
    air = matrix + _AIR * (darkest - matrix)
    return replace(rough, air=float(rough.matrix + air * (rough.fibre - rough.matrix)))


def _best_class(
    blocks: list[Array], steps: Array, rough: Levels, given: list[Array] | None, tries: int = 3
) -> Survey | None:
    best = None
    for smoothing in _SMOOTHINGS[:tries]:
        smoothing *= max(1, _COARSE_SIDE * np.abs(steps).max())
        rough, last = replace(rough, smoothing=smoothing), np.inf
        smoothed = [each[1] for each in in_threads(partial(rough.smoothed, steps=steps), blocks)]
        for masks in _classes(smoothed, given):
            levels = _measure(smoothed, masks, rough, steps)
            # Several splits often lead to the same levels.
            if not levels or abs(levels.threshold - last) < 0.05 * levels.contrast:
                continue
            found, last = _judge(blocks, levels, steps), levels.threshold
            # More smoothing costs detail, and a brighter class the fainter fibres.
            if found.elongation > (best.elongation + 0.1 if best else _LEAST_ELONGATION):
                best = found
            elif best:
                break
            if best and best.elongation >= _CLEAR_ELONGATION:
                return best
        if best and (best.levels.smoothing < smoothing or best.impurity < _NOISY):
            break
    return best


def _finite(blocks: list[Array]) -> Array:
    return np.concatenate([each[np.isfinite(each)] for each in blocks])


def _classes(smoothed: list[Array], given: list[Array] | None) -> Iterator[list[Array]]:
    """Yield the masks of ever brighter classes."""
    if given:
        yield given
    values = _finite(smoothed)
    for _ in range(_MOST_SPLITS):
        if len(values) < 10 or np.ptp(values) < 1e-4:
            return
        split = otsu(values)
        yield [each > split for each in smoothed]
        values = values[values > split]


def _radius(masks: list[Array], steps: Array) -> float:
    """Return twice the volume over the surface, which voxels make 1.5 times as large as it is."""
    surface = sum(
        np.count_nonzero(np.diff(each, axis=axis)) / abs(steps[axis])
        for each in masks
        for axis in range(3)
    )
    return float(divide(3 * sum(map(np.count_nonzero, masks)), surface, np.inf))


def _measure(
    smoothed: list[Array], masks: list[Array], rough: Levels, steps: Array
) -> Levels | None:
    """Return the levels within a thin class and just around it, at the threshold between them."""
    # A block must be long enough for a step along the fibre.
    largest = min(LARGEST_RADIUS, np.abs(steps * masks[0].shape).max() / 7)
    for _ in range(2):
        if _radius(masks, steps) > largest:
            return None
        shells = [dilate(each, 5 * rough.smoothing, steps) & ~each for each in masks]
        inside, around = (
            _finite([grey[where] for grey, where in zip(smoothed, each, strict=True)])
            for each in (masks, shells)
        )
        if not len(inside) or not len(around):
            return None
        matrix, fibre = float(np.median(around)), float(np.quantile(inside, 0.85))
        masks = [each > (matrix + fibre) / 2 for each in smoothed]
    if fibre <= matrix or (radius := _radius(masks, steps)) > largest:
        return None
    matrix, fibre = (rough.matrix + each * (rough.fibre - rough.matrix) for each in (matrix, fibre))
    return replace(rough, matrix=matrix, fibre=fibre, radius=radius)


def _judge(blocks: list[Array], levels: Levels, steps: Array) -> Survey:
    """Step from fibre voxels along the tensor's two least eigenvectors, and see where that leads.

    The elongation is how much less often the first step leaves the class than the second.
    """
    stride = max(4 * levels.radius, 8 * levels.smoothing) * np.array([1, -1])
    sigma = max(0.35 * levels.radius, levels.smoothing)
    rho = max(1.2 * levels.radius, 2 * levels.smoothing)

    def block(grey: Array) -> Array:
        clipped, mask = levels.separate(grey, steps)
        count = np.count_nonzero(mask)
        some = slice(None, None, count * len(blocks) // 20_000 + 1)
        entries = structure_tensor(clipped, mask, sigma, rho, steps)
        values, vectors = np.linalg.eigh(entries.T[some][:, MATRIX])
        is_plate = values[:, 1] < _PLATE * values[:, 2]
        impure = is_plate | (values[:, 0] > _LUMP * values[:, 1])
        ways = np.multiply.outer(stride, vectors.mT[:, :2, ::-1] / steps)
        ends = (np.argwhere(mask)[some, None] + ways).round().astype(int)
        seen = ((ends >= 0) & (ends < mask.shape)).all(axis=-1)
        ends[~seen] = 0
        left = seen & (~mask[*np.moveaxis(ends, -1, 0)] | is_plate[:, None])
        steps_taken = left.sum(axis=(0, 1)), seen.sum(axis=(0, 1))
        return np.array(
            [*steps_taken, (count, np.isfinite(grey).sum()), (impure.sum(), len(impure))]
        )

    left, seen, voxels, impure = np.sum(in_threads(block, blocks), axis=0)
    along, across = divide(left, seen, 1.0)
    elongation, impurity = float(1 - divide(along, across, 1.0)), float(divide(*impure))
    return Survey(blocks, levels, voxels[0] / voxels[1], elongation, impurity, np.abs(steps).max())
