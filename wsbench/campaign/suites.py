"""The benchmark set that ships with wsbench, and its best known values."""

import dataclasses
from functools import cache
from typing import Any

from wsbench.campaign.cases import Case, cases_at
from wsbench.core.files import shipped
from wsbench.readers.documents import read_json

RECORDS_FORMAT = "wsbench-records/1"


@cache
def records() -> list[dict[str, Any]]:
    """For each instance: level, name, family, fingerprint, value, bound and solution."""
    found: list[dict[str, Any]] = read_json(shipped("instances") / "records.json")["records"]
    return found


def suites() -> dict[str, list[dict[str, Any]]]:
    """Each level is a suite, and so is each family's part of it."""
    found: dict[str, list[dict[str, Any]]] = {}
    for names in ("{level}", "{family}-{level}"):
        for record in records():
            found.setdefault(names.format(**record), []).append(record)
    return found


def suite_cases(name: str) -> list[Case]:
    return [
        dataclasses.replace(case, record=(record["value"], record["bound"]))
        for record in suites()[name]
        for case in cases_at(shipped("instances") / record["level"] / f"{record['name']}.json")
    ]
