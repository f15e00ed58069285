import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import SOLVERS, is_gone, lines_of
from tests.tiny import instance_of
from wsbench import InputError, compare, generate, save, solve
from wsbench.run.host.workers import Worker
from wsbench.run.spec import parse_solver
from wsbench.run.task import Task

EXAMPLES = Path(__file__).parents[2] / "examples"
PATH = instance_of("graph", weights=[2, 5, 4], edges=[[0, 1], [1, 2]])


@pytest.mark.parametrize(
    ("function", "status", "message"),
    [
        ("answer[vertex=3]", "invalid", "there is no vertex 3"),
        ("answer[vertex=-1]", "invalid", "there is no vertex -1"),
        ("answer[vertex=0.5]", "invalid", "expected a whole number, found 0.5"),
        ("twice", "invalid", "vertex 0 is listed twice"),
        ("nothing", "invalid", "expected an object, found None"),
        ("cheats", "invalid", "unknown field 'value'"),
        ("raises", "error", "return 1 / 0"),
        ("exits", "error", "SystemExit"),
        ("segfaults", "error", "signal 11"),
        ("writes", "error", "read-only"),
        ("answer[typo=1]", "error", "unexpected keyword argument 'typo'"),
        ("for_relays", "skipped", "not for the graph family"),
    ],
)
def test_a_bad_solver_is_a_status_and_the_next_run_is_sound(function, status, message):
    run = solve(PATH, f"{SOLVERS}:{function}")
    assert (run.status, run.value) == (status, None)
    assert message in run.message
    assert solve(PATH, f"{SOLVERS}:answer[vertex=2]").value == 4


def test_what_a_solver_leaves_behind_spoils_no_later_run():
    for solver in ("spawns", f"wanders[start={Path.cwd()}]"):
        assert [solve(PATH, f"{SOLVERS}:{solver}").value for _ in range(2)] == [5, 5]


def test_a_leak_meets_the_memory_limit():
    statuses = [solve(PATH, f"{SOLVERS}:leaks", memory_limit=100).status for _ in range(3)]
    assert statuses == ["feasible", "memory", "feasible"]


def test_prints_cannot_corrupt_the_output(wsbench, tmp_path):
    save(PATH, tmp_path / "path.json")
    done = wsbench("solve", "path.json", "--solver", f"{SOLVERS}:noisy", "--format", "json")
    assert json.loads(done.stdout)["value"] == 5
    assert "{not json" in done.stderr
    assert "from C" in done.stderr


@pytest.mark.parametrize(
    ("function", "limits", "status"),
    [
        ("leaves_a_daemon[note={}]", {}, "feasible"),
        ("hangs[note={}]", {"time_limit": 1}, "timeout"),
        ("hangs[note={},megabytes=300]", {"time_limit": 100, "memory_limit": 150}, "memory"),
    ],
)
def test_limits_hold_for_the_whole_tree(function, limits, status, tmp_path):
    note = tmp_path / "pids"
    assert solve(PATH, f"{SOLVERS}:{function.format(note)}", **limits).status == status
    assert [is_gone(pid) for pid in lines_of(note)] == [True]


def test_memory_that_children_share_counts():
    assert (
        solve(PATH, f"{SOLVERS}:shares_memory", memory_limit=280, time_limit=20).status == "memory"
    )


def test_options_are_read_as_people_type_them():
    typed = 'a=.5, b=+10, c=1., sizes=[64, [.1, x]], id=007, text="p,q", on=True'
    options = solve(PATH, f"{SOLVERS}:echo[{typed}]").info
    assert [options[name] for name in ("a", "b", "c", "sizes", "id", "text", "on")] == [
        *(0.5, 10, 1, [64, [0.1, "x"]], "007", "p,q", True)
    ]
    assert (
        generate("graph", probability=".5", vertices="+9").origin["parameters"]
        == (generate("graph", probability=0.5, vertices=9).origin["parameters"])
    )


def test_a_module_in_a_package_by_its_name_or_its_path(tmp_path, monkeypatch):
    package = tmp_path / "rate=0.1" / "lab"
    (package / "nets").mkdir(parents=True)
    (package / "__init__.py").write_text("")
    (package / "best.py").write_text("MASK = [1, 0, 1]")
    (package / "nets" / "gnn.py").write_text("from ..best import MASK\ndef f(_): return MASK")
    monkeypatch.chdir(tmp_path)
    for name in ("rate=0.1/lab/nets/gnn.py:f", "GNN=rate=0.1/lab/nets/gnn.py:f"):
        run = solve(PATH, name)
        assert (run.solver, run.value) == (name.replace("=rate=0.1/lab/nets/gnn.py:f", ""), 6)
    monkeypatch.chdir(package.parent)
    (package / "best.py").write_text("MASK = [0, 1, 0] ")
    assert solve(PATH, "lab.nets.gnn:f").value == 5
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(package.parent)
    assert solve(PATH, "lab.nets.gnn:f").value == 5


def test_start_up_has_a_limit_of_its_own(tmp_path):
    (tmp_path / "slow.py").write_text("import time\ntime.sleep(1.5)\nf = lambda _: [1, 0, 1]")
    assert "--startup-limit" in solve(PATH, f"{tmp_path}/slow.py:f", startup_limit=0.5).message
    assert solve(PATH, f"{tmp_path}/slow.py:f", time_limit=0.2).value == 6


def test_a_brief_peak_of_memory_is_seen():
    assert 90 < solve(PATH, f"{SOLVERS}:spikes[megabytes=100]").peak_memory_mb < 130
    assert solve(PATH, f"{SOLVERS}:spikes[megabytes=100]", memory_limit=50).status == "memory"


def test_each_solver_has_its_own_modules_and_an_edit_takes_effect(tmp_path):
    for name, vertex in (("a", 0), ("b", 2)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "utils.py").write_text(f"VERTEX = {vertex}")
        code = "def f(instance):\n    import utils\n    return {'vertices': [utils.VERTEX]}"
        (tmp_path / name / "json.py").write_text(code)
    assert [solve(PATH, f"{tmp_path}/{name}/json.py:f").value for name in "abab"] == [2, 4, 2, 4]
    (tmp_path / "a" / "utils.py").write_text("VERTEX = 1")
    assert solve(PATH, f"{tmp_path}/a/json.py:f").value == 5


def test_a_users_compilation_does_not_use_up_the_limit(tmp_path):
    code = """
import time, numba
from numba.extending import overload
def pick(): ...
@overload(pick)
def slowly_compiled():
    time.sleep(1)
    return lambda: 1
compiled = numba.njit(lambda: pick())
def f(instance): return {"vertices": [compiled()]}
"""
    (tmp_path / "jit.py").write_text(code)
    assert solve(PATH, f"{tmp_path}/jit.py:f", time_limit=0.05).value == 5


@pytest.mark.parametrize(
    ("code", "status", "message"),
    [
        ("print('banner {'); print('{\"vertices\":\\n[1]}'); print('bye')", "feasible", None),
        ("print('no schedule')", "invalid", "printed no JSON object"),
        ("import sys; sys.exit('out of licences')", "error", "status 1\nout of licences"),
    ],
)
def test_a_program(code, status, message, tmp_path):
    (tmp_path / "my solver.py").write_text(code)
    run = solve(PATH, f"cmd:{sys.executable} '{tmp_path}/my solver.py' {{instance}}")
    assert run.status == status
    assert message in run.message if message else run.value == 5


def test_a_program_gets_its_arguments_without_a_shell(tmp_path):
    script, note = tmp_path / "echo.py", tmp_path / "arguments"
    script.write_text("import sys; open(sys.argv[1], 'w').write(repr(sys.argv[2:]))")
    command = f"cmd:{sys.executable} {script} {note} {{seed}} {{time_limit}} $HOME; {{a}}[a=1,b=x]"
    solve(PATH, command, seed=7, time_limit=20)
    assert note.read_text() == repr(["7", "20", "$HOME;", "1", "--b=x"])


def test_an_installed_package(wsbench, tmp_path, monkeypatch):
    site = tmp_path / "site"
    (site / "ours-1.0.dist-info").mkdir(parents=True)
    (site / "ours-1.0.dist-info" / "METADATA").write_text("Name: ours\nVersion: 1.0\n")
    (site / "ours-1.0.dist-info" / "entry_points.txt").write_text(
        "[wsbench.solvers]\nbest = ours:f"
    )
    (site / "ours.py").write_text("def f(instance, pick): return {'vertices': [pick]}")
    monkeypatch.setenv("PYTHONPATH", str(site))
    save(PATH, tmp_path / "path.json")
    done = wsbench("solve", "path.json", "--solver", "best[pick=2]", "--format", "json")
    assert json.loads(done.stdout)["value"] == 4
    assert "Installed, from ours:f" in wsbench("list").stdout


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ("gredy", "did you mean 'greedy'"),
        ("search[iteration=5]", "did you mean 'iterations'"),
        ("search[iterations=many]", "iterations: expected a whole number"),
        ("mip[backend=higs]", "did you mean 'highs'"),
        ("mip[backend]", "options are written"),
        ("mwis", "unknown graph solver"),
        ("absent.py:f", "cannot read"),
        (f"{SOLVERS}:answre", "did you mean 'answer'"),
        (f"{SOLVERS}", "name the function too"),
        ("absent.module:f", "there is no module 'absent'"),
        ("=greedy", "the label before '=' is empty"),
        ("cmd:./absent {instance}", "there is no program"),
    ],
)
def test_a_wrong_name_is_refused_before_anything_runs(solver, message):
    with pytest.raises(InputError, match=message):
        solve(PATH, solver)


def test_the_python_example():
    (row,) = compare("relay-smoke", [f"{EXAMPLES}/longest_queue.py:schedule"]).summary
    assert row["failures"] == 0
    assert 0.5 < row["mean_ratio"][0] < 1


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_c_example(tmp_path):
    subprocess.run(["cc", "-o", tmp_path / "first_fit", EXAMPLES / "first_fit.c"], check=True)
    solver = f"cmd:{tmp_path}/first_fit {{instance}}"
    assert solve(PATH, solver).solution == {"vertices": [0, 2]}
    assert compare("graph-smoke", [solver]).summary[0]["failures"] == 0


def test_a_file_travels_with_its_task(tmp_path):
    """As on a cluster, where the solver's folder does not exist."""
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "helper.py").write_text("BEST = [0, 2]")
    (tmp_path / "home" / "main.py").write_text(
        "import helper\nf = lambda _: {'vertices': helper.BEST}"
    )
    spec = parse_solver(f"{tmp_path}/home/main.py:f")
    shutil.rmtree(tmp_path / "home")
    with Worker() as worker:
        assert worker.run(Task(PATH, spec)).value == 6
