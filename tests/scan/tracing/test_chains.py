"""Fibres that are traced in several pieces: through cracks, hooks and waves."""

import warnings
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from benchmarks import opened_scans
from dirstat.scan.tracing.chains import _shaft_axis
from dirstat.scan.tracing.lines import Lines
from tests.scan.specimens import (
    wire,
)


@pytest.mark.parametrize("signs", list(product([1, -1], repeat=3)))
def test_the_shaft_bisects_two_equal_pieces_whichever_way_they_point(signs):
    # A fitted line has no sense. The halves lie 4° to either side of x, and a hook turns by 45°.
    angles = np.radians([4, -4, 45])
    axes = np.c_[np.cos(angles), np.sin(angles), np.zeros(3)] * np.array(signs)[:, None]
    pieces = Lines(np.zeros((3, 3)), axes, np.array([20.0, 20.0, 5.0]))
    assert_allclose(np.abs(_shaft_axis(pieces)), [1, 0, 0], atol=1e-9)


@pytest.mark.parametrize("name", ["opened by 7 radii", "hooked ends, opened by 3 radii"])
def test_a_fibre_stays_one_through_a_crack_and_its_hooks(name):
    figures = opened_scans.measure(name, range(10, 15))
    assert figures["count"] == pytest.approx(1, abs=0.05)
    assert 0.9 <= figures["bridging"] < 1.05
    assert abs(figures["orientation number"]) < 0.03


def test_a_bent_stub_belongs_to_its_fibre():
    x = np.linspace(10, 108, 500)
    fibres = dirstat.find_fibres(wire(np.c_[x, 0 * x + 20, 10 + 0.8 * np.clip(x - 101, 0, None)]))
    assert_allclose(fibres, [[1, 0, 0]], atol=0.01)
    # The wire's rounded ends add a radius each.
    assert_allclose(fibres.length, 98 + 4, atol=2)


def test_a_crimped_fibre_has_the_axis_of_its_waves_and_not_of_a_flank():
    x = np.linspace(10, 140, 700)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        fibres = dirstat.find_fibres(wire(np.c_[x, 20 + 2 * np.sin(x / 6.5), 0 * x + 20]))
    assert len(fibres) == 1
    assert fibres.sph.angle_to([1, 0, 0]).item() < 2
