"""Straight fibres for the tests of `crossing`, `cut` and `rotate`."""

import numpy as np
import pandas as pd

import dirstat
from tests import plain

ALL = [-np.inf, np.inf]
ENDS = ["x1", "y1", "z1", "x2", "y2", "z2"]


def fibres_from(rows):
    return dirstat.from_dataframe(pd.DataFrame(rows, columns=ENDS))


def from_ends(start, end, **labels):
    table = pd.DataFrame(np.hstack([start, end]), columns=ENDS)
    return dirstat.from_dataframe(table.assign(**labels))


def isotropic(rng, n, length, size):
    middle = rng.uniform(0, size, (n, 3))
    half = plain.unit(rng.normal(size=(n, 3))) * length / 2
    return middle - half, middle + half
