"""Putting a new file or store in the place of an old one, with nothing else lost."""

import io
import json
import os
import pickle
import re
import shutil
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import CachingFileManager

from ..directions.components import COMPONENT
from ..directions.conventions import CONVENTIONS
from ..messages import listing, warn
from .formats.netcdf_zarr import WRITTEN, is_zarr, require_package
from .limits import size_limit

# Stores of release 0.2.0 do not list their variables, so its results are known by their long names.
# The plain ones might be anybody's, and count only beside the marks or a distinctive one.
_DISTINCTIVE = re.compile(
    r"quantile( angle|$)|statistic( of|$)|p-value|confidence (radius|semi)|axis ratio|mean angle"
    r"|(Fisher|Hermans|Vollmer|Watson|Woodcock)'| at tau = |of the (median|major axis)$|spread over"
    r"|independent units|number of directions|step to which angles|multiples of uniform"
)
_PLAIN = re.compile(
    r"angle( between the .*| past which .*)?|set|spread|(estimated )?concentration|ovalness"
    r"|elongation|eigenvalues|coherence|mean resultant length|(circular|elliptical) depth"
    r"|log density|component \d+|orientation number about .*|outlier at the level .*|"
    r"azimuth from .*|" + "|".join(name for each in CONVENTIONS for name in each.long_names)
)
# Zarr's own files, and what a file manager leaves in any folder that it shows.
_METADATA = r"zarr\.json|\.z(array|attrs|group|metadata)|\.DS_Store|Thumbs\.db"
_IN_A_VARIABLE = re.compile(rf"{_METADATA}|c|[\d.]+")


def prepare(data: xr.DataArray | xr.Dataset, path: Path) -> list[CachingFileManager]:
    """Refuse to delete others' data, and load lazy data that are read from the path.

    Return xarray's handles on the file, which must be closed before it is replaced.
    """
    whole = data if isinstance(data, xr.Dataset) else data.coords.to_dataset()
    parts = [*whole.variables.values(), *([] if whole is data else [data.variable])]
    handles: list[CachingFileManager] = []
    is_source = sum(_reads_from(part, path, handles) for part in parts) > 0
    # The netCDF library can crash on a file that is opened twice. A handle opens again when used.
    for handle in handles:
        handle.close()
    # A single file is replaced as any program replaces it, unless the new data come from it.
    if path.is_dir() or is_source:
        kept = set() if path.is_dir() else {*whole.variables, getattr(data, "name", None)}
        if others := _not_ours(path, kept):
            raise ValueError(
                f"{str(path)!r} will not be replaced, since {others}. Choose another name, or "
                "delete it yourself first."
            )
    if is_source:
        fits = data.nbytes <= size_limit()
        warn(
            f"These data are read lazily from {path.name!r}, which they replace. "
            + ("They have been loaded, but any other" if fits else "This and any other")
            + " lazy array from it will read the new contents, so that a rotation, say, is "
            "applied twice. Open it again, or write to another name."
        )
        if fits:
            data.load()
    return handles


def is_read_only(path: Path) -> bool:
    """Say whether a file is protected. Its mode counts too, since root may write to anything."""
    return not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222


@contextmanager
def draft_beside(path: Path) -> Iterator[Path]:
    """Yield a name for the new file, in a folder that is removed afterwards.

    On Windows, a draft in one of tempfile's folders would inherit its private permissions.
    """
    folder = path.with_name(f".dirstat{uuid.uuid4().hex[:12]}")
    folder.mkdir()
    try:
        yield folder / f"draft{path.suffix.lower()}"
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def replace(path: Path, draft: Path) -> None:
    """Move the draft to the path, with the owner and permissions of what was there."""
    if path.exists():
        # One file of an old store stands for all of them.
        a_file = next(filter(Path.is_file, [path / "zarr.json", path / ".zgroup"]), path)
        for each in [*draft.rglob("*"), draft]:
            model = path if each.is_dir() else a_file
            # Only root may give a file away, and Windows has no owners to set.
            for owner in ((-1, model.stat().st_gid), (model.stat().st_uid, -1)):
                with suppress(OSError, AttributeError):
                    os.chown(each, *owner)
            with suppress(OSError):
                shutil.copystat(model, each)
                os.utime(each)
    old = draft.with_name("replaced")
    try:
        if path.is_dir():
            path.replace(old)
        draft.replace(path)
    finally:
        if old.exists() and not path.exists():
            old.replace(path)


def _not_ours(path: Path, kept: set[Any]) -> str | None:
    """Say what a store holds that `write` did not put there, and that is not `kept`."""
    if path.is_dir() and not is_zarr(path):
        return "it is a folder, and no Zarr store"
    engine = require_package(path.suffix.lower())
    try:
        # Zarr warns of stray files, which are named below.
        with warnings.catch_warnings(action="ignore"):
            how: Any = {"consolidated": False} if path.is_dir() else {}
            stored = xr.open_dataset(
                path, engine=engine, decode_times=False, create_default_indexes=False, **how
            )
    except (OSError, ValueError, KeyError, TypeError, AssertionError):
        return "dirstat did not write it"
    with stored:
        if WRITTEN in stored.attrs:
            shapes = json.loads(stored.attrs[WRITTEN])
            others = [k for k, each in stored.variables.items() if shapes.get(k) != [*each.shape]]
        else:
            others = _not_results(stored)
    for each in path.rglob("*"):
        first, *rest = each.relative_to(path).parts
        is_known = first in stored.variables or re.fullmatch(_METADATA, first)
        if not (is_known and all(map(_IN_A_VARIABLE.fullmatch, rest))):
            others.append(each.relative_to(path).as_posix())
    others = [name for name in others if name not in kept]
    if path.is_file():
        import netCDF4

        with netCDF4.Dataset(path) as file:
            others += [f"{group}/" for group in file.groups]
    if others:
        return f"it holds {listing(others, 5)}, which dirstat did not write or which changed since"
    return None if stored.data_vars or WRITTEN in stored.attrs else "dirstat did not write it"


def _not_results(stored: xr.Dataset) -> list[Any]:
    """Return the variables that are neither directions nor results of release 0.2.0."""
    words = {name: str(each.attrs.get("long_name")) for name, each in stored.items()}
    is_marked = "axial" in stored.coords and "frame" in stored.coords
    if not (is_marked or any(map(_DISTINCTIVE.search, words.values()))):
        return list(words)
    return [
        name
        for name, each in stored.items()
        if not (COMPONENT in each.dims and len(words) == 1)
        and not (
            each.attrs.get("units") in ("1", "degrees", "radians")
            and (
                COMPONENT in each.dims
                or _DISTINCTIVE.search(words[name])
                or _PLAIN.fullmatch(words[name])
            )
        )
    ]


def _reads_from(variable: xr.Variable, path: Path, handles: list[CachingFileManager]) -> bool:
    """Say whether lazy values name the path, and if so add their open files to `handles`.

    Pickling visits all that they need, in any backend.
    """
    names, managers = set(), []

    class Visitor(pickle.Pickler):
        def persistent_id(self, each: Any) -> Any:
            if isinstance(each, Path) or (isinstance(each, str) and os.sep in each):
                names.add(each)
            if isinstance(each, CachingFileManager):
                managers.append(each)
            if isinstance(each, FunctionType):
                return [cell.cell_contents for cell in each.__closure__ or ()]
            return 0 if isinstance(each, np.ndarray | type) else None

    bare = variable.copy(deep=False)
    bare.attrs, bare.encoding = {}, {}
    graph: Any = variable.__dask_graph__()
    for part in graph.layers.values() if graph else [bare]:
        # What cannot be pickled, such as an open h5py file, fails in a way of its own.
        with suppress(Exception):
            Visitor(io.BytesIO()).dump(part)
    if not any(
        os.path.exists(name) and Path(name).resolve().is_relative_to(path) for name in names
    ):
        return False
    handles += managers
    return True
