import shutil

import pytest

from fleetrisk import Fleet
from fleetrisk.web import assessor, overview, review, what_if
from tests.web import fleets
from tests.web.support import serving


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """On a busy machine a page would otherwise go out before its slow parts were ready."""
    for module in (overview, review, what_if):
        monkeypatch.setattr(module, "_PATIENCE_SECONDS", 120)


@pytest.fixture
def no_figures(monkeypatch):
    """For tests of what is stored: each form would cost two assessments."""
    monkeypatch.setattr(review, "_effect", lambda upload: {})
    monkeypatch.setattr(assessor.Assessor, "refresh", lambda *_: None)


@pytest.fixture(scope="session")
def squadron(tmp_path_factory):
    return fleets.squadron(tmp_path_factory.mktemp("squadron"))


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    return fleets.shop(tmp_path_factory.mktemp("shop"))


@pytest.fixture(scope="session")
def pages(squadron):
    with serving(squadron) as client:
        yield client


@pytest.fixture
def own_squadron(squadron, tmp_path):
    """A copy that a test may write to."""
    return Fleet(shutil.copytree(squadron.path, tmp_path / "squadron"), wait=30)


@pytest.fixture
def own_shop(shop, tmp_path):
    return Fleet(shutil.copytree(shop.path, tmp_path / "shop"), wait=30)


@pytest.fixture
def clerk(own_squadron):
    with serving(own_squadron, allow_writes=True, max_upload=1) as client:
        yield client


@pytest.fixture
def planner(own_shop):
    with serving(own_shop, allow_writes=True) as client:
        yield client
