"""Draw the benchmark set again and try to improve its records: `make suites`.

A stored record is replaced only by a better one, unless --afresh is given.
"""

import dataclasses
import tomllib
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import click

import wsbench
from wsbench.campaign.suites import RECORDS_FORMAT, records
from wsbench.core.files import json_text, shipped, write_atomically
from wsbench.core.instance import fingerprint


def recipes() -> list[tuple[str, wsbench.Instance]]:
    """Each instance with its level."""
    levels = tomllib.loads((shipped("instances") / "recipes.toml").read_text())
    return [
        (level, dataclasses.replace(_instance(level, name, **recipe), name=name))
        for level, named in levels.items()
        for name, recipe in named.items()
    ]


def _instance(level: str, name: str, family: str, stress: str = "", **settings: Any) -> Any:
    if not stress:
        return wsbench.generate(family, **settings)
    if not (path := shipped("instances") / level / f"{name}.json").exists():
        found = wsbench.stress(family, stress, budget=20, output=path, **settings)
        if found.run.failed:
            raise click.ClickException(f"{name}: {found.run.message}")
    return wsbench.load(path)


def _record(
    level: str, instance: wsbench.Instance, old: dict[str, Any] | None, seconds: float
) -> dict[str, Any]:
    wsbench.save(instance, shipped("instances") / level / f"{instance.name}.json")
    record = {"level": level, "name": instance.name, "family": instance.family}
    record |= {"fingerprint": fingerprint(instance)}
    found = [old] if old else []
    if not old or old["value"] < old["bound"]:
        run = wsbench.solve(instance, "exact", time_limit=seconds)
        if run.failed:
            raise click.ClickException(f"{instance.name}: {run.message}")
        found.append(run.to_dict())
    best, bound = max(found, key=lambda one: one["value"]), min(one["bound"] for one in found)
    if bound < best["value"]:
        raise click.ClickException(f"{instance.name}: a bound is below a checked value")
    click.echo(f"{instance.name}: {best['value']} of at most {bound}")
    return record | {"value": best["value"], "bound": bound, "solution": best["solution"]}


@click.command(help=__doc__)
@click.option("--time-limit", default=60.0, help="For each instance that is still open.")
@click.option("--jobs", default=2)
@click.option("--afresh", is_flag=True, help="Forget the stored records.")
def main(time_limit: float, jobs: int, afresh: bool) -> None:
    known = {} if afresh else {record["fingerprint"]: record for record in records()}
    with ThreadPoolExecutor(jobs) as pool:
        found = [
            pool.submit(_record, level, instance, known.get(fingerprint(instance)), time_limit)
            for level, instance in recipes()
        ]
    document = {"format": RECORDS_FORMAT, "records": [future.result() for future in found]}
    write_atomically(shipped("instances") / "records.json", json_text(document, ("records",)))


if __name__ == "__main__":
    main()
