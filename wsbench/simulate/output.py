"""What every simulation gives to be printed or drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec

from wsbench.core.schema import Record
from wsbench.core.table import Chart, Table
from wsbench.simulate.crew import Failure

FORMAT = "wsbench-simulation-result/1"

INTERVAL_NOTE = "Figures after ± are half the width of a 95% interval over the runs."


@dataclass(frozen=True)
class Output:
    tables: Sequence[Table]
    charts: Sequence[Chart]
    document: Mapping[str, Any]  # for JSON
    records: Sequence[Mapping[str, Any]]  # for CSV
    failures: Sequence[Failure]
    warnings: Sequence[str] = ()


def document_of(
    model: str, settings: Record, failures: Sequence[Failure], **fields: Any
) -> dict[str, Any]:
    head = {"format": FORMAT, "model": model, "settings": msgspec.to_builtins(settings)}
    return {**head, **fields, "failures": msgspec.to_builtins(failures)}
