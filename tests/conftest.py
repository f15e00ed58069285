import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# The tests start hundreds of processes, which would each compile the package's source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture(scope="session")
def shared():
    """Reference cases and other people's files, kept beside the repository and not in it."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("there is no reference folder beside the repository")
    return folder


@pytest.fixture
def wsbench(tmp_path):
    """Runs the command line in `tmp_path`, and insists on the exit status."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "wsbench", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=280)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run
