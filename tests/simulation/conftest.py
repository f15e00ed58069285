import json

import pytest
from click.testing import CliRunner

from tests.inline import run_inline
from wsbench.cli.main import cli
from wsbench.run.host.workers import Worker


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    """The command in this process, which spares each test the loading of kernels."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        result = CliRunner().invoke(cli, ["simulate", *line.split()], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def simulated(simulate):
    return lambda line: json.loads(simulate(f"{line} --format json").stdout)


@pytest.fixture
def without_workers(monkeypatch):
    """Built-in solvers run in this process, which makes thousands of frames quick."""
    monkeypatch.setattr(Worker, "run", lambda _, task: run_inline(task.instance, task.solver.text))


@pytest.fixture
def save(tmp_path):
    def write(name, family, **fields):
        document = {"format": "wsbench-instance/1", "family": family, **fields}
        (tmp_path / name).write_text(json.dumps(document))

    return write
