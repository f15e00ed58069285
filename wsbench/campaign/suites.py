"""The benchmark set that ships with wsbench, and its best known values."""

import dataclasses
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from wsbench.campaign.cases import Case, case_of, cases_at
from wsbench.core.errors import unknown
from wsbench.core.instance import Instance
from wsbench.families import family_named, family_names
from wsbench.readers.documents import read_json

RECORDS_FORMAT = "wsbench-records/1"

# Suites of several families. They are released, so a later family never joins them.
_FIRST_FAMILIES = ("relay", "ofdma", "sinr", "admission", "graph")
_JOINT_LEVELS = {
    "smoke": _FIRST_FAMILIES,
    "standard": _FIRST_FAMILIES,
    "large": _FIRST_FAMILIES,
    "hard": ("relay", "sinr", "ofdma", "graph"),
    "worst": ("sumrate", "nr", "sinr", "graph", "ofdma", "relay", "admission"),
}
_WIDEST_TOLERANCE = 1e-3
_known_records = WeakKeyDictionary[Instance, tuple[float, float] | None]()


@cache
def records_of(family: str) -> list[dict[str, Any]]:
    """For each instance: level, name, family, fingerprint, value, bound and solution."""
    folder = family_named(family).suites
    if folder is None or not (folder / "records.json").exists():
        return []
    found: list[dict[str, Any]] = read_json(folder / "records.json")["records"]
    return found


def record_path(record: Mapping[str, Any]) -> Path:
    folder = family_named(record["family"]).suites
    assert folder
    return Path(folder, record["level"], f"{record['name']}.json")


def is_open(record: Mapping[str, Any]) -> bool:
    """Whether the optimum is not proven, even within its family's tolerance."""
    gap = record["bound"] - record["value"]
    if 0 < gap <= _WIDEST_TOLERANCE * record["bound"]:  # else the file need not be read
        (case,) = cases_at(record_path(record))
        return bool(gap > family_named(record["family"]).tolerance(case.load()) * record["bound"])
    return bool(gap > 0)


@cache
def suites() -> dict[str, list[dict[str, Any]]]:
    """Each level of each family is a suite, such as `relay-smoke`; and so is each joint level."""
    found = {
        level: [one for name in families for one in records_of(name) if one["level"] == level]
        for level, families in _JOINT_LEVELS.items()
    }
    for family in dict.fromkeys([*_FIRST_FAMILIES, *_JOINT_LEVELS["worst"], *family_names()]):
        for record in records_of(family):
            level = record["level"].removeprefix(f"{family}-")
            found.setdefault(f"{family}-{level}", []).append(record)
    return found


def first_look_cases() -> list[Case]:
    """Every family's smoke suite. The one with least code compiles soonest, and comes first."""

    def code_size(family: str) -> int:
        folder = family_named(family).suites
        return sum(file.stat().st_size for file in folder.parent.glob("*.py")) if folder else 0

    names = (f"{family}-smoke" for family in sorted(family_names(), key=code_size))
    return [case for name in names if name in suites() for case in suite_cases(name)]


def suite_instances(name: str) -> list[Instance]:
    cases = {case.load(): case for case in suite_cases(name)}
    _known_records.update({instance: case.record for instance, case in cases.items()})
    return list(cases)


def case_with_record(instance: Instance) -> Case:
    """The record is there if `suite_instances` gave this very object."""
    return dataclasses.replace(case_of(instance), record=_known_records.get(instance))


def suite_cases(name: str) -> list[Case]:
    if name not in suites():
        raise unknown("suite", name, suites())
    return [
        dataclasses.replace(case, record=(record["value"], record["bound"]))
        for record in suites()[name]
        for case in cases_at(record_path(record))
    ]


def record_solution(fingerprint: str) -> dict[str, Any] | None:
    """The best known schedule, if the instance is one of a suite's."""
    return _solutions().get(fingerprint)


@cache
def _solutions() -> dict[str, dict[str, Any]]:
    return {
        record["fingerprint"]: record["solution"] for suite in suites().values() for record in suite
    }
