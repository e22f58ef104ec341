"""The correlation of a field's cells, against plain sums and full covariance matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from dirstat.core.dependence import correlation
from dirstat.core.dependence.correlation import GridSums
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain


def test_cells_hold_the_weighted_sums_of_centred_unit_tangents(rng):
    vectors = plain.cloud(rng, (2, 40))
    weights = np.exp(vectors[..., 0])
    rows = rng.integers(1, 4, (2, 40))
    columns = rng.integers(2, 6, (2, 40))
    samples = ArraySamples(
        vectors.reshape(-1, 3),
        axial=False,
        weights=weights.ravel(),
        units=(7 * rows + columns).ravel(),
        sizes=np.array([40, 0, 40]),
    )
    sums = dict(correlation.sum_cells(samples, (5, 7)))
    assert list(sums) == [0, 2]
    for row, cells in enumerate(sums.values()):
        proportions = weights[row] / weights[row].sum()
        tangents = plain.unit(plain.logs(vectors[row], plain.unit(proportions @ vectors[row])))
        expected = np.zeros((5, 7, 4))
        summands = proportions[:, None] * np.c_[np.ones(40), tangents - proportions @ tangents]
        np.add.at(expected, (rows[row], columns[row]), summands)
        assert cells.box == (slice(1, 4), slice(2, 6))
        assert_allclose(cells.weights, expected[cells.box][..., 0])
        assert_allclose(np.moveaxis(cells.sums, 0, -1), expected[cells.box][..., 1:], atol=1e-14)


def along_a_row(values, weights):
    return correlation.autocorrelation(
        GridSums((), weights[None], (weights * values)[None, None]), 1
    )


def test_the_autocorrelation_is_a_weighted_mean_product_until_it_is_negligible(rng):
    values = np.sin(np.arange(60) / 3)
    weights = rng.uniform(0.5, 2, 60)

    def mean_product(lag):
        return np.average(
            values[lag:] * values[: 60 - lag], weights=weights[lag:] * weights[: 60 - lag]
        )

    expected = np.array([mean_product(lag) for lag in range(6)]) / mean_product(0)
    assert expected[5] < 0.02 < expected[4]
    assert_allclose(along_a_row(values, weights), expected[:5])
    assert along_a_row(0 * values, weights).tolist() == [1]


def test_the_autocorrelation_bridges_masked_lags_and_never_rises():
    steps = np.arange(60)
    masked = along_a_row(np.sin(steps / 3), 1.0 * (steps % 2))
    assert masked[1] == 1 > masked[2] == masked[3]
    zigzag = along_a_row(np.sin(steps / 9) + 0.5 * (-1) ** steps, np.ones(60))
    assert zigzag[1] == zigzag[2] < 1


@pytest.mark.parametrize(("block_length", "joined"), [(1, 1), (6, 3), (24, 6)])
def test_cells_are_joined_into_half_blocks_or_quarters_of_the_field(rng, block_length, joined):
    cells = GridSums((), rng.random((5, 24)), rng.normal(size=(3, 5, 24)))
    pooled = correlation.pooled_across(cells, 0, [np.zeros(5, int), np.arange(24) // block_length])
    assert_allclose(pooled.weights, cells.weights.reshape(5, -1, joined).sum(axis=-1))
    assert_allclose(pooled.sums, cells.sums.reshape(3, 5, -1, joined).sum(axis=-1))


def test_the_fraction_that_unequal_blocks_show(rng):
    weights = rng.random((7, 5)) ** 2
    correlations = [np.array([1, 0.6, 0.3, 0.1]), np.array([1, 0.4])]
    blocks = [np.array([2, 2, 2, 3, 3, 4, 4]), np.array([0, 0, 1, 1, 1])]
    labels = np.add.outer(10 * blocks[0], blocks[1]).ravel()
    flat = weights.ravel()

    def shown(covariance):
        total = 0
        for label in np.unique(labels):
            proportion = flat[labels == label].sum() / flat.sum()
            deviation = flat * ((labels == label) - proportion)
            total += deviation @ covariance @ deviation / (1 - proportion)
        return total / (flat @ covariance @ flat)

    factors = [linalg.toeplitz(np.pad(by_lag, (0, 3))) for by_lag in correlations]
    expected = shown(np.kron(*factors)) / shown(np.eye(35))
    assert correlation.variance_fraction(weights, correlations, blocks) == pytest.approx(expected)


def test_one_block_shows_all_and_a_field_correlated_throughout_has_a_floor():
    assert correlation.variance_fraction(np.ones(6), [np.ones(6)], [np.zeros(6, int)]) == 1
    assert correlation.variance_fraction(np.ones(6), [np.ones(6)], [np.arange(6) // 2]) == 0.02


def lengths_for(weights, given=(0, 0), scales=(1, 1)):
    """Find the blocks of a field of 96 by 96 steps, in cells of 2 by 2."""
    middles = [np.arange(0, 96, 2)] * 2
    arrays = map(np.array, ([96, 96], given, scales))
    return correlation.automatic_lengths(np.array(weights), middles, *arrays).tolist()


def test_automatic_blocks_are_split_until_there_are_eight():
    whole = np.ones((48, 48))
    assert lengths_for([whole]) == [32, 32]
    assert lengths_for([whole], scales=(1, 100)) == [12, 96]
    assert lengths_for([whole], given=(48, 0)) == [48, 24]
    assert lengths_for([whole], given=(96, 0), scales=(1, 100)) == [96, 12]


def test_automatic_blocks_suit_most_groups_and_the_parts_that_they_fill():
    whole = np.ones((48, 48))
    strip = np.zeros((48, 48))
    strip[0, :24] = 1
    assert lengths_for([strip]) == [96, 6]
    assert lengths_for([whole, whole, strip]) == [32, 32]
    assert lengths_for([whole, strip], given=(96, 0)) == [96, 6]
    one_cell = np.zeros((48, 48))
    one_cell[0, 0] = 1
    assert lengths_for([one_cell], given=(96, 0)) == [96, 2]


def test_automatic_blocks_need_an_effective_number_of_six():
    heavy_start = np.where(np.arange(48) < 12, 1, 1e-3) * np.ones((48, 1))
    assert lengths_for([heavy_start], given=(96, 0)) == [96, 4]
