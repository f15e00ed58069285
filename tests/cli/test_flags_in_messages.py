"""Every flag that a message can name exists on the command that prints it."""

import ast
import re
from pathlib import Path

import click
import pytest

import wsbench
from wsbench.cli.main import cli

PACKAGE = Path(wsbench.__file__).parent
TABLES = ["readers/formats/tables", "readers/formats/text.py", "readers/formats/numbers.py"]
SOURCES = {
    "simulate nr": ["readers/rates", "families/nr/simulation", *TABLES],
    "import rates": [
        "readers/rates",
        "families/nr/importing.py",
        "families/ofdma/importing.py",
        *TABLES,
    ],
    "import gains": ["readers/gains", "families/subband", "families/beamforming", *TABLES],
    "import positions": ["readers/positions", "readers/formats/places", *TABLES],
    "import graph": ["readers/formats/graphs", "readers/graph.py", *TABLES],
}


def flags_of(words):
    command = cli
    for word in words:
        command = command.get_command(click.Context(command), word)
    return {flag for one in command.params for flag in (*one.opts, *one.secondary_opts)}


def named_in(place):
    for path in [place] if place.is_file() else place.rglob("*.py"):
        tree = ast.parse(path.read_text())
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and node not in docstrings:
                yield from re.findall(r"--[a-z]+(?:-[a-z]+)*", str(node.value))


@pytest.mark.parametrize("command", SOURCES)
def test_the_flags_exist(command):
    named = {flag for place in SOURCES[command] for flag in named_in(PACKAGE / place)}
    if command == "simulate nr":  # only the importer calls `chosen_steps`, which is in this file
        assert set(named_in(PACKAGE / "readers/rates/columns.py")).isdisjoint({"--step"})
        named.remove("--step")
    assert len(named) > 5
    assert named - flags_of(command.split()) == set()
