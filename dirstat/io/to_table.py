"""Any results, or directions, as one table."""

import re
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core.geometry import normalise
from ..directions.attributes import role_of, text
from ..directions.components import COMPONENT, in_xyz_order
from ..directions.constructors import Directions, as_directions, from_angles
from ..directions.conventions import AZIMUTH, CONVENTIONS, Convention, find_convention
from ..directions.marks import MARKS, RECORD, Marks, read_axial, read_marks
from ..messages import keeps_warnings, listing, notes_so_far
from .records import record_columns
from .row_warnings import stored_notes, warnings_by_row

# Dimensions that become columns. Every other one becomes rows.
ACROSS = (COMPONENT, "component2", "tau", "axis", "principal", "kappa")
# An ellipse's axes are lines, even where its centre is the pole of a plane.
_LINES = ("axes", "major_axis")
# A name for directions that no label has. Their columns are the bare angles.
UNNAMED = "dirstat_direction"

Result = xr.DataArray | xr.Dataset
Columns = dict[Hashable, xr.Variable]


@keeps_warnings
def to_table(
    *results: Result, angles: Sequence[str] | None = None, toward: Directions | None = None
) -> pd.DataFrame:
    """Put results, or directions, side by side in a table with a row for each sample.

    Parameters
    ----------
    *results : DataArray or Dataset
        What any methods return for the same samples, or for the same directions.
    angles : (str, str), optional
        The pair of angles in which to give directions, as in `to_angles`: ``("strike", "dip")``
        reports planes as planes. By default the frame's usual pair.
    toward : array_like or DataArray, optional
        One direction, as in `to_angles`. Axes that lie across a centre keep their usual end.

    Returns
    -------
    DataFrame
        The samples' labels are its index, and other labels its first columns. Directions become
        angles, such as `center_dec` and `center_inc`; two components give `center_0`, `center_1`
        and `center_azimuth`. `tau`, `axis` and a tensor's entries become
        columns, such as `spread_major`. Angles are degrees unless their name ends in `_rad`. A
        name that a later result uses for other values ends in that result's place, as `pvalue_2`.
        If a result came with warnings, a last column `warnings` has their text, in the rows that
        they are about. Directions that were trimmed or transformed have the column
        `dirstat_altered`, and segments of lines or fibres with unturned midpoints `dirstat_role`.
        The marks `axial` and `frame` and the labels' units are in the table's `attrs`.
        `from_dataframe` reads all of these.

    Examples
    --------
    >>> by_polarity = dirstat.datasets.osler().sph.groupby("polarity")
    >>> dirstat.to_table(by_polarity.fit_vmf())[["center_dec", "center_inc", "k"]].round(1)
              center_dec  center_inc     k
    polarity
    normal         296.5        39.5  82.4
    reversed       115.0       -57.6  40.2
    """
    if not results or not all(isinstance(each, Result) for each in results):
        raise TypeError(
            "to_table takes results of .sph, or directions, each as an argument of its own, as in "
            "to_table(view.summary(), view.fit_vmf())."
        )
    pair = re.split(r"\s*[/,]\s*", angles) if isinstance(angles, str) else angles
    convention = None if pair is None else find_convention(pair, "angles")
    wholes = _aligned([as_dataset(each) for each in results])
    sizes = {dim: wholes[0].sizes[dim] for dim in _row_dims(wholes[0])}
    labels: Columns = {}
    values: Columns = {}
    taken = {name for whole in wholes for name in (*whole.variables, *whole.dims)}
    for place, whole in enumerate(wholes, 1):
        for name, coord in whole.coords.items():
            if name not in (*MARKS, *sizes) and set(coord.dims) <= set(sizes):
                _add(labels, {name: coord.variable}, place)
        for columns in _columns(whole, sizes, convention, toward, taken):
            _add(values, columns, place)
    directions = [
        variable for whole in wholes for variable in whole.values() if _are_directions(variable)
    ]
    for name, record in record_columns(directions).items():
        labels[name] = xr.Variable((), text(record))
    labels = {f"{name}_label" if name in values else name: each for name, each in labels.items()}
    index = _index(wholes[0], sizes)
    columns = {
        name: each
        for name, each in (labels | values).items()
        if name not in index.names or name in values
    }
    table = pd.DataFrame({name: _flat(each, sizes) for name, each in columns.items()}, index)
    # A lazy result has warned only now.
    notes = [note for each in results for note in stored_notes(each.attrs)] + notes_so_far()
    if notes:
        table["warnings"] = warnings_by_row(notes, wholes[0], sizes)
    described = {name: wholes[0][name].variable for name in sizes} | labels
    table.attrs["units"] = {
        name: unit
        for name, each in described.items()
        if (unit := each.attrs.get("units", "1")) != "1"
    }
    marks = {
        name: column.attrs[RECORD] for name, column in values.items() if RECORD in column.attrs
    }
    if marks:
        table.attrs[RECORD] = marks
    return table


def _are_directions(variable: xr.DataArray) -> bool:
    """Say whether a variable holds directions, as vectors or as one of their angles."""
    is_vectors = COMPONENT in variable.dims and "component2" not in variable.dims
    return is_vectors or role_of(variable) in ("angle", "azimuth")


def _with_marks(name: str, column: xr.Variable, marks: Marks) -> xr.Variable:
    """Record the marks in a column of angles or components, unless its name implies them."""
    # A pole's sense is lost in its plane, and a result's trend may be that of an ellipse's axis.
    if name.endswith(("strike", "dip", "dip_direction")):
        differs = False
    elif name.endswith(("trend", "plunge")):
        differs = not marks.axial and name in ("trend", "plunge")
    else:
        differs = marks.axial or (marks.dimension != 3 and marks.frame != "xyz")
    return xr.Variable(column.dims, column.data, marks.record if differs else {})


def _angle_column(name: str, angles: xr.DataArray) -> xr.Variable:
    """Return a result's angle, with the marks of its directions if they all have the same."""
    values = [pd.unique(angles[mark].values.ravel()) for mark in MARKS if mark in angles.coords]
    if [len(distinct) for distinct in values] != [1, 1]:
        return angles.variable
    dimension = 2 if role_of(angles) == "azimuth" else 3
    return _with_marks(name, angles.variable, Marks(bool(values[0][0]), values[1][0], dimension))


def as_dataset(result: Result) -> xr.Dataset:
    """Return any result in memory, with its components in the order x, y, z."""
    if isinstance(result, xr.DataArray):
        name = result.name or ("direction" if COMPONENT in result.dims else "value")
        clash = {name: f"{name}_label"} if name in result.coords else {}
        result = result.rename(clash).to_dataset(name=name)
    return in_xyz_order(result).compute()


def native(dtype: np.dtype) -> np.dtype:
    """Return the nearest type that every binary format has, in this machine's byte order."""
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return dtype if dtype.isnative else dtype.newbyteorder("=")


def _row_dims(whole: xr.Dataset) -> list[Hashable]:
    dims = dict.fromkeys(dim for each in whole.data_vars.values() for dim in each.dims)
    return [dim for dim in dims if dim not in ACROSS]


def _aligned(wholes: list[xr.Dataset]) -> Sequence[xr.Dataset]:
    rows = [_row_dims(each) for each in wholes]
    if other := [each for each in rows if set(each) != set(rows[0])]:
        raise ValueError(
            f"One result has a row for each of {listing(rows[0])}, and another for each of "
            f"{listing(other[0])}. Make a table of each."
        )
    try:
        return xr.align(*wholes, join="outer", exclude=ACROSS)
    except ValueError as error:
        raise ValueError(
            f"The results' rows do not match ({error}). Make a table of each."
        ) from None


def _add(table: Columns, columns: Columns, place: int) -> None:
    """Add columns that belong together, unless the table has them already."""
    if any(
        name in table and not table[name].broadcast_equals(each) for name, each in columns.items()
    ):
        columns = {f"{name}_{place}": each for name, each in columns.items()}
    table.update(columns)


def _columns(
    whole: xr.Dataset,
    rows: Mapping[Hashable, int],
    convention: Convention | None,
    toward: Directions | None,
    taken: Container[Hashable],
) -> Iterator[Columns]:
    """Yield the columns of each variable."""
    among = CONVENTIONS if toward is None else (*CONVENTIONS, AZIMUTH)
    wanted = convention is not None or toward is not None
    for name, variable in with_vectors(whole, wanted, among).items():
        across = [dim for dim in variable.dims if dim not in rows]
        is_tensor = "component2" in across
        is_direction = COMPONENT in across and not is_tensor
        across = [dim for dim in across if not (is_direction and dim == COMPONENT)]
        columns: Columns = {}
        for position in np.ndindex(*(variable.sizes[dim] for dim in across)):
            at = dict(zip(across, position, strict=True))
            if is_tensor and at[COMPONENT] > at["component2"]:
                continue
            words = [column_word(variable[dim].values[index], dim) for dim, index in at.items()]
            stem = "_".join([str(name), *(["".join(words)] if is_tensor else words)])
            part = variable.isel(at)
            if is_direction:
                is_line = name in _LINES and convention is not None and convention.tilt == "dip"
                prefix = "" if stem in ("direction", UNNAMED) else f"{stem}_"
                is_across = name in _LINES or at.get("principal", 0) > 0
                own = None if is_line else convention
                columns |= _angles(part, prefix, own, None if is_across else toward)
                if part.sizes[COMPONENT] == 2 and name in _LINES:
                    del columns[f"{prefix}azimuth"]
                elif f"{prefix or 'component_'}0" in columns and f"{prefix}azimuth" in columns:
                    # The components' table was released first, so its names keep their meaning.
                    added = f"{prefix}azimuth"
                    renamed = f"{added}_of_components" if added in taken else added
                    columns[renamed] = columns.pop(added)
            else:
                in_radians = part.attrs.get("units") == "radians"
                column = _angle_column(stem, part) if _are_directions(part) else part.variable
                columns[f"{stem}_rad" if in_radians else stem] = column
        yield columns


def column_word(label: Any, dim: Hashable) -> str:
    """Return the part of a column's name that stands for one label of a dimension."""
    if isinstance(label, str) or dim in (COMPONENT, "component2"):
        return str(label)
    return f"{dim}_{label:g}" if isinstance(label, np.floating) else str(label)


def with_vectors(
    whole: xr.Dataset, wanted: bool, among: Sequence[Convention] = CONVENTIONS
) -> dict[Hashable, xr.DataArray]:
    """Return the variables, with pairs of angles as vectors again if that is `wanted`."""
    variables: dict[Hashable, xr.DataArray] = {}
    spent: set[Hashable] = set()
    for name, variable in whole.data_vars.items():
        for each in among if wanted and name not in spent else ():
            stem = re.fullmatch(f"(.+_|)({'|'.join(each.names)})", str(name))
            if each is AZIMUTH and role_of(variable) != "azimuth":
                continue
            own = [stem[1] + angle for angle in each.names] if stem else []
            if stem and all(key in whole.data_vars and "units" in whole[key].attrs for key in own):
                pair = {angle: whole[key] for angle, key in zip(each.names, own, strict=True)}
                axial = read_axial(whole, bool(whole.attrs.get("axial", each.axial)))
                axial |= stem[1][:-1] in _LINES
                variables[stem[1][:-1] or "direction"] = from_angles(
                    degrees=True, axial=axial, **pair
                )
                spent |= set(own)
                break
        if name not in spent:
            variables[name] = variable
    return variables


def _angles(
    vectors: xr.DataArray, prefix: str, convention: Convention | None, toward: Directions | None
) -> Columns:
    marks, moved = read_marks(vectors), vectors.variable.transpose(..., COMPONENT)
    units, dims = normalise(moved.values), moved.dims[:-1]
    columns: Columns = {}
    if marks.dimension != 3 and toward is None:
        parts = enumerate(np.moveaxis(units, -1, 0))
        columns = {f"{prefix or 'component_'}{at}": xr.Variable(dims, each) for at, each in parts}
        if marks.dimension > 3 and convention is None:
            return {name: _with_marks(str(name), column, marks) for name, column in columns.items()}
    convention = marks.convention("A table of angles", convention, "angles=({})")
    side = None
    if toward is not None:
        bare = (
            toward.drop_vars("axial", errors="ignore")
            if isinstance(toward, xr.DataArray)
            else toward
        )
        side = as_directions(bare, marks, "toward", "row").values
        if side.ndim != 1 or np.isnan(side).any():
            raise ValueError("toward must be one direction here, such as [1, 0, 0].")
    pair = zip(convention.names, convention.to_angles(units, marks.axial, side), strict=True)
    # The last digits are noise, which would show 10.5 as 10.500000000000002.
    columns |= {prefix + name: xr.Variable(dims, each.round(12) + 0.0) for name, each in pair}
    return {name: _with_marks(str(name), column, marks) for name, column in columns.items()}


def _flat(variable: xr.Variable, sizes: Mapping[Hashable, int]) -> Any:
    """Return a value for each row. Categories, nullable numbers and time zones are kept."""
    places = xr.Variable(variable.dims, np.arange(variable.size).reshape(variable.shape))
    if variable.ndim == 1 and not isinstance(variable.dtype, np.dtype):
        values = variable.to_index().astype(variable.dtype).array
    else:
        values = variable.values.ravel()
        values = values.astype(native(values.dtype), copy=False)
    return values[places.set_dims(dict(sizes)).transpose(*sizes).values.ravel()]


def _index(whole: xr.Dataset, sizes: Mapping[Hashable, int]) -> pd.Index:
    if len(sizes) == 1:
        return whole.get_index(next(iter(sizes)))
    arrays = [_flat(whole[dim].variable, sizes) for dim in sizes]
    return pd.MultiIndex.from_arrays(arrays, names=list(sizes)) if sizes else pd.RangeIndex(1)
