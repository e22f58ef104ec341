"""The sentences for a paper's methods: what a result records of its call, and how that reads."""

import inspect
import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..core.analysis import Scatter
from ..core.record import Record, as_sentences, count_range, record
from ..directions.components import COMPONENT
from ..directions.marks import alterations, read_marks
from ..engine.groups import Grouping
from ..engine.selection import Selection
from ..version import __version__

# The attribute of a result that holds, as JSON, how it was computed.
METHOD = "dirstat_method"
_LAZY = (
    "(The result was left lazy, so any steps that are chosen sample by sample are missing here. "
    "Load the data first for a complete description.)"
)
_UNIT_COUNTS = ("n_units", "n_units_first", "n_units_second", "n_pairs")


def store_record(
    result: xr.Dataset,
    steps: Record,
    docstring: str | None,
    selection: Selection,
    arguments: Mapping[str, Any],
    counts_units: bool,
) -> None:
    """Put all that `describe_result` needs in a result, so that a stored one can be described too.

    The full references come from the method's `docstring`, and the seed from its `arguments`.
    `counts_units` says whether the method took the units of `nested` as its observations.
    """
    words = as_sentences(steps)
    if counts_units and any(variable.chunks for variable in result.values()):
        words += f" {_LAZY}"
    data, weights = selection.data, selection.weights
    notes: dict[str, Any] = {
        "method": words,
        "noun": "axes" if read_marks(data).axial else "directions",
        "groups": [str(grouping.name) for grouping in selection.groupings],
        "altered": alterations(data),
        "sources": _sources(words, docstring or ""),
        "version": __version__,
    }
    if "count" not in result and data.chunks is None:
        notes["total"] = _count(selection)
    if weights is not None:
        notes["weights"] = str(weights.name or "an array")
    if counts_units:
        notes["units"] = [_unit_name(grouping) for grouping in selection.nesting]
    seed = arguments.get("rng")
    if isinstance(seed, int | np.integer):
        notes["seed"] = int(seed)
    result.attrs[METHOD] = json.dumps(notes, ensure_ascii=False)


def _count(selection: Selection) -> int:
    """Count the directions that are in a group and have some weight."""
    vectors: Any = selection.data.variable
    counted = np.isfinite(vectors).all(COMPONENT) & (vectors != 0).any(COMPONENT)
    for grouping in selection.groupings:
        own = grouping.codes >= 0
        counted = counted & own.any([dim for dim in own.dims if dim not in vectors.dims])
    if selection.weights is not None:
        counted = counted & (selection.weights.variable > 0)
    return int(counted.sum().values)


def _unit_name(grouping: Grouping) -> str:
    if grouping.block is None:
        return str(grouping.name)
    return f"blocks of {grouping.block} steps along {grouping.name}"


def record_ellipse(center: Any, scatter: Scatter) -> None:
    """Record the method of a result that stands on a centre, given or None, and its ellipse."""
    about = "their spherical median" if center is None else "a given centre"
    shape = ", with Tyler's robust estimate of the shape" if scatter == "robust" else ""
    record(
        f"The directions were described by {about} and the elliptical contours of Hauch and "
        f"Redenbach (2022){shape}."
    )


def _sources(words: str, docstring: str) -> list[str]:
    """Return those of a docstring's references that the words cite."""
    section = inspect.cleandoc(docstring).partition("References\n----------\n")[2]
    entries = [
        " ".join(entry.split()) for entry in section.partition("\nExamples\n")[0].split("\n\n")
    ]
    cited = re.sub(r"[(),]", "", words)
    starts = [re.match(r"(.+?) \((\d{4})\)", entry) for entry in entries]
    return [
        entry
        for entry, start in zip(entries, starts, strict=True)
        if start and f"{start[1].replace(',', '')} {start[2]}" in cited
    ]


def describe_result(result: Any) -> str:
    """Return the method, the counts, the units, the seed, the version and the sources."""
    if not isinstance(result, xr.Dataset) or METHOD not in result.attrs:
        raise ValueError(
            "This result does not record how it was computed. describe takes the whole Dataset "
            "that a test, a fit or summary returned, and not one of its variables or a table. "
            "Compute a result of an earlier release again to describe it."
        )
    notes = json.loads(result.attrs[METHOD])
    sentences = [notes["method"], _counts(result, notes)]
    if notes["altered"]:
        sentences.append(f"They had been {' and '.join(notes['altered'])} beforehand.")
    if "weights" in notes:
        sentences.append(f"They were weighted by {notes['weights']}.")
    if notes.get("units"):
        sentences.append(_units(result, notes["units"]))
    elif "units" in notes:
        sentences.append("Each was taken as an independent observation.")
    if "seed" in notes:
        sentences.append(f"The random seed was {notes['seed']}.")
    sentences.append(f"The analysis used dirstat {notes['version']}.")
    return "\n\n".join([" ".join(filter(None, sentences)), *notes["sources"]])


def _counts(result: xr.Dataset, notes: Mapping[str, Any]) -> str:
    noun, groups = notes["noun"], notes["groups"]
    grouped = f", grouped by {' and '.join(groups)}" if groups else ""
    if "count" not in result:
        return f"The data were {notes['total']:,} {noun}{grouped}." if "total" in notes else ""
    counts = result["count"].values.ravel()
    counts = counts[counts > 0] if counts.any() else counts
    if len(counts) == 1:
        return f"The sample had {count_range(counts.tolist())} {noun}."
    return f"There were {len(counts):,} samples of {count_range(counts.tolist())} {noun}{grouped}."


def _units(result: xr.Dataset, names: list[str]) -> str:
    sentence = f"The independent units were given by {' and '.join(names)}"
    counts = [result[name].values.ravel() for name in _UNIT_COUNTS if name in result]
    counts = [values[values > 0] for values in counts if values.any()]
    if not counts:
        return f"{sentence}."
    return f"{sentence}, with {count_range(np.concatenate(counts).tolist())} in a sample."
