import gc
import os
import signal

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from combi.cli import main
from combi.engine.machine import Machine
from combi.engine.running import OBSERVER

settings.register_profile(
    "quick",
    max_examples=50,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("quick"), derandomize=False, max_examples=5000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# A shell starts a background job with Ctrl-C ignored, and the commands that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """Every test module is loaded by now and lives to the end, so the garbage collector need not visit it again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(params=["compiler", "machine"])
def engine(request):
    """Runs a test once on each engine."""
    previous = OBSERVER.set(Machine if request.param == "machine" else None)
    yield request.param
    OBSERVER.reset(previous)


@pytest.fixture
def combi(tmp_path, monkeypatch):
    """Calls the `combi` command in an empty folder. The result has `exit_code`, `stdout` and `stderr`."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments, stdin=None: CliRunner().invoke(main, arguments, stdin, catch_exceptions=False)
