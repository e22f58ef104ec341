"""Only the combinations of labels that occur are worked on."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from tests import plain


@pytest.mark.filterwarnings("ignore:No ellipse")
def test_only_the_combinations_that_occur_are_worked_on(rng):
    labels = {name: ("sample", np.repeat(rng.permutation(200), 15)) for name in "abc"}
    data = dirstat.from_vectors(plain.cloud(rng, 3000)).assign_coords(labels)
    tracemalloc.start()
    kept = data.sph.groupby(list("abc")).trim(0.2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert_array_equal(kept, data.sph.groupby("a").trim(0.2))
    with pytest.raises(ValueError, match="8,000,000 combinations") as refusal:
        data.sph.groupby(list("abc")).median()
    assert eval(str(refusal.value).split("them: ")[1][:-1]).median().shape == (200, 3)


@pytest.mark.parametrize("chunks", [None, 7])
def test_samples_and_warnings_keep_their_labels_among_empty_combinations(rng, chunks):
    labels = {"a": ("sample", [0] * 20 + [1] * 2), "b": ("sample", [1] * 20 + [0] * 2)}
    data = dirstat.from_vectors(plain.cloud(rng, 22)).assign_coords(labels)
    view = (data.copy(data=data.chunk(sample=chunks).data) if chunks else data).sph.groupby(
        ["a", "b"]
    )
    with pytest.warns(dirstat.DirstatWarning) as caught:
        fit = view.fit().compute()
    said = " ".join(str(warning.message) for warning in caught)
    assert "No directions in a=0, b=0; a=1, b=1" in said
    assert "No ellipse fits a=1, b=0" in said
    assert_array_equal(fit["count"], [[0, 20], [2, 0]])
    assert_allclose(fit.center[0, 1], data[:20].sph.median())


def test_sparse_combinations_with_a_kept_dimension_and_missing_labels(rng):
    vectors = plain.cloud(rng, (2, 9))
    site = ("sample", [0, 0, 0, 1, 1, 1, 2, 2, 2])
    bed = ("sample", [1, 1, np.nan, 0, 0, 0, 1, 1, 1])
    data = dirstat.from_vectors(vectors).assign_coords(site=site, bed=bed)
    with pytest.warns(dirstat.DirstatWarning, match="No directions"):
        means = data.sph.groupby(["site", "bed"]).mean("sample")
    expected = np.full((2, 3, 2, 3), np.nan)
    expected[:, 0, 1] = plain.unit(vectors[:, :2].sum(axis=1))
    expected[:, 1, 0] = plain.unit(vectors[:, 3:6].sum(axis=1))
    expected[:, 2, 1] = plain.unit(vectors[:, 6:].sum(axis=1))
    assert_allclose(means, expected)
