"""How a task warns of some of its samples."""

import numpy as np
import pytest

import dirstat
from dirstat.core.analysis import Analysis
from dirstat.core.sample_warnings import SampleWarning
from dirstat.engine.fields import Field
from dirstat.engine.selection import Selection


def test_a_new_warning_is_heard_and_a_bare_key_is_refused():
    study = dirstat.datasets.fibre_study()
    outlets = study[study.position == "outlet"]

    def run(warning):
        def task(analysis: Analysis):
            analysis.flag(warning, np.array([True]))
            return {"size": Field(analysis.moments.size, "")}

        return Selection(outlets).computation(None).per_sample(task)

    with pytest.warns(dirstat.DirstatWarning, match="Something new in the sample"):
        run(SampleWarning("Something new in {}."))
    with pytest.raises(TypeError, match="takes a SampleWarning"):
        run("something_new")
