import pytest


@pytest.fixture(autouse=True)
def drafts_folder(tmp_path_factory, monkeypatch):
    """Draft profiles go to the user's cache, which a test must leave alone."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    return folder / "fleetrisk"
