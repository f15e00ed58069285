"""What a campaign found."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from wsbench.campaign.results import CaseResult, Provenance, Scored, scored
from wsbench.core.run import Run
from wsbench.report.summary import Row, summarised
from wsbench.run.judge import exceeds

FORMAT = "wsbench-comparison/1"


class Findings:
    def __init__(
        self,
        results: Iterable[CaseResult],
        against: str | None = None,
        brief: bool = False,
        *,
        highlight: str | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        """`brief` leaves out the statistics, for a user who has pressed Ctrl-C and is waiting."""
        self.cases = [case for case in map(scored, results) if case.entries]
        self.against, self.brief = None if brief else against, brief
        self._highlight, self.provenance = highlight, provenance or Provenance()

    @cached_property
    def runs(self) -> list[Run]:
        return [entry.run for case in self.cases for entry in case.entries]

    @cached_property
    def rows(self) -> list[Row]:
        return summarised(self.cases, self.against, self.brief)

    @property
    def families(self) -> list[str]:
        return list(dict.fromkeys(case.info.family for case in self.cases))

    def cases_of(self, family: str) -> list[Scored]:
        return [case for case in self.cases if case.info.family == family]

    def rows_of(self, family: str) -> list[Row]:
        """The rows of the solvers that were not skipped throughout."""
        return [row for row in self.rows if row.family == family and row.runs]

    @cached_property
    def highlight(self) -> str | None:
        """The solver that stands out in plots: the one asked for, or the first of the user's."""
        if self._highlight:
            asked = (row for row in self.rows if self._highlight in (row.solver, row.canonical))
            return next((row.solver for row in asked), None)
        return next((row.solver for row in self.rows if row.runs and not row.builtin), None)

    @property
    def faults(self) -> list[str]:
        return [fault for case in self.cases for fault in case.faults]

    @property
    def failed(self) -> bool:
        return bool(self.faults) or any(run.failed for run in self.runs)

    @property
    def new_records(self) -> list[tuple[Run, float]]:
        """The runs that beat a suite's best known value, each with that value."""
        return [
            (entry.run, case.info.record[0])
            for case in self.cases
            if case.info.record
            for entry in case.entries
            if exceeds(entry.run.value or 0, case.info.record[0])
        ]

    def run_documents(self) -> list[dict[str, Any]]:
        documents = []
        for case in self.cases:
            for entry in case.entries:
                document = {**entry.run.to_dict(), "group": case.info.group}
                document.setdefault("ratio", None)
                del document["solution"]
                documents.append(document)
        return documents

    def to_dict(self) -> dict[str, Any]:
        summary = [row.to_dict() for row in self.rows]
        return {"format": FORMAT, "runs": self.run_documents(), "summary": summary}


def flattened(documents: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """For CSV: a column for each swept setting and detail, and for each end of an interval."""
    records = []
    for document in documents:
        record: dict[str, Any] = {}
        for name, value in document.items():
            if isinstance(value, dict):
                for key, one in value.items():
                    # A user's own names must not replace our columns.
                    column = f"{name}_{key}" if name == "info" or key in document else key
                    record[column] = str(one) if isinstance(one, list | dict) else one
            elif "ratio" in name:
                record[f"{name}_low"], record[f"{name}_high"] = value or (None, None)
            elif name != "format":
                record[name] = value
        records.append(record)
    return records
