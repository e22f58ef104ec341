"""The straight pieces that are grown through the centre lines."""

from itertools import pairwise

import numpy as np
import pytest
import xarray as xr

import dirstat
from dirstat.datasets.phantom import simulate
from tests.scan.specimens import draw


def test_a_slightly_bent_fibre_counts_once():
    x = np.linspace(5, 155, 16)
    corners = np.transpose([x, 10 + 5 * ((x - 80) / 75) ** 2, 0 * x + 12])
    segments = [(a - (b - a) / 10, b) for a, b in pairwise(corners)]
    fibre = dirstat.find_fibres(draw(*segments, radius=2, shape=(24, 28, 160)))
    assert fibre.length.item() == pytest.approx(150, rel=0.1)
    assert fibre.sph.angle_to([1, 0, 0]).item() < 1


@pytest.mark.filterwarnings("ignore:The .* that could be traced|The fibres fill")
def test_batches_give_the_fibres_that_one_line_at_a_time_gives(monkeypatch):
    grey = simulate(10, size=48, share=0.08, length=40).grey
    together = dirstat.find_fibres(grey)
    assert len(together) > 10
    for module in ("lines", "pieces"):
        monkeypatch.setattr(f"dirstat.scan.tracing.{module}.BATCH_SIZE", 1)
    xr.testing.assert_allclose(dirstat.find_fibres(grey), together)
