"""The directions of several files as one array."""

import re
from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..directions.attributes import ROLE, role_of, text
from ..directions.components import COMPONENT, in_xyz_order
from ..directions.marks import MARKS, alterations, as_altered, mark, read_marks
from ..messages import listing
from .advice import Option, Refusal
from .columns.coordinates import with_coords
from .records import SAFEGUARD_ROLES


def combine(parts: list[xr.DataArray], files: list[Path]) -> xr.DataArray:
    """Join the files' directions along `sample`, with a `specimen` for each."""
    parts = _with_like_names(
        [_as_list(part, file) for part, file in zip(parts, files, strict=True)]
    )
    first = read_marks(parts[0])
    tables = []
    attrs: dict[Hashable, dict[str, Any]] = {}
    for part, file, name in zip(parts, files, _specimen_names(files), strict=True):
        if (own := read_marks(part)) != first:
            cause = (
                f"{files[0].name} holds {first}, and {file.name} holds {own}. They make no one "
                "list."
            )
            raise Refusal(cause, Option("if all are axes", axial=True))
        columns = {}
        for key, coord in part.coords.variables.items():
            if key not in MARKS and COMPONENT not in coord.dims:
                columns[key] = coord.to_base_variable().data if coord.ndim else coord.values[()]
                unit, known = coord.attrs.get("units"), attrs.setdefault(key, dict(coord.attrs))
                if (role := role_of(coord)) in SAFEGUARD_ROLES:
                    known[ROLE] = role
                if unit and known.setdefault("units", unit) != unit:
                    raise ValueError(
                        f"{key!r} is in {unit} in {file.name}, but in {known['units']} in an "
                        "earlier file. Read them apart and convert it."
                    )
        tables.append(pd.DataFrame({"specimen": text([name] * len(part))} | columns))
    if not any(map(len, tables)):
        raise ValueError("No file has a row with that select or tilt_correction.")
    coords = {
        key: ("sample", _one_type(column), attrs.get(key, {}))
        for key, column in pd.concat([each for each in tables if len(each)]).items()
    }
    vectors = np.concatenate([part.values for part in parts])
    data = with_coords(mark(xr.DataArray(vectors, dims=("sample", COMPONENT)), first), coords)
    ways = dict.fromkeys(part.attrs.get("read_as", "stored directions") for part in parts)
    data = as_altered(data, [how for part in parts for how in alterations(part)])
    if any(role_of(part) == "segments" for part in parts):
        data.attrs[ROLE] = "segments"
    return data.assign_attrs(
        source=", ".join(file.name for file in files), read_as=" | ".join(ways)
    )


def _as_list(part: xr.DataArray, file: Path) -> xr.DataArray:
    """Return directions as rows of x, y, z, however they were stored."""
    if part.ndim > 2:
        raise ValueError(
            f"{file.name} holds a field along {listing(part.dims)}, and no list. Read such files "
            "one by one."
        )
    return in_xyz_order(part if part.ndim == 2 else part.expand_dims("sample")).transpose(
        ..., COMPONENT, transpose_coords=False
    )


def _spelling(name: Hashable) -> str:
    bare = re.sub(r"[\s_]", "", str(name))
    # Symbols such as n and N differ by their case alone.
    return bare.casefold() if len(bare) > 2 else bare


def _with_like_names(parts: list[xr.DataArray]) -> list[xr.DataArray]:
    """Spell each column as the first file does. A computed length joins no file's own."""
    has_chords = any("chord_length" in part.coords for part in parts)
    usual: dict[str, Hashable] = {"specimen": "specimen"}
    renamed = []
    for part in parts:
        names: dict[Hashable, Hashable] = {}
        for name, coord in part.coords.variables.items():
            if role_of(coord) == "chord":
                names[name] = "chord_length" if has_chords else name
            elif name not in (COMPONENT, *MARKS):
                names[name] = usual.setdefault(_spelling(name), name)
        wanted = Counter(names.values())
        names = {old: new for old, new in names.items() if old != new and wanted[new] == 1}
        moved = {new: part.coords.variables[old].to_base_variable() for old, new in names.items()}
        renamed.append(with_coords(part.drop_vars(list(names)), moved))
    return renamed


def _specimen_names(files: list[Path]) -> list[str]:
    """Return the files' names, with as much of their paths as tells them apart."""
    stems = [Path(file.name.removesuffix(".gz")).stem for file in files]
    for names in (
        stems,
        [f"{file.parent.name}/{stem}" for file, stem in zip(files, stems, strict=True)],
    ):
        if len(set(names)) == len(names):
            return names
    return [str(file) for file in files]


def _one_type(column: pd.Series) -> Any:
    """Return a column as text if it was text in any file."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array
    if column.dtype.kind != "O":
        return column.to_numpy()
    codes, distinct = pd.factorize(column)
    words = [f"{each:.15g}" if isinstance(each, float) else str(each) for each in distinct]
    return text([*words, np.nan])[codes]
