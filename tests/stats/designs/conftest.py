"""A study of two mixes, and its specimens' summaries by plain NumPy."""

import numpy as np
import pytest
from scipy.special import logit

import dirstat


@pytest.fixture(scope="module")
def study():
    return dirstat.datasets.fibre_study()


@pytest.fixture(scope="module")
def logits(study):
    """Mix × specimen × position, with weights that depend on the direction, jackknifed."""
    cosines = np.abs(study.values[:, 0]).reshape(2, 5, 3, 200)
    mean_logit = lambda values: logit(np.average(values, axis=-1, weights=2 - values))  # noqa: E731
    left_out = [mean_logit(np.delete(cosines, row, axis=-1)) for row in range(200)]
    return 200 * mean_logit(cosines) - 199 * np.mean(left_out, axis=0)
