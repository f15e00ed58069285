"""`report`, for simulations."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from wsbench.campaign.store import Store
from wsbench.core.errors import InputError, unknown
from wsbench.core.schema import parse
from wsbench.report.page import prefix_of
from wsbench.report.study_page import write_study_report
from wsbench.run.spec import split_label
from wsbench.simulation.definition import Result, Study


def stored_study(stores: Sequence[Store], with_earlier: bool) -> Study | None:
    """The last one, with other studies' solvers on the same settings. None for comparisons."""
    latest = [store.campaigns()[0].settings for store in stores]
    if not any("simulation" in settings for settings in latest):
        return None
    if not all("simulation" in settings for settings in latest):
        raise InputError("a simulation and a comparison cannot stand in one report")
    kept = (
        [one.settings for store in stores for one in store.campaigns()] if with_earlier else latest
    )
    study, *others = (parse(one["simulation"], Study) for one in kept if "simulation" in one)
    for other in others:
        for result in study.results:
            _add_solvers(result, other)
        study.own_solvers += other.own_solvers
        study.machines += [one for one in other.machines if one not in study.machines]
    return study


def _add_solvers(result: Result, other: Study) -> None:
    for own in other.results:
        if (own.identity, own.settings["runs"]) == (result.identity, result.settings["runs"]):
            known = {trial.solver for trial in result.trials}
            result.trials += [trial for trial in own.trials if trial.solver not in known]
            result.optima = result.optima or own.optima


def report_study(
    study: Study,
    page: Path,
    solvers: Sequence[str],
    against: str | None,
    highlight: str | None,
    name: str | None,
) -> None:
    labels = {}
    for text in solvers or study.solvers:
        label, solver = ("", text) if text in study.solvers else split_label(text)
        if solver not in study.solvers:
            raise unknown("stored solver", solver, study.solvers)
        labels[solver] = label or solver
    by_any_name = {label: label for label in labels.values()} | labels
    for solver in filter(None, (against, highlight)):
        if solver not in by_any_name:
            raise unknown("solver", solver, labels.values())
    changed = msgspec.structs.replace
    results = [
        changed(
            result,
            trials=[
                changed(one, solver=label)
                for own, label in labels.items()
                for one in result.trials
                if one.solver == own
            ],
        )
        for result in study.results
    ]
    shown = changed(
        study,
        results=results,
        against=by_any_name.get(against or study.against or ""),
        own_solvers=[labels[one] for one in study.own_solvers if one in labels],
    )
    write_study_report(shown, page, prefix_of(name), by_any_name.get(highlight or ""))
