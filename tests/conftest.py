import importlib.util
import os
import shutil

# The suite runs in several processes, and threaded BLAS in each would fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def needs():
    """Skip without a program or a module. Where all are meant to be installed, fail instead."""

    def require(*programs, modules=()):
        missing = [name for name in programs if not shutil.which(name)]
        missing += [name for name in modules if not importlib.util.find_spec(name)]
        if missing:
            give_up = pytest.fail if os.environ.get("MMS_REQUIRE_TOOLS") else pytest.skip
            give_up(f"needs {', '.join(missing)}")

    return require


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder, and return its status, output and error output."""
    from mms.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
