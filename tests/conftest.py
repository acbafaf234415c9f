import os
import signal
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from ctp_lab.cli import main
from ctpcore import default_registry

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would every command that a test interrupts.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

DATA = Path(os.environ.get("CTP_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")


def pytest_make_parametrize_id(val, argname):
    """File contents make poor test names: archives hold the time, so workers would disagree."""
    if isinstance(val, bytes) or (isinstance(val, str) and ("\n" in val or len(val) > 60)):
        return argname
    return None


@pytest.fixture(scope="session")
def data():
    """The folder of real networks."""
    if not DATA.is_dir():
        pytest.skip("there is no folder of real networks; name one with CTP_DATA")
    return DATA


@pytest.fixture
def ctp(tmp_path, monkeypatch):
    """Run the command in an empty folder, each time with a fresh registry."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        default_registry.cache_clear()
        return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)

    yield run
    default_registry.cache_clear()


@pytest.fixture
def own_imports(tmp_path, monkeypatch):
    """Forget the modules in the test's folder afterwards, so that their names are free again."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = set(sys.modules)
    yield
    for name in set(sys.modules) - before:
        if str(tmp_path) in repr(getattr(sys.modules[name], "__spec__", None)):
            del sys.modules[name]
