"""What a figure says about numbers: the sizes of its samples, and the directions it leaves out."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.geometry import Array
from ..engine.labels.groups import Grouping
from ..engine.layout import Dims, Layout, sample_numbers
from ..engine.selection import Selection
from ..engine.spatial.fibres import PIECE_FRACTION
from ..messages import counted

# A label's name serves as a noun if it is a word whose plural is sure to end in a plain "s".
_REGULAR_NOUN = re.compile(r"[a-z]{2,}[^sxzyh\W\d_]")


class Omission(NamedTuple):
    """Directions that a plot leaves out.

    Attributes
    ----------
    reason : str
        The words that follow their number in the legend.
    n_directions : int
        Their number, or 0 where that is not known.
    sentence : str
        What the caption says of them.
    """

    reason: str
    n_directions: int
    sentence: str

    @classmethod
    def of(cls, n_directions: int, reason: str, left_out: str = "not drawn") -> "Omission":
        """Word the omission of some directions, for a reason such as "in no group"."""
        if n_directions == 1:
            sentence = f"One direction {reason} is {left_out}."
        elif n_directions:
            sentence = f"The {n_directions:,} directions {reason} are {left_out}."
        else:
            sentence = f"The directions {reason} are {left_out}."
        return cls(f"{reason} ({left_out})", n_directions, sentence)

    @property
    def entry(self) -> str:
        """The words in a legend."""
        if self.n_directions:
            return f"{self.n_directions:,} {self.reason}"
        return f"some {self.reason}"


class SampleSizes:
    """The sizes of samples, as the number of independent observations that their results rest on.

    Those are the units of `nested`, the fibres of the pieces from `cut`, or else the directions.

    Attributes
    ----------
    noun : str
        What is counted, in the singular, such as "specimen", "fibre" or "direction".
    """

    def __init__(self, selection: Selection, dim: Dims, n_directions: Array) -> None:
        """Take the number of directions in each of the samples that `dim` makes of a selection."""
        self._selection = selection
        self._dim = dim
        self._n_directions = n_directions
        if selection.nesting:
            self.noun = _noun_of_units(selection.nesting)
        else:
            self.noun = "fibre" if self._are_pieces else "direction"

    @property
    def _are_pieces(self) -> bool:
        """Whether the directions are pieces from `cut` that know their fibres."""
        return {PIECE_FRACTION, "fibre"} <= set(self._selection.data.coords)

    @cached_property
    def _fibres(self) -> list[Array]:
        """For each sample, the numbers of the fibres that have a piece in it."""
        layout = self._selection.layout(self._dim)
        return _members_of_samples(layout, _fibre_numbers(layout))

    @cached_property
    def _units(self) -> list[Array]:
        """For each sample, the numbers of the units of `nested` that have a direction in it."""
        layout = self._selection.layout(self._dim, nested=True)
        return _members_of_samples(layout, layout.units)

    def count(self, samples: Sequence[int]) -> int:
        """Return the size of some samples together. A unit that is in several counts once."""
        if self._selection.nesting:
            return _count_distinct(self._units, samples)
        return self.count_directions(samples)

    def count_directions(self, samples: Sequence[int]) -> int:
        """Return the number of directions in some samples. The pieces of a fibre count as one."""
        if self._are_pieces:
            return _count_distinct(self._fibres, samples)
        return int(self._n_directions[list(samples)].sum())

    @cached_property
    def largest(self) -> int:
        """The size of the largest sample."""
        return max((self.count([sample]) for sample in range(len(self._n_directions))), default=0)

    def label(self, count: int) -> str:
        """Write a size for a title or a legend, as "n = 4,500" or "n = 10 specimens"."""
        return size_label(count, self.noun)


def size_label(count: int, noun: str) -> str:
    """Write "n = 10 specimens" for a count of "specimen", but only "n = 10" for "direction"."""
    return f"n = {count:,}" if noun == "direction" else f"n = {counted(count, noun)}"


def with_size(name: str, size: str) -> str:
    """Write a name and a size as "mix A (n = 10)", or only the size if the name is empty."""
    return f"{name} ({size})" if name else size


def _count_distinct(members: list[Array], samples: Sequence[int]) -> int:
    """Return how many different units some samples have, given each sample's units."""
    if len(samples) < 2:
        return sum(len(members[sample]) for sample in samples)
    return len(np.unique(np.concatenate([members[sample] for sample in samples])))


def _noun_of_units(nesting: Sequence[Grouping]) -> str:
    """Return what to call one of the units that some labels make."""
    if any(grouping.block_length for grouping in nesting):
        return "block"
    names = [str(grouping.name) for grouping in nesting]
    if set(names) == {"specimen", "fibre"}:
        return "fibre"
    # Of several labels, nothing tells which lies within which.
    if len(names) == 1 and _REGULAR_NOUN.fullmatch(names[0]):
        return names[0]
    return "unit"


def _fibre_numbers(layout: Layout) -> Array:
    """Return the number of each piece's fibre, in an array that broadcasts to `layout.shape`."""
    codes = []
    sizes = []
    # Specimens may have numbered their fibres alike.
    for name in ("specimen", "fibre"):
        if name in layout.data.coords:
            labels = np.asarray(layout.arrange(layout.data[name].variable))
            numbers, distinct = pd.factorize(labels.ravel(), use_na_sentinel=False)
            codes.append(numbers.reshape(labels.shape))
            sizes.append(len(distinct))
    return sample_numbers(codes, sizes)


def _members_of_samples(layout: Layout, members: Any) -> list[Array]:
    """Return for each sample the different numbers that its directions have in `members`.

    That array broadcasts to `layout.shape`, and has -1 for a direction that belongs to none.
    Directions that are missing or have no weight are passed over. Chunked data stay in chunks.
    """
    samples = sample_numbers(layout.codes(), list(layout.sizes.values()))
    vectors = layout.vectors
    is_counted = np.isfinite(vectors).all(axis=-1) & (vectors != 0).any(axis=-1)
    is_counted = is_counted & (samples >= 0) & (members >= 0)
    if layout.weights is not None:
        is_counted = is_counted & (layout.weights > 0)
    # One integer stands for each pair of a sample and a member, and sorts by sample.
    n_members = max(int(members.max()) + 1, 1) if members.size else 1
    pairs = np.where(is_counted, samples, -1).astype(np.int64) * n_members + members
    pairs = np.asarray(np.unique(pairs.ravel()))
    sample_of_pair, member_of_pair = np.divmod(pairs[pairs >= 0], n_members)
    ends = np.searchsorted(sample_of_pair, np.arange(1, layout.n_samples))
    return np.split(member_of_pair, ends)
