"""A call gives each cause once, however many steps or chunks find it."""

import warnings

import numpy as np
import pytest

import dirstat


def texts_of(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call()
    return [str(warning.message) for warning in caught]


@pytest.fixture
def mats():
    """Six specimens of two mixes, each an even girdle."""
    angles = np.linspace(0, np.pi, 60, endpoint=False) + np.arange(6)[:, None] / 100
    vectors = np.stack([np.cos(angles), np.sin(angles), 0.1 * np.sin(29 * angles)], axis=-1)
    data = dirstat.from_vectors(vectors, axial=True).rename(dim_0="specimen")
    return data.assign_coords(specimen=np.arange(6), mix=("specimen", list("aaabbb")))


def test_a_cause_that_is_found_in_mixes_and_in_their_specimens_comes_once(mats):
    view = mats.sph.nested("specimen").groupby("mix")
    texts = texts_of(lambda: view.compare(of="spread"))
    (text,) = (text for text in texts if "girdle" in text)
    assert "mix='a'; mix='b'" in text
    assert "specimen=5" in text


def test_a_plot_names_the_samples_of_all_chunks_in_one_warning(mats):
    chunked = mats.chunk(specimen=2)
    (text,) = texts_of(lambda: chunked.sph.plot(dim="sample", col="specimen"))
    assert "girdle in " + "; ".join(f"specimen={number}" for number in range(6)) + ", so" in text


def test_a_lazy_result_warns_once_each_time_that_it_is_computed(mats):
    medians = mats.chunk(specimen=2).sph.median("sample")
    for _ in range(2):
        (text,) = texts_of(medians.compute)
        assert "(and perhaps in other chunks), so" in text


def test_a_density_is_warned_of_its_bandwidth_and_not_of_an_uncertainty(rng):
    sites = np.repeat(rng.normal(0, 0.2, (20, 3)), 16, axis=0)
    data = dirstat.from_vectors(sites + rng.normal([0, 0, 1], 0.02, (320, 3)))
    (text,) = texts_of(data.sph.density)
    assert "bandwidth that was chosen may be too narrow" in text
    assert texts_of(lambda: data.sph.density(bandwidth=10)) == []
