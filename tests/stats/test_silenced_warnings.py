"""A warning that the user has silenced is still kept in the result."""

import warnings

import dirstat
from benchmarks.calibration import laws


def test_silenced_warnings_still_reach_the_table(rng):
    mat = dirstat.from_vectors(laws.mat(rng, 2, 300), axial=True)
    with warnings.catch_warnings(action="ignore"):
        for data in (mat, mat.chunk(dim_0=1)):
            assert (
                dirstat.to_table(data.sph.summary("sample")).warnings.str.contains("girdle").all()
            )
        assert mat.sph.fit_vmf().alpha95.isnull()
    assert "warnings" not in dirstat.to_table(mat.sph.fabric())
