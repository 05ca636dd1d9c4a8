import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = Path(sys.executable).with_name("epilag")


def pytest_configure(config):
    """A user should see no warning but epilag's own."""
    config.addinivalue_line("filterwarnings", "error")
    config.addinivalue_line("filterwarnings", "default::epilag.EpilagWarning")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the `epilag` that was installed with the package."""
    return lambda *arguments: subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)


@pytest.fixture
def ward():
    return {
        "population": {"size": 10, "infection_rate": 0.02, "recovery_rate": 0.1},
        "policy": {"budget": 2, "budget_counts": "tests"},
        "simulation": {"horizon": 300, "replications": 4},
    }
