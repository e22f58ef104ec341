"""The direction field of a grey volume, by the structure tensor."""

from functools import cache, partial
from importlib.util import find_spec
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ..core.geometry import Array, canonical_axes, divide, norm, normalise
from ..core.linalg import eigen
from ..directions.attributes import describe
from ..directions.components import COMPONENT
from ..directions.marks import Marks, mark
from ..messages import check_choice, keeps_warnings, missing_extra, warn
from .stack import AXES, as_volume, spacing

# Both filters are cut off at this many standard deviations.
_TRUNCATE = 4.0
_VOXELS_AT_ONCE = 2**23
# Names its tasks in a dask graph.
STRUCTURE_TENSOR = "structure_tensor"


@keeps_warnings
def from_volume(
    volume: Any,
    sigma: float,
    rho: float,
    *,
    mask: Any = None,
    margin: float = 0,
    voxel_size: Any = None,
) -> xr.DataArray:
    """Find the fibre direction at each voxel of a grey volume, such as a CT scan.

    It is the direction in which the grey values change least: the smallest eigenvector of the
    structure tensor. This needs the extra `ct`.

    Parameters
    ----------
    volume : array, DataArray or path
        An array along (z, y, x); a DataArray with those dimensions, whose coordinates give the
        voxel size; or a TIFF stack, as one file, a folder or a pattern. With dask the result is
        lazy, and the chunks change no value.
    sigma : float
        The scale of the noise to smooth away, in voxels: about half a fibre's radius, and 1 or
        more. For unequal voxels it counts the shortest side.
    rho : float
        The scale over which a direction is averaged, likewise: a few times `sigma`.
    mask : float, "auto" or array of bool, optional
        The voxels to keep: those above a grey value, above Otsu's threshold, or where it is True.
    margin : float, default 0
        Mask this many voxels at each face. Directions there are biased: by 10° or more
        within `rho` of it, and by a few degrees within twice that.
    voxel_size : float or (float, float, float), optional
        The voxels' sides as (z, y, x), where the volume does not say. By default they are cubes.

    Returns
    -------
    DataArray
        Axes along z, y, x and `component`; missing where masked, or where the grey is constant.
        The coordinate `coherence` is (λ₂ - λ₁) / (λ₂ + λ₁) for the two least eigenvalues: 1 in a
        clear fibre, and 0 where no direction stands out.

    Examples
    --------
    >>> rod = np.zeros((15, 15, 15))
    >>> rod[7, 7, :] = 1
    >>> dirstat.from_volume(rod, sigma=1, rho=2, mask=0.5).sph.median().values.round(6)
    array([1., 0., 0.])
    """
    if find_spec("structure_tensor") is None:
        raise missing_extra("from_volume", "structure-tensor", "ct")
    for name, value, usual in (("sigma", sigma, 1.5), ("rho", rho, 5)):
        if not isinstance(value, Real) or not 0 < value < np.inf:
            raise ValueError(
                f"{name} is a length above 0, in voxels, not {value!r}. Try {name}={usual}."
            )
    if not isinstance(margin, Real) or not margin >= 0:
        raise ValueError(
            f"margin is a number of voxels, 0 or more, not {margin!r}. Try margin={2 * rho:g}."
        )
    grey = as_volume(volume, voxel_size)
    steps = spacing(grey)
    steps = steps / np.abs(steps).min()
    if sigma / np.abs(steps).max() < 0.3:
        raise ValueError(
            f"sigma={sigma} is too small to see a change between the furthest voxels. Try "
            f"sigma={np.abs(steps).max() / 2:.2g}."
        )
    keep = _kept(grey, mask)
    halo = sum((_TRUNCATE * scale / np.abs(steps) + 0.5).astype(int) for scale in (sigma, rho))
    found = _by_pieces(partial(_directions, sigma, rho, steps), grey.data, np.asarray(halo))
    if keep is not None:
        found = np.where(keep[..., None], found, np.float32(np.nan))
    for axis, (size, step) in (
        enumerate(zip(grey.shape, np.abs(steps), strict=True)) if margin else ()
    ):
        inner = np.minimum(np.arange(size), np.arange(size)[::-1]) * step >= margin
        found = np.where(inner.reshape(-1, *[1] * (3 - axis)), found, np.float32(np.nan))
    field = xr.DataArray(found[..., :3], grey.coords, (*AXES, COMPONENT))
    coherence = xr.Variable(AXES, found[..., 3], describe("coherence"))
    return mark(field, Marks(True, "xyz", 3)).assign_coords(coherence=coherence)


def _kept(grey: xr.DataArray, mask: Any) -> Any:
    """Return which voxels to keep; None for all."""
    if mask is None:
        # Looking at a lazy volume would compute it.
        if (
            grey.chunks is None
            and (bright := float((grey > (level := _otsu(grey.data))).mean())) < 0.25
        ):
            warn(
                f"Only {bright:.0%} of the voxels are brighter than {level:.4g}, so most "
                f"directions are "
                f"those of the background. If the fibres are the bright part, pass "
                f"mask={level:.4g}; "
                "to keep all without this warning, mask=True."
            )
        return None
    if mask is True:
        return None
    if isinstance(mask, str) or (isinstance(mask, Real) and mask is not False):
        if isinstance(mask, str):
            check_choice("mask", mask, ["auto"])
        return grey.data > (_otsu(grey.data) if mask == "auto" else mask)
    if isinstance(mask, xr.DataArray):
        mask = xr.align(grey, mask, join="exact")[1].broadcast_like(grey).transpose(*AXES).data
    if np.shape(mask) != grey.shape or getattr(mask, "dtype", None) != np.dtype(bool):
        raise ValueError(
            f"mask is a grey value, 'auto', or truth values in the volume's shape {grey.shape}, "
            f"such as volume > 140."
        )
    return mask


def _otsu(grey: Any) -> float:
    """Return the grey value that splits the volume into the two most distinct classes."""
    grey = grey.astype(np.uint8) if grey.dtype == bool else grey
    low, high = float(np.nanmin(grey)), float(np.nanmax(grey))
    if not high > low:
        return low - 1
    counts, edges = map(np.asarray, np.histogram(grey, 256, (low, high)))
    below, pull = (
        np.cumsum(counts) / counts.sum(),
        np.cumsum(counts * (edges[1:] - np.average(edges[1:], weights=counts))),
    )
    return float(edges[1 + np.argmax(divide(pull**2, below * (1 - below), 0.0)[:-1])])


def _by_pieces(work: Any, grey: Any, halo: Array) -> Any:
    """Apply `work(piece with its halo, the part of it that is wanted)`, lazily or by slabs."""
    if isinstance(grey, np.ndarray):
        found = np.empty((*grey.shape, 4), np.float32)
        step = max(_VOXELS_AT_ONCE // grey[0].size, 2 * halo[0])
        for start in range(0, len(grey), step):
            first = max(start - halo[0], 0)
            wanted = (slice(start - first, start - first + step), slice(None), slice(None))
            found[start : start + step] = work(grey[first : start + step + halo[0]], wanted)
        return found
    from dask.array.overlap import ensure_minimum_chunksize, overlap

    depth = [int(min(each, size)) for each, size in zip(halo, grey.shape, strict=True)]
    grey = grey.rechunk(tuple(map(ensure_minimum_chunksize, depth, grey.chunks)))
    chunks = grey.chunks

    def piece(padded: Array, block_id: tuple[int, ...] = ()) -> Array:
        starts = [each * (at > 0) for each, at in zip(depth, block_id, strict=False)]
        return work(
            padded,
            tuple(
                slice(start, start + own[at])
                for start, own, at in zip(starts, chunks, block_id, strict=False)
            ),
        )

    padded = overlap(grey, dict(enumerate(depth)), "none", allow_rechunk=False)
    return padded.map_blocks(
        piece,
        token=STRUCTURE_TENSOR,
        chunks=(*chunks, (4,)),
        new_axis=3,
        meta=np.empty((0,) * 4, np.float32),
    )


@cache
def _package_order() -> tuple[Array, Array]:
    """Ask the package which two axes each tensor entry is of, and where x, y and z are in a vector.

    Both have differed between its releases, and a wrong guess would mirror every result.
    """
    import structure_tensor

    slopes = np.array([1.0, 3.0, 7.0])
    ramp = np.tensordot(slopes, np.indices((21, 21, 21)), 1)
    entries = structure_tensor.structure_tensor_3d(ramp, 1.0, 1.0)[:, 10, 10, 10]
    pairs = np.array(
        [divmod(np.abs(np.outer(slopes, slopes) - each).argmin(), 3) for each in entries]
    )
    along = normalise(slopes)
    tensor = (2 * np.eye(3) - np.outer(along, along) + np.diag([0, 0.01, 0.02]))[*pairs.T]
    return pairs, np.argsort(-np.abs(structure_tensor.eig_special_3d(tensor[:, None])[1][:, 0]))


def _directions(
    sigma: float, rho: float, steps: Array, grey: Array, wanted: tuple[slice, ...]
) -> Array:
    """Return x, y, z and the coherence of the wanted voxels."""
    import structure_tensor
    from scipy.ndimage import gaussian_filter1d

    pairs, order = _package_order()
    scales: Any = (sigma / np.abs(steps), rho / np.abs(steps))
    tensor = structure_tensor.structure_tensor_3d(grey.astype(float), *scales, truncate=_TRUNCATE)[
        :, *wanted
    ]
    # A slope is per unit of length, and a narrow sampled filter reports too little of it.
    ramps = [np.arange(2 * int(_TRUNCATE * each) + 5.0) for each in scales[0]]
    gains = steps * [
        gaussian_filter1d(ramp, each, order=1)[len(ramp) // 2]
        for ramp, each in zip(ramps, scales[0], strict=True)
    ]
    found = np.empty((*tensor.shape[1:], 4), np.float32)
    for layer, own in zip(found, np.moveaxis(tensor, 1, 0), strict=True):
        with np.errstate(all="ignore"):
            own = own / gains[pairs].prod(axis=1)[:, None, None]
            values, vectors = structure_tensor.eig_special_3d(own / np.abs(own).max(axis=0))
            vectors = np.moveaxis(vectors[order], 0, -1)
            # The closed form fails for a direction exactly along an axis.
            failed = ~(np.abs(norm(vectors) - 1) < 1e-6) & (np.abs(own).max(axis=0) > 0)
            matrices = np.zeros((failed.sum(), 3, 3))
            matrices[:, *pairs.T] = matrices[:, *pairs.T[::-1]] = own[:, failed].T
            exact, axes = eigen(matrices)
            values[:, failed], vectors[failed] = exact.T, axes[:, 2, ::-1]
            least, second, _ = np.sort(np.maximum(values, 0), axis=0)
            layer[..., :3], layer[..., 3] = (
                canonical_axes(vectors),
                divide(second - least, second + least, 0.0),
            )
    return found
