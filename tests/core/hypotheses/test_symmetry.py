"""The statistics of symmetry and their replicates, against plain formulas."""

import pytest

from dirstat.core.hypotheses import symmetry


def test_watsons_published_pvalue():
    assert symmetry.watson_pvalue(0.03701) == pytest.approx(0.8584, abs=1e-4)
