"""The sentences for a paper's methods section, which `dirstat.describe` returns.

While a statistic runs, its steps are noted with `core.record.record`. The wrapper in `method.py`
then calls `store_record`, which keeps them in an attribute of the result, so that a result from a
file can be described too. `describe_result` turns that attribute into text.
"""

import inspect
import json
import re
from functools import reduce
from operator import and_, or_
from typing import Any, NotRequired, TypedDict, TypeGuard

import numpy as np
import xarray as xr

from ..core.analysis import Scatter
from ..core.record import Record, as_sentences, count_range, record
from ..directions.components import COMPONENT
from ..directions.constructors import Directions
from ..directions.marks import alterations, read_marks
from ..engine.labels.groups import Grouping
from ..engine.selection import Selection
from ..version import __version__

# The attribute of a result that holds its `_StoredRecord`, as JSON.
_RECORD_ATTRIBUTE = "dirstat_method"
_LAZY_REMARK = (
    "(The result was left lazy, so any steps that are chosen sample by sample are missing here. "
    "Load the data first for a complete description.)"
)
# The variables in which results give the numbers of independent units.
_UNIT_COUNT_NAMES = ("n_units", "n_units_first", "n_units_second", "n_pairs")


class _StoredRecord(TypedDict):
    """What a result keeps of the call that made it. Users' files hold it, so the keys must stay.

    Attributes
    ----------
    method : str
        The recorded steps, as sentences.
    noun : str
        "axes" or "directions".
    groups : list of str
        The labels by which the data were grouped.
    altered : list of str
        Which of "trimmed", "transformed" and "smoothed" the data were.
    sources : list of str
        The full references of the works that `method` cites.
    version : str
        The release of dirstat.
    total : int, optional
        The number of directions, if the result has no `count` and the data were in memory, or if
        the samples overlap.
    weights : str, optional
        The name of the weights.
    units : list of str, optional
        The labels of the independent units. It is empty if each direction was one, and absent if
        the method only describes.
    seed : int, optional
        The argument `rng`, if that was a whole number.
    """

    method: str
    noun: str
    groups: list[str]
    altered: list[str]
    sources: list[str]
    version: str
    total: NotRequired[int]
    weights: NotRequired[str]
    units: NotRequired[list[str]]
    seed: NotRequired[int]


def record_ellipse(center: Directions | None, scatter: Scatter) -> None:
    """Record the method of a result that rests on an ellipse about `center`, or else the median."""
    about = "their spherical median" if center is None else "a given centre"
    shape = ", with Tyler's robust estimate of the shape" if scatter == "robust" else ""
    record(
        f"The directions were described by {about} and the elliptical contours of Hauch and "
        f"Redenbach (2022){shape}."
    )


def is_described(result: object, selection: Selection) -> TypeGuard[xr.Dataset | xr.DataArray]:
    """Return whether a result keeps its record. An array does if `local` made choices for it."""
    is_local_array = isinstance(result, xr.DataArray) and selection.locality is not None
    return is_local_array or isinstance(result, xr.Dataset)


def drop_inherited_record(result: object) -> None:
    """Remove from an array the record of the call that made its input, in place."""
    if isinstance(result, xr.DataArray):
        result.attrs.pop(_RECORD_ATTRIBUTE, None)


def store_record(
    result: xr.Dataset | xr.DataArray,
    steps: Record,
    selection: Selection,
    *,
    docstring: str | None,
    rng: object,
    counts_units: bool,
) -> None:
    """Put all that `describe_result` needs in an attribute of `result`, in place.

    The full references come from the method's `docstring`, and the seed from its argument `rng`.
    `counts_units` says whether the method took the units of `nested` as its observations.
    """
    data = selection.data
    method_text = as_sentences(steps)
    # The record of `local` has the sizes of its samples, and what became of the units.
    is_local = selection.locality is not None
    counts_units = counts_units and not is_local
    if counts_units and any(variable.chunks for variable in _variables(result).values()):
        method_text += f" {_LAZY_REMARK}"
    stored = _StoredRecord(
        method=method_text,
        noun="axes" if read_marks(data).axial else "directions",
        groups=[str(grouping.name) for grouping in selection.groupings],
        altered=alterations(data),
        sources=_cited_references(method_text, docstring or ""),
        version=__version__,
    )
    if is_local or ("count" not in _variables(result) and data.chunks is None):
        stored["total"] = _count_directions(selection)
    if selection.weights is not None:
        stored["weights"] = str(selection.weights.name or "an array")
    if counts_units:
        stored["units"] = [_name_of_units(grouping) for grouping in selection.nesting]
    if isinstance(rng, int | np.integer):
        stored["seed"] = int(rng)
    result.attrs[_RECORD_ATTRIBUTE] = json.dumps(stored, ensure_ascii=False)


def _variables(result: xr.Dataset | xr.DataArray) -> xr.Dataset:
    """Return the variables of a result beside which it has its record. An array has none."""
    return result if isinstance(result, xr.Dataset) else xr.Dataset()


def _count_directions(selection: Selection) -> int:
    """Count the directions that are not missing, are in a group, and have a weight above 0."""
    vectors: Any = selection.data.variable
    # NumPy combines whole components far faster than it reduces along so short an axis.
    is_finite = reduce(and_, np.isfinite(vectors).transpose(COMPONENT, ...))
    is_used = is_finite & reduce(or_, (vectors != 0).transpose(COMPONENT, ...))
    for grouping in selection.groupings:
        # Groups that overlap have their codes along a further dimension.
        overlap_dims = [dim for dim in grouping.codes.dims if dim not in vectors.dims]
        is_used = is_used & (grouping.codes >= 0).any(overlap_dims)
    if selection.weights is not None:
        is_used = is_used & (selection.weights.variable > 0)
    return int(is_used.sum().values)


def _name_of_units(grouping: Grouping) -> str:
    """Return the words for one label of `nested`, as "specimen" or "blocks of 8 steps along x"."""
    if grouping.block_length is None:
        return str(grouping.name)
    return f"blocks of {grouping.block_length} steps along {grouping.name}"


def _cited_references(text: str, docstring: str) -> list[str]:
    """Return those entries of a docstring's References section that `text` cites.

    An entry starts with "Authors (year)". The text may cite it so, or as "(Authors, year)", so
    commas and parentheses are ignored.
    """
    from_references = inspect.cleandoc(docstring).partition("References\n----------\n")[2]
    section = from_references.partition("\nExamples\n")[0]
    bare_text = re.sub(r"[(),]", "", text)
    cited = []
    for paragraph in section.split("\n\n"):
        reference = " ".join(paragraph.split())
        match = re.match(r"(?P<authors>.+?) \((?P<year>\d{4})\)", reference)
        if match and f"{match['authors'].replace(',', '')} {match['year']}" in bare_text:
            cited.append(reference)
    return cited


def describe_result(result: object) -> str:
    """Return a paragraph on how a result was computed, and then a paragraph for each reference."""
    if not isinstance(result, xr.Dataset | xr.DataArray) or _RECORD_ATTRIBUTE not in result.attrs:
        raise ValueError(
            "This result does not record how it was computed. describe takes the whole Dataset "
            "that a test, a fit or summary returned, and not one of its variables or a table. "
            "Compute a result of an earlier release again to describe it."
        )
    stored: _StoredRecord = json.loads(result.attrs[_RECORD_ATTRIBUTE])
    sentences = [stored["method"], _sentence_on_sizes(_variables(result), stored)]
    if stored["altered"]:
        sentences.append(f"They had been {' and '.join(stored['altered'])} beforehand.")
    if "weights" in stored:
        sentences.append(f"They were weighted by {stored['weights']}.")
    if "units" in stored:
        sentences.append(_sentence_on_units(_variables(result), stored["units"]))
    if "seed" in stored:
        sentences.append(f"The random seed was {stored['seed']}.")
    sentences.append(f"The analysis used dirstat {stored['version']}.")
    paragraph = " ".join(sentence for sentence in sentences if sentence)
    return "\n\n".join([paragraph, *stored["sources"]])


def recorded_steps(result: xr.DataArray) -> list[str]:
    """Return in a list the sentences that an array keeps on how it was computed, if it has any."""
    if _RECORD_ATTRIBUTE not in result.attrs:
        return []
    return [json.loads(result.attrs[_RECORD_ATTRIBUTE])["method"]]


def _sentence_on_sizes(result: xr.Dataset, stored: _StoredRecord) -> str:
    """Return a sentence on the number and the sizes of the samples, or "" if they are unknown."""
    noun = stored["noun"]
    grouped_by = f", grouped by {' and '.join(stored['groups'])}" if stored["groups"] else ""
    if "total" in stored:
        return f"The data were {stored['total']:,} {noun}{grouped_by}."
    if "count" not in result:
        return ""
    sizes = result["count"].values.ravel()
    # Empty samples are not mentioned, unless there are no others.
    if sizes.any():
        sizes = sizes[sizes > 0]
    size_range = count_range(sizes.tolist())
    if len(sizes) == 1:
        return f"The sample had {size_range} {noun}."
    return f"There were {len(sizes):,} samples of {size_range} {noun}{grouped_by}."


def _sentence_on_units(result: xr.Dataset, unit_labels: list[str]) -> str:
    """Return a sentence on what the independent units were, and how many a sample had."""
    if not unit_labels and "n_pairs" in result:
        return "They were paired by their order, and the pairs were taken as independent."
    if not unit_labels:
        return "Each was taken as an independent observation."
    unit_counts = []
    for name in _UNIT_COUNT_NAMES:
        if name in result:
            counts = result[name].values.ravel()
            unit_counts += counts[counts > 0].tolist()
    opening = f"The independent units were given by {' and '.join(unit_labels)}"
    if not unit_counts:
        return f"{opening}."
    return f"{opening}, with {count_range(unit_counts)} in a sample."
