"""What `wsbench.compare` returns."""

import copy
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wsbench.api.arguments import PathLike
from wsbench.campaign.results import CaseInfo
from wsbench.core.errors import InputError
from wsbench.core.run import Run
from wsbench.core.table import Table
from wsbench.report.findings import FORMAT, Findings

if TYPE_CHECKING:
    import pandas

_RUN_COLUMNS = ("instance", "family", "solver", "seed", "status", "value", "bound", "seconds")


@dataclass(frozen=True)
class Comparison:
    """The runs, each with its `ratio`, and a summary row for each family, setting and solver."""

    runs: list[Run]
    summary: list[dict[str, Any]]
    findings: dataclasses.InitVar[Findings | None] = None

    def __post_init__(self, findings: Findings | None) -> None:
        vars(self)["_findings"] = findings  # not a field, so that `asdict` gives plain data

    def __getstate__(self) -> dict[str, Any]:
        """A pickle keeps the results, but not the way back to instances and schedules."""
        if findings := copy.copy(vars(self)["_findings"]):
            known = findings.provenance
            findings.provenance = dataclasses.replace(known, instance=None, solution=None)
        return {**vars(self), "_findings": findings}

    def to_dict(self) -> dict[str, Any]:
        """The comparison in the form that `compare --format json` prints."""
        runs = [{"ratio": None, **run.to_dict()} for run in self.runs]
        return {"format": FORMAT, "runs": runs, "summary": self.summary}

    def to_pandas(self) -> "pandas.DataFrame":
        """One row per run, with its ratio, its instance's settings and its solver's `info`."""
        settings = {case.info.name: self._settings(case.info) for case in self._found.cases}
        return data_frame([_record(run, settings[run.instance]) for run in self.runs])

    def report(
        self,
        folder: PathLike,
        *,
        by: str | Sequence[str] = (),
        against: str | None = None,
        highlight: str | None = None,
        name: str | None = None,
    ) -> Path:
        """Write what `wsbench report` writes into the folder, and give the path of its page.

        The keywords are that command's options.
        """
        from wsbench.report.campaign_page import PAGE_NAME, write_report
        from wsbench.report.page import prefix_of

        write_report(
            self._found.shown(by, against, highlight), Path(folder), prefix=prefix_of(name)
        )
        return Path(folder, PAGE_NAME)

    def __str__(self) -> str:
        from wsbench.report.render import markdown

        return markdown(self._tables()) if vars(self).get("_findings") else repr(self)

    def _repr_html_(self) -> str | None:
        import html

        from wsbench.report import render
        from wsbench.report.tables import remarks

        if not vars(self).get("_findings"):
            return None
        failures = (f"<pre>{html.escape(line)}</pre>" for line in remarks(self.runs))
        return render.html(self._tables()) + "".join(failures)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    @property
    def _found(self) -> Findings:
        findings: Findings | None = vars(self).get("_findings")
        if not findings:
            raise InputError("this needs a comparison that `wsbench.compare` has returned")
        return findings

    def _tables(self) -> list[Table]:
        from wsbench.report.tables import comparison_tables

        return comparison_tables(self._found)

    def _settings(self, info: CaseInfo) -> dict[str, Any]:
        load = self._found.provenance.instance
        parameters = ((load and load(info).origin) or {}).get("parameters")
        return (parameters if isinstance(parameters, dict) else {}) | info.group


def data_frame(records: Sequence[dict[str, Any]]) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas: pip install pandas") from None
    return pandas.DataFrame(records)


def _record(run: Run, settings: dict[str, Any]) -> dict[str, Any]:
    record = {name: getattr(run, name) for name in _RUN_COLUMNS}
    record["ratio_low"], record["ratio_high"] = run.ratio or (None, None)
    record["seconds_reported"] = run.seconds_reported
    record |= {f"setting_{name}" if name in record else name: one for name, one in settings.items()}
    return record | {f"info_{name}": one for name, one in run.info.items()}
