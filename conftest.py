import gc
import os
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import settings

import dirstat
from tests import advice

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The collector would otherwise search all libraries and tests again every few seconds.
    gc.freeze()


@pytest.fixture(autouse=True)
def _names_for_doctests(doctest_namespace):
    doctest_namespace.update(dirstat=dirstat, np=np, pd=pd, xr=xr)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(autouse=True)
def _restore_style():
    with matplotlib.rc_context():
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("DIRSTAT_REFERENCE_DATA")
    if not folder:
        pytest.skip("DIRSTAT_REFERENCE_DATA does not name the folder of real files")
    return Path(folder)


@pytest.fixture(autouse=True)
def _run_all_advice(monkeypatch):
    for name, reader in advice.READERS.items():
        monkeypatch.setattr(dirstat, name, advice.running_its_advice(reader))
