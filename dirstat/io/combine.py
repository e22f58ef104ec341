"""The directions of several files as one array."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..directions.attributes import text
from ..directions.components import COMPONENT
from ..directions.marks import mark, read_marks
from .columns.directions import CHORD


def combine(parts: list[xr.DataArray], files: list[Path]) -> xr.DataArray:
    """Join the files' directions along `sample`, with a `specimen` for each."""
    parts = _with_like_names(parts)
    all_marks = [read_marks(part) for part in parts]
    tables = []
    units: dict[Hashable, str] = {}
    for part, marks, file, name in zip(
        parts, all_marks, files, _specimen_names(files), strict=True
    ):
        if marks != all_marks[0] or part.ndim != 2:
            raise ValueError(
                f"{files[0].name} holds {all_marks[0]} and {file.name} holds {marks} in "
                f"{part.ndim - 1} dimensions, which make no one list. Read them apart or, if only "
                "axial differs, pass axial=True."
            )
        (rows,) = (dim for dim in part.dims if dim != COMPONENT)
        columns = {}
        for key, coord in part.coords.items():
            if coord.dims == (rows,):
                columns[key] = coord.values
                unit = coord.attrs.get("units")
                if unit and units.setdefault(key, unit) != unit:
                    raise ValueError(
                        f"{key!r} is in {unit} in {file.name}, but in {units[key]} in an earlier "
                        "file. Read them apart and convert it."
                    )
        tables.append(pd.DataFrame({"specimen": text([name] * part.sizes[rows])} | columns))
    coords = {
        key: ("sample", _one_type(column), {"units": units[key]} if key in units else {})
        for key, column in pd.concat(tables).items()
    }
    vectors = np.concatenate([part.transpose(..., COMPONENT).values for part in parts])
    data = mark(xr.DataArray(vectors, dims=("sample", COMPONENT)), all_marks[0]).assign_coords(
        coords
    )
    ways = dict.fromkeys(part.attrs.get("read_as", "stored directions") for part in parts)
    return data.assign_attrs(
        source=", ".join(file.name for file in files), read_as=" | ".join(ways)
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
        for name, coord in part.coords.items():
            if coord.attrs.get("long_name") == CHORD:
                names[name] = "chord_length" if has_chords else name
            elif coord.ndim and name != COMPONENT:
                names[name] = usual.setdefault(_spelling(name), name)
        wanted = list(names.values())
        names = {old: new for old, new in names.items() if old != new and wanted.count(new) == 1}
        moved = {new: part[old].variable.to_base_variable() for old, new in names.items()}
        renamed.append(part.drop_vars(list(names)).assign_coords(moved))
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
    if column.dtype.kind != "O":
        return column.to_numpy()
    codes, distinct = pd.factorize(column)
    words = [f"{each:.15g}" if isinstance(each, float) else str(each) for each in distinct]
    return text([*words, np.nan])[codes]
