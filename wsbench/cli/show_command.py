import contextlib
import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

from wsbench.api.instances import load
from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_REGRESSION
from wsbench.cli.printing import print_results
from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, located
from wsbench.core.family import Schedule
from wsbench.core.files import json_text
from wsbench.core.instance import Instance
from wsbench.core.progress import say
from wsbench.core.table import Table
from wsbench.families import family_of, painter
from wsbench.readers.documents import read_json
from wsbench.run.saved import verified

_LONGEST_CELL = 40
# The names of facts are also JSON fields, which must keep their spelling.
_PLAINER_NAMES = {
    "load (queues / one mean link's frame)": "load (total queue / one link's mean capacity)",
    "the paper's limit on δ": "the paper's upper bound on δ",
    "units": "resource blocks (units)",
    "load (units needed / units)": "load (units needed / units available)",
    "links that fail alone": "links that fail even without interference",
    "partition's guarantee": "approximation ratio of partition",
    "free runs": "runs of consecutive free slots",
    "longest run": "slots in the longest run",
    "load (slots wanted / free)": "load (slots requested / free slots)",
}


@click.command("show", cls=SectionedCommand)
@click.argument("file", type=options.PATH)
@click.argument("schedule", type=options.PATH, required=False)
@options.output_option("Draw a picture in this .png, .svg or .pdf file.", required=False)
@options.problem_option
@options.format_option
def command(
    file: Path, schedule: Path | None, output: Path | None, problem: str | None, form: str
) -> None:
    """Describe the instance in FILE. With -o, also draw it, with the SCHEDULE if one is given.

    \b
    Example:
      wsbench show network.json run.json -o network.png
    """
    if output:
        from wsbench.drawing.figures import picture_format, save_picture

        picture_format(output)
    instance, drawn, violations = load(file, problem=problem), None, tuple[str, ...]()
    facts = {name: _plain(fact) for name, fact in family_of(instance).facts(instance).items()}
    if schedule:
        with located(schedule):
            verdict, drawn = verified(instance, read_json(schedule, may_be_list=True))
        facts["the schedule's value"], violations = verdict.value, verdict.violations
    rows = [[_PLAINER_NAMES.get(name, name), _text(fact)] for name, fact in facts.items()]
    notes = [": ".join(row) for row in rows if len(row[1]) > _LONGEST_CELL]
    rows = [row for row in rows if len(row[1]) <= _LONGEST_CELL]
    table = Table(instance.name, ["fact", instance.family], rows, notes)
    print_results(form, lambda: [table], lambda: json_text(facts), lambda: [facts])
    if violations:
        say("\n  ".join([f"{schedule} is infeasible, and is not drawn:", *violations]))
        raise SystemExit(EXIT_REGRESSION)
    if output:
        save_picture(_painter(instance, drawn), output)
        say(f"Wrote {output}.")


def _painter(instance: Instance, schedule: Schedule | None) -> Callable[[Any], None]:
    """An instance that `stress` wrote shows the solver's schedule and the optimal one."""
    from wsbench.drawing.panels import one_above_another

    found = (instance.origin or {}).get("stress")
    if not isinstance(found, dict):
        return painter(instance, schedule)
    panels = [
        ("the given schedule", schedule)
        if schedule
        else (found.get("solver"), found.get("schedule")),
        ("optimal", found.get("optimal_schedule")),
    ]
    painters = []
    for name, one in panels:
        with contextlib.suppress(InputError):  # there is none, or the file has been edited
            verdict, checked = verified(instance, one)
            if verdict.feasible:
                painters.append(painter(dataclasses.replace(instance, name=str(name)), checked))
    return one_above_another(painters) if painters else painter(instance, None)


def _plain(fact: Any) -> Any:
    return plain_number(fact) if isinstance(fact, float | np.number) else fact  # type: ignore[arg-type]


def _text(fact: Any) -> str:
    return "–" if fact is None else f"{fact:.4g}" if isinstance(fact, float) else str(fact)
