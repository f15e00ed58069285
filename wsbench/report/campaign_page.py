"""The report of a stored campaign."""

import dataclasses
import heapq
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wsbench.campaign.cases import shown
from wsbench.campaign.definition import require_solver
from wsbench.campaign.results import CaseInfo, Entry
from wsbench.campaign.store import Store
from wsbench.core.errors import InputError
from wsbench.core.files import write_atomically
from wsbench.core.instance import Instance
from wsbench.core.schema import settings_of
from wsbench.core.solver import DEFAULT_TIME_LIMIT
from wsbench.core.table import counted
from wsbench.drawing.figures import rendered
from wsbench.families import family_named, painter
from wsbench.report import render
from wsbench.report.charts import family_charts
from wsbench.report.findings import Findings, flattened
from wsbench.report.page import (
    Picture,
    Section,
    data_url,
    files_beside,
    machine_table,
    saved_chart,
    write_page,
)
from wsbench.report.tables import family_tables, ratio_text, remarks


def write_report(store: Store, page: Path, against: str | None, worst: int) -> None:
    settings, results = store.latest_campaign()
    findings = Findings(results, against or settings.get("against"))
    if not findings.runs:
        raise InputError(f"{store.path}: its last campaign has no finished run")
    if against:
        require_solver(
            against, (name for row in findings.rows for name in (row.solver, row.canonical))
        )
    sections = []
    for family in findings.families:
        charts = family_charts([row for row in findings.rows if row.family == family])
        sections.append(
            Section(
                family,
                tables=list(family_tables(findings, family)),
                pictures=[saved_chart(chart, page, f"{family}-{name}") for name, chart in charts],
                folded={
                    f"Where {solver} does worst": [_drawn(store, settings, *run) for run in runs]
                    for solver, runs in _worst_runs(findings, family, worst).items()
                },
                messages=remarks([run for run in findings.runs if run.family == family]),
            )
        )
    sections.append(
        Section("Machines", [machine_table(store.machines())], messages=findings.faults)
    )
    summary = [row.to_dict() for row in findings.rows]
    for name, documents in (("summary", summary), ("runs", findings.run_documents())):
        write_atomically(files_beside(page) / f"{name}.csv", render.csv_text(flattened(documents)))
    introduction = _introduction(findings, settings, sum(len(one.entries) for one in results))
    write_page(page, f"wsbench: {store.path.parent.resolve().name}", introduction, sections)


def _introduction(findings: Findings, settings: Mapping[str, Any], finished: int) -> list[str]:
    lines = [
        f"{counted(len(findings.runs), 'run')} on {counted(len(findings.cases), 'instance')}, each "
        f"limited to {settings['time_limit'] or DEFAULT_TIME_LIMIT:g} s on "
        f"{counted(settings['threads'], 'thread')}.",
        "A ratio is a checked value over the optimum, and a failed run counts as 0. Where the "
        "optimum is not proven, plots show value / upper bound, shaded up to value / best value.",
    ]
    if finished < settings["runs"]:
        lines.append(f"Unfinished: {finished:,} of {settings['runs']:,} runs are done.")
    return lines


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


def _drawn(store: Store, settings: Mapping[str, Any], info: CaseInfo, entry: Entry) -> Picture:
    run = entry.run
    instance = dataclasses.replace(store.instance(info.fingerprint), name=info.name)
    (png,) = rendered(painter(instance, store.solution(entry.key)), "png", dpi=80)
    result = run.status if run.failed or not run.ratio else f"ratio {ratio_text(*run.ratio)}"
    path = info.path or re.sub(r"[^\w.=-]", "_", info.name) + ".json"
    solver = settings["solvers"].get(run.solver, run.solver)
    solve = ["wsbench", "solve", path, "--solver", solver, "--seed", str(run.seed)]
    for name, usual in (("time_limit", None), ("memory_limit", None), ("threads", 1)):
        if settings[name] != usual:
            solve += [f"--{name.replace('_', '-')}", f"{settings[name]:g}"]
    commands = [solve] if info.path else [*_generating(instance, path), solve]
    caption = f"{info.name}: {result}"
    return Picture(data_url(png, "png"), caption, caption, "\n".join(map(shlex.join, commands)))


def _generating(instance: Instance, path: str) -> list[list[str]]:
    origin = instance.origin or {}
    if origin.get("generator") != instance.family:
        return []
    words = ["wsbench", "generate", instance.family, "--seed", str(origin["seed"])]
    for setting in settings_of(family_named(instance.family).settings):
        value = origin["parameters"].get(setting.name, setting.default)
        if (tuple(value) if isinstance(value, list) else value) != setting.default:
            words.append(f"--{setting.name.replace('_', '-')}={shown(value)}")
    return [[*words, "-o", path]]
