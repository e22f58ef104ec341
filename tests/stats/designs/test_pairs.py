"""Which samples `compare` pairs. The advice of each refusal works when it is followed."""

import re

import numpy as np
import pytest

from tests.stats.studies import (
    table,
)


def advised_label(call):
    with pytest.raises(ValueError, match="That would compare") as error:
        call()
    advice = re.search(r"along='(\w+)'", str(error.value))
    return advice and advice[1]


def test_groups_beside_a_long_dimension_are_compared_along_the_groups(rng):
    data = table(rng, time=101, row=8).assign_coords(side=("row", np.arange(8) // 4))
    view = data.sph.groupby("side")
    along = advised_label(lambda: view.compare(dim="row", of="mean"))
    tested = view.compare(dim="row", along=along, of="alignment", reference=[1, 0, 0])
    assert tested.pvalue.sizes == {"time": 101, "pair": 1}


def test_too_many_groups_are_not_sent_to_the_dimension_within_them(rng):
    view = table(rng, time=201, row=12).sph.groupby("time")
    assert advised_label(lambda: view.compare(dim="row")) is None


def test_a_dim_that_was_meant_as_along(rng):
    view = table(rng, specimen=2, fibre=40).sph
    along = advised_label(lambda: view.compare("specimen"))
    assert view.compare(along=along, n_resamples=19).sizes["pair"] == 1
