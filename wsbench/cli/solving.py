"""What `solve` prints. It is imported while its worker process is already starting."""

from pathlib import Path

from wsbench.cli.main import EXIT_FAILED_RUN
from wsbench.cli.printing import print_results
from wsbench.core.files import json_text, write_atomically
from wsbench.core.progress import say
from wsbench.core.run import Run
from wsbench.core.table import Table, duration

_CSV_FIELDS = ("instance", "family", "solver", "status", "value", "bound", "seconds", "message")


def present(run: Run, form: str, output: Path | None) -> None:
    record = {name: value for name, value in run.to_dict().items() if name in _CSV_FIELDS}
    print_results(form, lambda: [_table(run)], lambda: json_text(run.to_dict()), lambda: [record])
    if run.message:
        say(f"{run.solver} ({run.status}): {run.message}")
    if output:
        write_atomically(output, json_text(run.to_dict()))
    if run.failed:
        raise SystemExit(EXIT_FAILED_RUN)


def _table(run: Run) -> Table:
    figures = {"value": run.value, "bound": run.bound, "guarantee": run.guarantee, **run.details}
    rows = [["status", run.status]]
    for name, value in figures.items():
        if value is not None:
            exact = isinstance(value, int) or name in ("value", "bound")
            rows.append([name, str(value) if exact else f"{value:.4g}"])
    rows += [[name, str(value)] for name, value in run.info.items()]
    rows.append(["time, as reported" if run.seconds_reported else "time", duration(run.seconds)])
    return Table(f"{run.solver} on {run.instance}", ["figure", run.family], rows)
