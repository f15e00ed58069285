"""The options that the `import` commands share, and those that the families add."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click

from wsbench.cli.options import PATH, F
from wsbench.core.importer import Importer
from wsbench.core.schema import Setting, settings_of
from wsbench.readers.formats.tables.delimited import DELIMITERS

T = TypeVar("T")

SETTING = "setting_"  # begins the parameter of a family's flag, which may share a reader's name
_GENERATOR_MODEL = re.compile(r"^[\w-]+: ")  # as in "d2d: the carrier frequency"
_COLUMNS = {
    "id": "the nodes' names",
    "x": "the x coordinates",
    "y": "the y coordinates",
    "z": "the heights",
    "lat": "the latitudes",
    "lon": "the longitudes",
    "user": "the users' names",
    "unit": "the resource blocks",
    "rate": "the rates or CQI reports",
    "mode": "the MIMO modes",
    "time": "the time steps",
    "cell": "the cells that the users belong to",
    "demand": "the users' demands",
    "profit": "the users' profits",
    "backlog": "the bits that wait for each user",
    "weight": "the users' weights",
    "sender": "the transmitters",
    "receiver": "the receivers",
    "value": "the measured values",
}


def choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def all_of(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def column_options(*roles: str) -> Callable[[F], F]:
    return all_of(
        *(
            click.option(
                f"--{role}-column", role, metavar="NAME", help=f"The column of {_COLUMNS[role]}."
            )
            for role in roles
        )
    )


def sections(usual: str, importers: Mapping[str, Importer]) -> dict[str, str]:
    """The headings of an importer's help. Flags that families share are among the usual ones."""
    own: dict[str, list[str]] = {family: [] for family in importers}
    for name, by_family in _settings_by_name(importers).items():
        if len(by_family) == 1 and len(importers) > 1:
            own[min(by_family)].append(name.replace("_", "-"))
    for family, importer in importers.items():
        own[family] += [f"{noun}-column" for noun in importer.user_fields]
    placed = {flag for flags in own.values() for flag in flags}
    columns = [f"{role}-column" for role in (*_COLUMNS, "ignore")]
    return {
        "Usual options": f"output family {usual} *",
        **{f"Only for --family {family}": " ".join(flags) for family, flags in own.items()},
        "Columns (detected by default; NAME is a heading, a number from 1, or 'none')": " ".join(
            flag for flag in columns if flag not in placed
        ),
        "Reading the file": "layout rows transpose unheard variable stack-axis sheet header "
        "delimiter decimal encoding",
    }


def family_options(importers: Mapping[str, Importer]) -> Callable[[F], F]:
    """--family, and a flag for each setting of any family. Each gives text, True or None."""
    default = next((family for family, it in importers.items() if it.is_default), None)
    choosing: dict[str, Any] = {"default": default} if default else {"required": True}
    help = "The problem family of the instance." + (f" Default: {default}." if default else "")
    options = []
    if len(importers) > 1:
        options.append(click.option("--family", type=choice(*importers), help=help, **choosing))
    for name, by_family in _settings_by_name(importers).items():
        first = next(iter(by_family.values()))
        taking: dict[str, Any] = (
            {"is_flag": True, "default": None}
            if first.default is False
            else {"metavar": first.kind}
        )
        flag, help = f"--{name.replace('_', '-')}", _shared_help(by_family, len(importers))
        options.append(click.option(flag, SETTING + name, help=help, **taking))
    return all_of(*options)


def _settings_by_name(importers: Mapping[str, Importer]) -> dict[str, dict[str, Setting]]:
    found: dict[str, dict[str, Setting]] = defaultdict(dict)
    for family, importer in importers.items():
        for setting in settings_of(importer.settings):
            found[setting.name][family] = setting
    return found


def _shared_help(by_family: Mapping[str, Setting], families: int) -> str:
    saying: dict[str, list[str]] = defaultdict(list)
    for family, setting in by_family.items():
        saying[_help(setting)].append(family)
    if len(saying) == 1 and len(by_family) in (1, families):
        return min(saying)
    return " ".join(f"For {' and '.join(names)}: {text}" for text, names in saying.items())


def _help(setting: Setting) -> str:
    text = _GENERATOR_MODEL.sub("", setting.description)
    if setting.default is None or setting.default is False:
        return f"{text}."
    default = ",".join(map(str, setting.default)) if setting.many else str(setting.default)
    return f"{text}. Default: {default.lower()}."


def reading_options(function: F) -> F:
    return all_of(
        click.option(
            "--variable", metavar="NAME", help="The array to read, if the file has several."
        ),
        click.option(
            "--encoding",
            metavar="NAME",
            help="The text encoding, such as cp1252. Default: detected.",
        ),
        click.option(
            "--delimiter",
            type=choice(*DELIMITERS),
            help="What separates the columns. Default: detected.",
        ),
        click.option(
            "--decimal",
            type=choice("point", "comma"),
            help="The decimal separator. Default: detected.",
        ),
        click.option(
            "--header/--no-header",
            default=None,
            help="Whether the first row holds headings. Default: detected.",
        ),
        click.option(
            "--sheet",
            metavar="NAME",
            help="The sheet of a workbook to read. Default: the first one with data.",
        ),
    )(function)


def file_options(function: F) -> F:
    return all_of(
        click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True),
        reading_options,
        click.option(
            "-o",
            "--output",
            type=click.Path(readable=False),
            required=True,
            help="The instance file to write, or a folder if there are several instances.",
        ),
    )(function)


stack_option = click.option(
    "--stack-axis",
    type=choice("first", "last"),
    help="Which index of a three-dimensional array numbers its matrices.",
)
rate_layout_options = all_of(
    column_options("user", "unit", "rate", "mode", "time", "cell"),
    click.option("--cell", "only_cell", metavar="ID", help="Take only this cell of a log."),
    click.option(
        "--ignore-column",
        "ignored",
        multiple=True,
        metavar="NAME",
        help="A column that is not a resource block. Repeat the option for several.",
    ),
    click.option(
        "--rows",
        type=choice("users", "steps"),
        help="Whether the rows are users or time steps, if no column shows it.",
    ),
    click.option("--transpose", is_flag=True, help="The users are the columns, not the rows."),
    stack_option,
)
weights_option = click.option(
    "--weights", metavar="NAME", help="The array or the field with the weights, or 'none'."
)


def taken(values: Mapping[str, Any], kind: type[T]) -> T:
    """A reader's options, which are a dataclass with others inside, from the flags' values."""
    fields = {}
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        if isinstance(field.type, type) and dataclasses.is_dataclass(field.type):
            fields[field.name] = taken(values, field.type)
        elif field.name in values:
            fields[field.name] = values[field.name]
    return kind(**fields)
