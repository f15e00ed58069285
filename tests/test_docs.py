import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest

from wsbench.campaign.config import campaign_of
from wsbench.cli.main import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These need the reader's own files or take minutes, so their commands are only parsed.
NOT_RUN = ("ci.md", "importing.md", "reproduction.md", "results.md", "simulation.md")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"sh", "python"} & dict(blocks(page)).keys()],
    ids=lambda page: page.name,
)
def test_the_commands_and_the_code_run(page, wsbench, tmp_path):
    """A block that begins with a comment naming a file is saved as that file."""
    for language, text in blocks(page):
        if language == "csv":
            (tmp_path / "sites.csv").write_text(text)
        elif named := re.match(r"# (\w+\.(py|toml))\n", text):
            (tmp_path / named[1]).write_text(text)
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        for program, *arguments in commands(text) if language == "sh" else ():
            if program == "wsbench" and page.name in NOT_RUN:
                assert_parses(arguments)
            elif program == "wsbench":
                wsbench(*arguments)
            elif program == "python":
                subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)
            elif program == "make":
                assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()


def assert_parses(arguments):
    command, context = cli, click.Context(cli)
    while isinstance(command, click.Group):
        command, arguments = command.get_command(context, arguments[0]), arguments[1:]
    assert command.make_context("wsbench", arguments).params


def test_the_config_example(tmp_path):
    (text,) = [text for language, text in blocks("docs/formats.md") if language == "toml"]
    (tmp_path / "study.toml").write_text(re.sub(r"\nfiles = .*", "", text))
    (tmp_path / "mine.py").write_text("def schedule(instance): ...")
    cases = campaign_of([tmp_path / "study.toml"], {})[0].cases
    assert (len(cases), cases[6].recipe[1]) == (6 + 20 * 3 * 2, 1000)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}
