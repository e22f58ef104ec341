"""The memory that may be used, on systems that tell different things."""

import math
import os

import pytest

from dirstat.core.memory import memory

resource = pytest.importorskip("resource")


@pytest.mark.parametrize(
    ("n_pages", "limit", "expected"),
    [(10, -1, 40_960), (10, 5000, 5000), (10, 10**6, 40_960), (-1, -1, math.inf)],
)
def test_the_lower_of_the_known_limits_counts(monkeypatch, n_pages, limit, expected):
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": n_pages, "SC_PAGE_SIZE": 4096}.get)
    monkeypatch.setattr(resource, "getrlimit", lambda _: (limit, 10**9))
    assert memory() == expected


def test_a_system_that_does_not_tell_sets_no_limit(monkeypatch):
    monkeypatch.delattr(os, "sysconf")
    assert memory() == math.inf
