import shutil
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from wsbench.cli.main import cli
from wsbench.families.files import load_instance


class Outcome(NamedTuple):
    instance: object
    said: str


@pytest.fixture
def run_import(tmp_path):
    """Runs `wsbench import` in this process on a file or on content, and loads what it wrote."""

    def run(arguments, content, name="input.txt", status=0):
        path, output = content, tmp_path / "imported.json"
        if isinstance(content, str | bytes):
            path = tmp_path / name
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        words = ["import", *arguments.split(), str(path), "-o", str(output)]
        done = CliRunner().invoke(cli, words, catch_exceptions=False)
        assert (done.exit_code, done.stdout) == (status, ""), done.stderr
        return Outcome(None if status else load_instance(output), done.stderr)

    return run


@pytest.fixture
def import_set(tmp_path):
    """Imports files, given by name and content, into a folder; gives the instances by name."""

    def run(arguments, files, status=0):
        source, output = tmp_path / "data", tmp_path / "set"
        for folder in (source, output):
            shutil.rmtree(folder, ignore_errors=True)
        source.mkdir()
        for name, content in files.items():
            (source / name).write_bytes(content.encode() if isinstance(content, str) else content)
        inputs = source if len(files) > 1 else source / min(files)
        words = ["import", *arguments.split(), str(inputs), "-o", f"{output}/"]
        done = CliRunner().invoke(cli, words, catch_exceptions=False)
        assert (done.exit_code, done.stdout) == (status, ""), done.stderr
        written = sorted(output.glob("*.json"))
        return Outcome({path.stem: load_instance(path) for path in written}, done.stderr)

    return run


@pytest.fixture
def refusal(run_import):
    """The one line with which an import is refused."""

    def run(arguments, content, name="input.txt"):
        (line,) = run_import(arguments, content, name, status=2).said.splitlines()
        return line

    return run
