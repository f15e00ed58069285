from dataclasses import dataclass

import pytest

import wsbench
from wsbench.run.code import path_digest
from wsbench.run.host.pool import LocalPool, SingleRun, as_finished
from wsbench.run.spec import parse_solver
from wsbench.run.task import Task

COUNTER = """
calls = []
def count(instance):
    calls.append(open({weights!r}).read())
    return {{"solution": {{"vertices": []}}, "info": {{"calls": len(calls)}}}}
"""


@dataclass
class TwoRuns:
    task: Task
    afresh: bool

    def __call__(self, worker):
        if self.afresh:
            worker.restart()
        return [worker.run(self.task).info["calls"] for _ in range(2)]


def test_a_job_makes_many_runs_and_may_ask_for_a_fresh_solver(tmp_path):
    weights = tmp_path / "weights"
    weights.write_text("1")
    (tmp_path / "mine.py").write_text(COUNTER.format(weights=str(weights)))
    instance = wsbench.generate("graph", vertices=5)
    task = Task(instance, parse_solver("mine.py:count", tmp_path), timed=False)
    greedy = SingleRun(Task(instance, parse_solver("greedy")))
    jobs = TwoRuns(task, False), TwoRuns(task, False), TwoRuns(task, True), greedy
    *ours, single = sorted(as_finished(LocalPool(1), jobs))
    assert [one.result for one in ours] == [[1, 2], [3, 4], [1, 2]]
    assert all(one.files_read == {str(weights): path_digest(weights)} for one in ours)
    assert (single.result.status, single.files_read) == ("feasible", {})


def test_a_jobs_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(as_finished(LocalPool(2), [lambda worker: 1, lambda worker: 1 / 0]))
