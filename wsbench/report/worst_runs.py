"""Pictures of the instances on which a solver does worst, with the commands that repeat its run."""

import dataclasses
import heapq
import re
import shlex
from collections.abc import Mapping
from typing import Any

from wsbench.campaign.cases import changed_settings
from wsbench.campaign.results import CaseInfo, Entry, Provenance
from wsbench.core.instance import Instance
from wsbench.core.table import shown
from wsbench.families import painter
from wsbench.problems.source import names_a_problem
from wsbench.report.findings import Findings
from wsbench.report.measures import ratio_text
from wsbench.report.page import Picture, data_url
from wsbench.run.spec import canonical_name


def worst_pictures(findings: Findings, family: str, count: int) -> dict[str, list[Picture]]:
    """By solver. There are none unless the schedules were stored."""
    if not findings.provenance.solution:
        return {}
    return {
        f"Where {solver} does worst": [_drawn(findings.provenance, *run) for run in runs]
        for solver, runs in _worst_runs(findings, family, count).items()
    }


def _worst_runs(findings: Findings, family: str, count: int) -> dict[str, list[Any]]:
    """Runs that match the best value are left out: they have nothing to teach."""
    short: dict[str, list[tuple[CaseInfo, Entry]]] = {}
    for case in findings.cases if count else ():
        entries = (one for one in case.entries if one.run.ratio and one.run.ratio[1] < 1)
        worst_last = sorted(entries, key=lambda one: one.run.ratio or (), reverse=True)
        worst_repeats = {entry.run.solver: entry for entry in worst_last}
        for solver, entry in worst_repeats.items() if case.info.family == family else ():
            short.setdefault(solver, []).append((case.info, entry))
    return {
        solver: heapq.nsmallest(count, runs, key=lambda pair: pair[1].run.ratio or ())
        for solver, runs in short.items()
    }


def _drawn(provenance: Provenance, info: CaseInfo, entry: Entry) -> Picture:
    from wsbench.drawing.figures import rendered

    assert provenance.instance and provenance.solution
    run = entry.run
    instance = dataclasses.replace(provenance.instance(info), name=info.name)
    (png,) = rendered(painter(instance, provenance.solution(entry)), "png", dpi=80)
    result = run.status if run.failed or not run.ratio else _ratio_words(*run.ratio)
    commands = _repeating(instance, info, entry, provenance.settings[run.solver])
    script = "\n".join(map(shlex.join, commands))
    return Picture(data_url(png, "png"), f"{info.name}: {result}", script)


def _ratio_words(low: float, high: float) -> str:
    return f"ratio {ratio_text(low, high)}" if low else f"{high:.4f} of the best known"


def _repeating(
    instance: Instance, info: CaseInfo, entry: Entry, settings: Mapping[str, Any]
) -> list[list[str]]:
    """There are no commands if the solver or the instance cannot be named on a command line."""
    typed = {canonical_name(name): text for name, text in settings["solvers"].items()}
    solver = entry.unlabelled if entry.is_builtin else typed.get(canonical_name(entry.canonical))
    path = info.path or re.sub(r"[^\w.=-]", "_", info.name) + ".json"
    generate = [] if info.path else _generating(instance, path)
    if not solver or not (info.path or generate):
        return []
    solve = ["wsbench", "solve", path, "--solver", solver, "--seed", str(entry.run.seed)]
    for name, usual in (("time_limit", None), ("memory_limit", None), ("threads", 1)):
        if settings[name] != usual:
            solve += [f"--{name.replace('_', '-')}", f"{settings[name]:g}"]
    for problem in settings.get("problems", ()):
        if not names_a_problem(problem["typed"]):
            return []
        solve += ["--problem", problem["typed"]]
        for words in generate:
            words[2] = problem["typed"]
    return [*generate, solve]


def _generating(instance: Instance, path: str) -> list[list[str]]:
    origin = instance.origin or {}
    if origin.get("generator") != instance.family:
        return []
    words = ["wsbench", "generate", instance.family, "--seed", str(origin["seed"])]
    for name, value in changed_settings(instance.family, origin["parameters"]).items():
        words.append(f"--{name.replace('_', '-')}={shown(value)}")
    return [[*words, "-o", path]]
