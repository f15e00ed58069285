"""Draw the benchmark set again and try to improve its records: `make suites`.

A stored record is replaced only by a better one, unless --afresh is given.
"""

import dataclasses
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import click

import wsbench
from wsbench.campaign.suites import RECORDS_FORMAT, records_of
from wsbench.core.files import json_text, write_atomically
from wsbench.core.instance import fingerprint
from wsbench.families import family_named, family_names


def _folder(family: str) -> Path:
    return family_named(family).suites


def recipes(family: str) -> list[tuple[str, wsbench.Instance]]:
    """Each instance with its level."""
    levels = tomllib.loads((_folder(family) / "recipes.toml").read_text())
    return [
        (level, dataclasses.replace(_instance(level, name, family, **recipe), name=name))
        for level, named in levels.items()
        for name, recipe in named.items()
    ]


def _instance(level: str, name: str, family: str, stress: str = "", **settings: Any) -> Any:
    if not stress:
        return wsbench.generate(family, **settings)
    if not (path := _folder(family) / level / f"{name}.json").exists():
        found = wsbench.stress(family, stress, budget=20, output=path, **settings)
        if found.run.failed:
            raise click.ClickException(f"{name}: {found.run.message}")
    return wsbench.load(path)


def _record(
    level: str, instance: wsbench.Instance, old: dict[str, Any] | None, seconds: float
) -> dict[str, Any]:
    wsbench.save(instance, _folder(instance.family) / level / f"{instance.name}.json")
    record = {"level": level, "name": instance.name, "family": instance.family}
    record |= {"fingerprint": fingerprint(instance)}
    found = [old] if old else []
    tolerance = family_named(instance.family).tolerance(instance)
    if not old or old["value"] * (1 + tolerance) < old["bound"]:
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
@click.argument("families", nargs=-1, type=click.Choice(family_names()))
@click.option("--time-limit", default=60.0, help="For each instance that is still open.")
@click.option("--jobs", default=2)
@click.option("--afresh", is_flag=True, help="Forget the stored records.")
def main(families: tuple[str, ...], time_limit: float, jobs: int, afresh: bool) -> None:
    for family in families or family_names():
        known = {} if afresh else {one["fingerprint"]: one for one in records_of(family)}
        with ThreadPoolExecutor(jobs) as pool:
            found = [
                pool.submit(_record, level, instance, known.get(fingerprint(instance)), time_limit)
                for level, instance in recipes(family)
            ]
        document = {"format": RECORDS_FORMAT, "records": [future.result() for future in found]}
        write_atomically(_folder(family) / "records.json", json_text(document, ("records",)))


if __name__ == "__main__":
    main()
