"""The directions of several files as one array.

`read.py` reads each file by itself, into a *part*. The parts may differ in their columns, in how
they spell them, and in whether they hold numbers or text.
"""

import re
from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core.geometry import Array
from ..directions.attributes import ROLE, role_of, text_array
from ..directions.components import COMPONENT, in_xyz_order
from ..directions.marks import MARKS, alterations, as_altered, mark, read_marks
from ..messages import listing
from .advice import Option, Refusal
from .columns.coordinates import with_coords
from .records import SAFEGUARD_ROLES


def combine(parts: list[xr.DataArray], files: list[Path]) -> xr.DataArray:
    """Join the directions of each file along `sample`.

    A label that a file lacks is missing in its rows, except for `specimen`, which is then the
    file's name.
    """
    parts = [_as_rows(part, file) for part, file in zip(parts, files, strict=True)]
    parts = _with_common_names(parts)
    marks = read_marks(parts[0])
    tables = []
    label_attrs: dict[Hashable, dict[str, Any]] = {}
    for part, file, specimen in zip(parts, files, _specimen_names(files), strict=True):
        part_marks = read_marks(part)
        if part_marks != marks:
            raise Refusal(
                f"{files[0].name} holds {marks}, and {file.name} holds {part_marks}. They make no "
                "one list.",
                Option("if all are axes", axial=True),
            )
        columns: dict[Hashable, object] = {"specimen": text_array([specimen] * len(part))}
        for name, label in part.coords.variables.items():
            if name not in MARKS and COMPONENT not in label.dims:
                columns[name] = label.to_base_variable().data if label.ndim else label.values[()]
                _merge_attrs(label_attrs.setdefault(name, dict(label.attrs)), label, name, file)
        if len(part):
            tables.append(pd.DataFrame(columns))
    if not tables:
        raise ValueError("No file has a row with that select or tilt_correction.")
    coords = {
        name: ("sample", _as_one_type(column), label_attrs.get(name, {}))
        for name, column in pd.concat(tables).items()
    }
    vectors = np.concatenate([part.values for part in parts])
    data = with_coords(mark(xr.DataArray(vectors, dims=("sample", COMPONENT)), marks), coords)
    return _with_attrs_of_parts(data, parts, files)


def _merge_attrs(attrs: dict[str, Any], label: xr.Variable, name: Hashable, file: Path) -> None:
    """Add one file's role and unit of a label to `attrs`, which has those of the earlier files.

    Refuse a unit that differs from theirs.
    """
    role = role_of(label)
    if role in SAFEGUARD_ROLES:
        attrs[ROLE] = role
    physical_unit = label.attrs.get("units")
    if physical_unit and attrs.setdefault("units", physical_unit) != physical_unit:
        raise ValueError(
            f"{name!r} is in {physical_unit} in {file.name}, but in {attrs['units']} in an "
            "earlier file. Read them apart and convert it."
        )


def _with_attrs_of_parts(
    data: xr.DataArray, parts: list[xr.DataArray], files: list[Path]
) -> xr.DataArray:
    """Record in joined directions how their parts were read, and what was done to any of them."""
    data = as_altered(data, [alteration for part in parts for alteration in alterations(part)])
    if any(role_of(part) == "segments" for part in parts):
        data.attrs[ROLE] = "segments"
    readings = dict.fromkeys(part.attrs.get("read_as", "stored directions") for part in parts)
    return data.assign_attrs(
        source=", ".join(file.name for file in files), read_as=" | ".join(readings)
    )


def _as_rows(part: xr.DataArray, file: Path) -> xr.DataArray:
    """Return a file's directions in the shape (n, d), in the order x, y, z. Refuse a field."""
    if part.ndim > 2:
        raise ValueError(
            f"{file.name} holds a field along {listing(part.dims)}, and no list. Read such files "
            "one by one."
        )
    if part.ndim < 2:
        part = part.expand_dims("sample")
    return in_xyz_order(part).transpose(..., COMPONENT, transpose_coords=False)


def _with_common_names(parts: list[xr.DataArray]) -> list[xr.DataArray]:
    """Spell each label as the first part that has it does, where only case or spacing differ.

    A length that was computed from end points is never joined to one that a file holds.
    """
    has_chord_lengths = any("chord_length" in part.coords for part in parts)
    first_spellings: dict[str, Hashable] = {"specimen": "specimen"}
    renamed_parts = []
    for part in parts:
        labels = part.coords.variables
        new_names: dict[Hashable, Hashable] = {}
        for name, label in labels.items():
            if role_of(label) == "chord":
                new_names[name] = "chord_length" if has_chord_lengths else name
            elif name not in (COMPONENT, *MARKS):
                new_names[name] = first_spellings.setdefault(_without_case_and_spacing(name), name)
        # Two labels of one part that would get the same name keep theirs.
        uses = Counter(new_names.values())
        changed = [name for name, new in new_names.items() if name != new and uses[new] == 1]
        moved = {new_names[name]: labels[name].to_base_variable() for name in changed}
        renamed_parts.append(with_coords(part.drop_vars(changed), moved))
    return renamed_parts


def _without_case_and_spacing(name: Hashable) -> str:
    """Return a name without spaces and underscores and, unless it is a symbol, in lower case."""
    bare = re.sub(r"[\s_]", "", str(name))
    # Symbols such as n and N differ by their case alone.
    return bare.casefold() if len(bare) > 2 else bare


def _specimen_names(files: list[Path]) -> list[str]:
    """Return the files' stems, with as much of their paths as tells them apart."""
    stems = [Path(file.name.removesuffix(".gz")).stem for file in files]
    with_folders = [f"{file.parent.name}/{stem}" for file, stem in zip(files, stems, strict=True)]
    for names in (stems, with_folders):
        if len(set(names)) == len(names):
            return names
    return [str(file) for file in files]


def _as_one_type(column: pd.Series) -> Array | pd.Categorical:
    """Return a joined column's values. If it was text in any file, its numbers become text too."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array
    if column.dtype.kind != "O":
        return column.to_numpy()
    codes, distinct = pd.factorize(column)
    labels = [f"{label:.15g}" if isinstance(label, float) else str(label) for label in distinct]
    # A missing cell has the code -1, and so picks the NaN at the end.
    return text_array([*labels, np.nan])[codes]
