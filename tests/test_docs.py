import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from wsbench.campaign.config import campaign_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_run(page, wsbench, tmp_path):
    """A block that begins with a comment naming a file is saved as that file."""
    ran = 0
    for language, text in blocks(page):
        if language == "csv":
            (tmp_path / "sites.csv").write_text(text)
        elif named := re.match(r"# (\w+\.(py|toml))\n", text):
            (tmp_path / named[1]).write_text(text)
        for line in text.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line, comments=True)
            if program == "wsbench":
                wsbench(*arguments)
                ran += 1
            elif program == "make":
                assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()
    assert ran


def test_the_library_example():
    (code,) = [text for language, text in blocks("docs/commands.md") if language == "python"]
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "optimal 32 True\n"


def test_the_config_example(tmp_path):
    (text,) = [text for language, text in blocks("docs/formats.md") if language == "toml"]
    (tmp_path / "study.toml").write_text(re.sub(r"\nfiles = .*", "", text))
    (tmp_path / "mine.py").write_text("def schedule(instance): ...")
    assert len(campaign_of([tmp_path / "study.toml"], {})[0].cases) == 6 + 20 * 3 * 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / target).exists(), target
        assert not anchor or f"# {anchor}\n" in (page.parent / target).read_text().lower(), anchor
