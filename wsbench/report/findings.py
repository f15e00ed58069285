"""What a campaign found."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import msgspec

from wsbench.campaign.grouping import FOLDER, groups
from wsbench.campaign.results import CaseResult, Provenance, Scored, scored
from wsbench.core.arrays import TOLERANCE
from wsbench.core.errors import InputError, unknown
from wsbench.core.run import Run
from wsbench.core.table import listed
from wsbench.families import family_named
from wsbench.report.summary import Row, summarised
from wsbench.run.spec import canonical_name

FORMAT = "wsbench-comparison/1"
_MOST_SAMPLES = 50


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
        """The rows of the solvers that were not skipped throughout, ordered by their settings."""
        rows = [row for row in self.rows if row.family == family and row.runs]
        ranks = {name: _ranks(name, rows) for row in rows[:1] for name in row.group}
        return sorted(rows, key=lambda row: [ranks[one][repr(row.group.get(one))] for one in ranks])

    def title_of(self, family: str) -> str:
        """The field's words for the problem, such as "power control"."""
        title, load = family_named(family).wording.title, self.provenance.instance
        if not (title and load):
            return f"the {family} problem"
        samples = {(repr(case.info.group), case.info.path): case for case in self.cases_of(family)}
        cases = list(samples.values())
        spread = cases[:: 1 + len(cases) // _MOST_SAMPLES]
        return listed(dict.fromkeys(title(load(case.info)) for case in spread))

    @property
    def highlight(self) -> str | None:
        """The solver that stands out in plots: the one asked for, or the first of the user's."""
        own = (row.solver for row in self.rows if row.runs and not row.entry.is_builtin)
        return self._highlight or next(own, None)

    def solver_named(self, name: str) -> str | None:
        """A solver's name in the tables, from that name, its label or what the label stands for."""
        entries = {entry.run.solver: entry for case in self.cases for entry in case.entries}
        matches = (
            solver
            for solver, entry in entries.items()
            if canonical_name(name) in map(canonical_name, (entry.canonical, entry.unlabelled))
        )
        return name if name in entries else next(matches, None)

    def shown(
        self, by: str | Sequence[str] = (), against: str | None = None, highlight: str | None = None
    ) -> "Findings":
        """The same results, grouped and compared as asked. What is not asked for stays."""
        for name, purpose in ((against, "test against"), (highlight, "highlight")):
            if name and not self.solver_named(name):
                solvers = dict.fromkeys(run.solver for run in self.runs)
                raise unknown(f"solver to {purpose}", name, solvers)
        other = Findings(
            (),
            self.solver_named(against or self.against or ""),
            highlight=self.solver_named(highlight or self._highlight or ""),
            provenance=self.provenance,
        )
        other.cases = self._grouped(by) if by else self.cases
        return other

    def _grouped(self, by: str | Sequence[str]) -> list[Scored]:
        if not (load := self.provenance.instance):
            raise InputError(
                "this comparison no longer has its instances, so it cannot be regrouped"
            )
        found = groups(by, [case.info for case in self.cases], load)
        return [
            replace(case, info=msgspec.structs.replace(case.info, group=group))
            for case, group in zip(self.cases, found, strict=True)
        ]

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
            if entry.run.value is not None
            and case.info.sense.beats(entry.run.value, case.info.record[0])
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


def tolerance_note(cases: Iterable[Scored]) -> str:
    """Empty unless `optimal` allows for more than rounding."""
    tolerance = max((case.info.tolerance for case in cases), default=0)
    note = f"A value within a relative {tolerance:g} of the bound counts as optimal."
    return note if tolerance > TOLERANCE else ""


def bound_sources(cases: Iterable[Scored]) -> str:
    """A sentence on the bounds that were read and not computed; empty if there are none."""
    sources = list(dict.fromkeys(case.bound_source for case in cases if case.bound_source))
    return f"Bounds are taken from {listed(sources)}, and not proven again." if sources else ""


def _ranks(name: str, rows: Sequence[Row]) -> dict[str, int]:
    """By `repr`. Numbers rise, folders go as n20 before n100, and other values keep their order."""
    values = [row.group.get(name) for row in rows]
    if all(type(value) in (int, float) for value in values):
        values.sort(key=lambda value: value or 0)
    elif name == FOLDER:
        values.sort(key=lambda value: re.sub(r"\d+", lambda one: one[0].zfill(20), str(value)))
    return {text: rank for rank, text in enumerate(dict.fromkeys(map(repr, values)))}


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
            elif name == "repeat_means":
                record[name] = " ".join(map(str, value))
            elif "ratio" in name:
                record[f"{name}_low"], record[f"{name}_high"] = value or (None, None)
            elif name != "format":
                record[name] = value
        records.append(record)
    return records
