import os

import pytest
from hypothesis import settings

from tests.support.ledger import Ledger

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Each of the tests' processes has a core to itself at most, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def away_from_any_real_store(tmp_path, monkeypatch):
    monkeypatch.delenv("FLEETRISK_STORE", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def drafts_folder(tmp_path_factory, monkeypatch):
    """Draft profiles go to the user's cache, which a test must leave alone."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    return folder / "fleetrisk"


@pytest.fixture
def no_earlier_demo_runs(monkeypatch):
    monkeypatch.setattr("fleetrisk.demo.EARLIER_RUNS", [])


@pytest.fixture
def ledger(tmp_path):
    return Ledger(tmp_path)


@pytest.fixture(scope="module")
def shared_ledger(tmp_path_factory):
    """For a module whose cases stand side by side in one store, each on engines of its own."""
    return Ledger(tmp_path_factory.mktemp("ledger"))
