import pytest

from tests.workers.platforms import bare_environment


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def bare(tmp_path_factory):
    return bare_environment(tmp_path_factory.mktemp("bare"))


@pytest.fixture(params=["native", "bare"])
def env(request, bare):
    """The environment of each of the two ways to start a worker."""
    return bare if request.param == "bare" else None
