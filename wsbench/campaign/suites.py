"""The benchmark set that ships with wsbench, and its best known values."""

import dataclasses
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

from wsbench.campaign.cases import Case, case_of, cases_at
from wsbench.core.errors import unknown
from wsbench.core.files import shipped
from wsbench.core.instance import Instance
from wsbench.readers.documents import read_json

RECORDS_FORMAT = "wsbench-records/1"

_records_of = WeakKeyDictionary[Instance, tuple[float, float] | None]()


@cache
def records() -> list[dict[str, Any]]:
    """For each instance: level, name, family, fingerprint, value, bound and solution."""
    found: list[dict[str, Any]] = read_json(shipped("instances") / "records.json")["records"]
    return found


def suites() -> dict[str, list[dict[str, Any]]]:
    """Each level is a suite, and so is each family's part of it.

    A released level never changes, so a later family has levels of its own, such as `nr-smoke`.
    """
    found: dict[str, list[dict[str, Any]]] = {}
    for names in ("{level}", "{family}-{level}"):
        for record in records():
            if names == "{level}" or not record["level"].startswith(record["family"]):
                found.setdefault(names.format(**record), []).append(record)
    return found


def first_look_cases() -> list[Case]:
    """Every family's smoke suite."""
    return [case for name in suites() if name.endswith("-smoke") for case in suite_cases(name)]


def suite_instances(name: str) -> list[Instance]:
    cases = {case.load(): case for case in suite_cases(name)}
    _records_of.update({instance: case.record for instance, case in cases.items()})
    return list(cases)


def case_with_record(instance: Instance) -> Case:
    """The record is there if `suite_instances` gave this very object."""
    return dataclasses.replace(case_of(instance), record=_records_of.get(instance))


def suite_cases(name: str) -> list[Case]:
    if name not in suites():
        raise unknown("suite", name, suites())
    return [
        dataclasses.replace(case, record=(record["value"], record["bound"]))
        for record in suites()[name]
        for case in cases_at(shipped("instances") / record["level"] / f"{record['name']}.json")
    ]


def record_solution(fingerprint: str) -> dict[str, Any] | None:
    """The best known schedule, if the instance is one of a suite's."""
    return _solutions().get(fingerprint)


@cache
def _solutions() -> dict[str, dict[str, Any]]:
    return {record["fingerprint"]: record["solution"] for record in records()}
