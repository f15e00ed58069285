"""The commands as a user runs them."""

import csv
import io
import json
import re
import shlex
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import click
import pytest
from click.testing import CliRunner

from tests.processes import SOLVERS
from wsbench import InputError, compare, generate, load, save
from wsbench.cli.main import cli

AWKWARD = ["<b>x", "=1+1", "a_b&c%", "[red]", "$x^$|\\", "\x1b[31mé漢"]


def test_generate_solve_verify_show_and_export(wsbench, tmp_path):
    wsbench("generate", "relay", "--nodes", 10, "--blocks", 4, "--seed", 3, "-o", "net.json")
    expected = generate("relay", nodes=10, blocks=4, seed=3).to_dict()
    assert load(tmp_path / "net.json").to_dict() == expected
    run = json.loads(wsbench("solve", "net.json", "--format", "json", "-o", "run.json").stdout)
    assert (run["format"], run["solver"], run["status"]) == ("wsbench-run/1", "exact", "optimal")
    assert wsbench("verify", "net.json", "run.json").stdout == f"feasible: value {run['bound']}\n"
    assert "interference degree δ" in wsbench("show", "net.json", "run.json", "-o", "a.svg").stdout
    assert "<svg" in (tmp_path / "a.svg").read_text()
    wsbench("export", "net.json", "-o", "net.lp")
    assert (tmp_path / "net.lp").read_text().startswith("Maximize")
    (tmp_path / "all.json").write_text(json.dumps({"blocks": [[0]] * 9}))
    assert (
        "conflict and share block 0" in wsbench("verify", "net.json", "all.json", status=1).stdout
    )


def test_a_mixed_folder_gives_a_table_a_family_within_80_columns(wsbench):
    for family in ("graph", "admission"):
        wsbench("generate", family, "--count", 2, "-o", "mixed")
    solvers = "--solver", "first-come", "--solver", f"{SOLVERS}:raises"
    done = wsbench("compare", "mixed", *solvers, status=3)
    assert re.findall(r"(\w+): ratio to the optimum", done.stdout) == ["admission", "graph"]
    assert "Skipped first-come on 2 runs: not for the graph family." in done.stdout
    assert done.stdout.count("Optima proven: 2 of 2 instances.") == 2
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert "ZeroDivisionError" in done.stderr


def test_every_skipped_solver_is_named_beside_those_with_the_same_reason(wsbench):
    wsbench("generate", "graph", "-o", "mixed/graph.json")
    wsbench("generate", "sinr", "--links", 5, "-o", "mixed/sinr.json")
    solvers = "partition", "flashlinq", "itlinq"
    done = wsbench("compare", "mixed", *(f"--solver={name}" for name in solvers), "--no-exact")
    assert "Skipped partition, flashlinq, itlinq on 1 run: not for the graph family." in done.stdout


def test_without_exact_there_is_still_a_denominator(wsbench):
    wsbench("generate", "sinr", "-o", "links.json")
    done = wsbench("compare", "links.json", "--solver", "greedy", "--no-exact", "--format", "json")
    (run,) = json.loads(done.stdout)["runs"]
    assert 0.5 < run["ratio"][0] < run["ratio"][1] == 1


GOOD = {"format": "wsbench-instance/1", "family": "relay", "queues": [1, 2], "conflicts": []}
GOOD |= {"rates": [[1, 2], [3, 4]]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"queus": [1]}, "unknown field 'queus'; did you mean 'queues'?"),
        ({"rates": [[1, 2], [3, float("nan")]]}, "rates[1][1]: expected a number >= 0, found nan"),
        ({"queues": [1, -2]}, "queues[1]: expected a number >= 0, found -2"),
        ({"queues": [1, 10**400]}, "queues[1]: "),
        ({"rates": [[1, 2], [3]]}, "rates[1]: has 1 values, but rates[0] has 2"),
        ({"conflicts": [[0, 2]]}, "conflicts[0]: there is no link 2"),
        ({"family": "realy"}, "family: unknown family 'realy'; did you mean 'relay'?"),
        ({"format": "wsbench-instance/2"}, "format: 'wsbench-instance/2' is newer"),
    ],
)
def test_a_bad_file_is_one_message(change, message, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(GOOD | change))
    done = CliRunner().invoke(cli, ["compare", str(tmp_path / "bad.json")])
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert f"bad.json: {message}" in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compar", "did you mean 'compare'"),
        ("generate relay --node 5 -o x.json", "--nodes"),
        ("generate relay --nodes 0 -o x.json", "nodes: expected a whole number >= 1"),
        ("generate relay --count 2 -o x.json", "need a folder"),
        ("generate sinr --links 9000000 -o x.json", "past the limit"),
        ("compare smoke --time-limit nan", "not a finite number"),
        ("compare smok", "did you mean 'smoke'"),
        ("report .", "holds no campaign"),
    ],
)
def test_a_bad_option_exits_2(line, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(cli, line.split())
    assert done.exit_code == 2
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_every_help_has_an_example():
    def paths(command, path):
        yield path
        context = click.Context(command)
        for name in command.list_commands(context) if isinstance(command, click.Group) else ():
            yield from paths(command.get_command(context, name), [*path, name])

    every = list(paths(cli, []))
    assert len(every) > 20
    for path in every:
        text = CliRunner().invoke(cli, [*path, "--help"]).stdout
        assert re.search(rf"Examples?:\s+wsbench {' '.join(path)}", text), path


def test_help_loads_nothing_heavy():
    code = "import sys, wsbench.cli.main; print({'numpy', 'rich', 'msgspec'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("wsbench comp", "plain,compare"),
        ("wsbench generate relay --topo", "plain,--topology"),
        ("wsbench solve x --solver weigh", "plain,weighted-degree"),
    ],
)
def test_shell_completion(words, expected, wsbench, monkeypatch):
    monkeypatch.setenv("_WSBENCH_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", words)
    monkeypatch.setenv("COMP_CWORD", str(len(words.split()) - 1))
    assert wsbench().stdout.split() == [expected]


@pytest.mark.parametrize(
    ("sources", "solvers", "message"),
    [(GOOD, None, "expected an Instance"), ("smoke", [7], "file.py:function")],
)
def test_the_library_says_what_compare_takes(sources, solvers, message):
    with pytest.raises(InputError, match=message):
        compare(sources, solvers)


def test_the_gate(wsbench, tmp_path):
    save(load({**GOOD, "name": "pair"}), tmp_path / "pair.json")

    def gate(blocks, *flags, status=0, pause=0):
        code = f"import time\ndef f(_):\n time.sleep({pause})\n return dict(blocks={blocks})"
        (tmp_path / "mine.py").write_text(code)
        return wsbench("compare", "pair.json", "--no-exact", *flags, status=status).stderr

    mine, check = ("--solver", "mine.py:f"), ("--baseline", "base.json")
    gate([[0], [0]], *mine, "--save-baseline", "base.json")
    saved = (tmp_path / "base.json").read_text()
    gate([[0], [0]], *mine, *check, "--save-baseline", "base.json")
    assert "mine.py:f on pair: fell from 5 to 4, a drop of 20%" in gate(
        [[], [0]], *mine, *check, status=1
    )
    save(load({**GOOD, "name": "renamed"}), tmp_path / "pair.json")
    assert "not gated" not in gate([[], [0]], *mine, *check, "--tolerance", 0.25)
    assert "the run is missing" in gate([[0], [0]], "--solver", "greedy", *check, status=1)
    assert "(invalid: link 0: there is no block 7" in gate([[7], [0]], *mine, *check, status=1)
    gate([[7], [0]], *mine, "--save-baseline", "base.json", status=3)
    assert (tmp_path / "base.json").read_text() == saved
    gate([[0], [0]], *mine, "--save-baseline", "base.json", "--time-tolerance", 9)
    slower = gate([[0], [0]], *mine, *check, "--time-tolerance", 9, pause=0.3, status=1)
    assert "times as long as greedy" in slower


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.addresses = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_awkward_names_stay_text_in_every_output(wsbench, tmp_path):
    solvers = []
    for name in AWKWARD:
        (tmp_path / f"{name}.py").write_text("def f(instance): return {'vertices': [0]}")
        solvers += ["--solver", f"{name}.py:f"]
    instance = generate("graph", vertices=9).to_dict() | {"name": "".join(AWKWARD)}
    (tmp_path / "g.json").write_text(json.dumps(instance))
    command = "compare", "g.json", *solvers, "--out", "store"
    table = wsbench(*command).stdout
    assert all(f"{name}.py:f" in table for name in AWKWARD[:-1])
    assert "\x1b" not in table
    rows = csv.DictReader(io.StringIO(wsbench(*command, "--format", "csv").stdout))
    assert [row["solver"] for row in rows][:2] == ["<b>x.py:f", "'=1+1.py:f"]
    markdown = wsbench(*command, "--format", "markdown").stdout
    assert all(text in markdown for text in ("&lt;b&gt;x", r"a\_b&amp;c%", r"\[red\]", r"\|"))
    assert r"a\_b\&c\%" in wsbench(*command, "--format", "latex").stdout

    wsbench("report", "store", "--worst", 1)
    page = Page((tmp_path / "store" / "report.html").read_text())
    assert not page.tags & {"b", "script", "link"}
    assert {f"{name}.py:f".replace("\x1b", r"\x1b") for name in AWKWARD} <= set(page.texts)
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    if shutil.which("pdflatex"):
        tables = (tmp_path / "store" / "report-files" / "tables.tex").read_text()
        head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        (tmp_path / "paper.tex").write_text(f"{head}\n{tables}\n\\end{{document}}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, check=True)


def test_a_reports_command_repeats_the_run(wsbench, tmp_path):
    sweep = "generate = {family='ofdma', users=[6, 9], units=12, rate_levels=[5, 9], seeds=2}"
    (tmp_path / "study.toml").write_text(f"solvers = ['greedy']\n{sweep}")
    assert "8 runs on 4 instances" in wsbench("compare", "study.toml", "--dry-run").stdout
    runs = json.loads(wsbench("compare", "study.toml", "--out", "s", "--format", "json").stdout)[
        "runs"
    ]
    wsbench("report", "s", "-o", "page.html", "--worst", 1)
    assert (tmp_path / "page-files" / "ofdma-ratio-by-users.pdf").read_bytes().startswith(b"%PDF")
    (script,) = [
        t for t in Page((tmp_path / "page.html").read_text()).texts if "wsbench solve" in t
    ]
    draw, solve = (shlex.split(line)[1:] for line in script.splitlines())
    wsbench(*draw)
    repeated = json.loads(wsbench(*solve, "--format", "json").stdout)
    assert repeated["value"] == min(runs, key=lambda run: run["ratio"])["value"]


@pytest.mark.parametrize("line", ["solve a.json -o a.json", "compare . --save-baseline a.json"])
def test_an_input_is_never_overwritten(line, wsbench, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(GOOD))
    assert "would be lost" in wsbench(*line.split(), status=2).stderr
    assert json.loads((tmp_path / "a.json").read_text()) == GOOD


def test_a_sweep_of_many_axes_keeps_to_80_columns(wsbench, tmp_path):
    axes = "path_loss_exponent=[3, 4], reference_loss_db=[40], cluster_radius=[9], links=[20]"
    (tmp_path / "wide.toml").write_text(f"generate = {{family='sinr', {axes}}}")
    table = wsbench("compare", "wide.toml", "--solver", "shortest-first", "--no-exact").stdout
    assert max(map(len, table.splitlines())) <= 80
    # The width of the measured time decides whether the second axis fits as a column.
    in_title, in_column = r", reference loss \(dB\) 40", r"\n(.+\n)+loss \(dB\).*\n─+\n40 "
    assert re.search(rf"\npath loss exponent 4({in_title}|{in_column})", table)
