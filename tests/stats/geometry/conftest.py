"""Fibres that several of these files use."""

import numpy as np
import pytest

from tests.stats.geometry.fibres import from_ends, isotropic


@pytest.fixture
def two_specimens(rng):
    return from_ends(*isotropic(rng, 80, 8, 10), specimen=np.repeat(["a", "b"], 40))
