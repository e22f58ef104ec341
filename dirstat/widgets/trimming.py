"""What trimming does to each sample at every stop of the slider, computed beforehand.

A move of the slider then only looks results up. `points.py` takes the part that is drawn.
"""

import sys
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..core.geometry import Array
from ..core.ranking.ranks import min_kept_depth
from ..core.regions.kinds import Kind
from ..core.regions.outline import Outline
from ..engine.layout import Dims
from ..engine.selection import Selection
from ..messages import DirstatWarning, name_rows, notes_of, plain_label, recorded_warnings
from ..plot.facets import Facets
from ..plot.options import Options
from ..plot.text import spell_label

# The values of tau at which the slider stops.
STOPS = np.arange(101) / 100
# A tau that is this close to a stop differs from it only by rounding.
_STOP_ROUNDING = 1e-14
# With more points than this, the plot would lag behind the slider.
_MAX_POINTS = 30_000


class TrimmedSample(NamedTuple):
    """One sample at one tau.

    Attributes
    ----------
    name : str
        The sample's labels in words, such as "specimen A". It is empty for ungrouped data.
    outline : Outline
        The region that is kept.
    n_kept, n_trimmed : int
        The numbers of directions inside and outside it, whether or not they are drawn.
    """

    name: str
    outline: Outline
    n_kept: int
    n_trimmed: int


class Trimming:
    """The depths and regions of every sample, for one kind of region.

    Attributes
    ----------
    facets : Facets
        The samples and their fit.
    depth : DataArray
        The depth of every direction in its own sample, labelled like the data.
    """

    def __init__(self, selection: Selection, dim: Dims, options: Options, kind: Kind) -> None:
        """Fit the samples, and keep the warnings that this gives."""
        self._kind = kind
        with _warnings_for_widget() as self._warnings:
            self.facets = facets = Facets(selection, dim, options, _MAX_POINTS, kind)
            self.depth = facets.statistics.depth(kind=kind, **facets.fit_keywords).compute()
            self._outlines = facets.outlines(STOPS, kind)
        self._sorted_depths = self._sort_depths()

    def _sort_depths(self) -> list[Array]:
        """Return for each sample the depths of all its directions, in rising order."""
        depths = self._by_row(self.depth)
        has_depth = ~np.isnan(depths)
        samples = self.facets.layout.numbers()[has_depth]
        ends = np.cumsum(np.bincount(samples, minlength=self.facets.n_samples))
        by_sample = np.split(depths[has_depth][np.argsort(samples, kind="stable")], ends[:-1])
        return [np.sort(sample_depths) for sample_depths in by_sample]

    def _by_row(self, values: xr.DataArray) -> Array:
        """Return a value for each direction as a flat array, in the order of the layout's rows."""
        return values.transpose(*self.facets.layout.order).values.reshape(-1)

    def trimmed_samples(self, samples: list[int], tau: float) -> dict[int, TrimmedSample]:
        """Return the regions and counts of some samples, by sample number."""
        outlines = self._outlines_at(tau)
        by_sample = {}
        for sample in samples:
            depths = self._sorted_depths[sample]
            n_trimmed = int(np.searchsorted(depths, min_kept_depth(tau)))
            # A sample with no region has no depths, and is kept whole.
            n_kept = (len(depths) or int(self.facets.counts[sample])) - n_trimmed
            name = self.name_of(sample)
            by_sample[sample] = TrimmedSample(name, outlines[sample], n_kept, n_trimmed)
        return by_sample

    def _outlines_at(self, tau: float) -> list[Outline]:
        """Return each sample's region at any tau."""
        stop = nearest_stop(tau)
        if abs(STOPS[stop] - tau) < _STOP_ROUNDING:
            return [outlines[stop] for outlines in self._outlines]
        # Only code can set a tau between the slider's stops.
        return [outline for (outline,) in self.facets.outlines(tau, self._kind)]

    def labels_of(self, sample: int) -> dict[Hashable, Any]:
        """Return a sample's labels as plain Python values, which the option `select` takes."""
        labels = {}
        for name, index in self.facets.position(sample).items():
            label = self.facets.labels[name][index]
            labels[name] = (
                str(label) if isinstance(label, np.datetime64) else np.array(label).item()
            )
        return labels

    def name_of(self, sample: int) -> str:
        """Return a sample's labels in words, such as "mix fluid, specimen A"."""
        labels = self.labels_of(sample)
        return ", ".join(f"{name} {spell_label(label)}" for name, label in labels.items())

    def sample_with_most(self, mask: xr.DataArray) -> int:
        """Return the sample in which a mask marks most directions. Each must be in a sample."""
        samples = self.facets.layout.numbers()[self._by_row(mask)]
        return int(np.bincount(samples).argmax())

    def warnings_of(self, samples: list[int]) -> list[str]:
        """Return the warnings that concern some samples, reworded to name only those."""
        facets = self.facets
        labels = facets.names.labels
        sample_labels = [
            [plain_label(labels[name][index]) for name, index in facets.position(sample).items()]
            for sample in samples
        ]
        texts = []
        for note in notes_of(self._warnings):
            if note.rows is None:
                texts.append(note.text)
            elif concerned := [row for row in sample_labels if row in note.rows]:
                texts.append(note.text.replace("{}", name_rows(facets.labels, concerned), 1))
        return texts


def nearest_stop(tau: float) -> int:
    """Return the index of the value in `STOPS` that is nearest to tau."""
    return int(np.abs(STOPS - tau).argmin())


@contextmanager
def _warnings_for_widget() -> Iterator[list[str]]:
    """Collect warnings. In a notebook the widget shows them, so they are not printed too."""
    with warnings.catch_warnings(), recorded_warnings() as recorded:
        if "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
            # Last in line, so that a filter of the user's that makes them errors still holds.
            warnings.filterwarnings("ignore", category=DirstatWarning, append=True)
        yield recorded
