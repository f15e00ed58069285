"""The options of `compare` that save a baseline or hold results to one."""

import dataclasses
import sys
from typing import Any, get_args

import click

from wsbench.api.gating import Gate
from wsbench.cli import options
from wsbench.core.errors import InputError
from wsbench.core.progress import say
from wsbench.core.table import Table, counted
from wsbench.report import baseline as baselines
from wsbench.report.gate_tables import MOST_SHOWN, advice, gate_tables
from wsbench.report.regressions import GateVerdict, Rule


def gate_options(function: options.F) -> options.F:
    for option in reversed(
        (
            click.option(
                "--save-baseline",
                type=options.PATH,
                metavar="FILE",
                help="Save each run's value in this file, to compare later results with it.",
            ),
            click.option(
                "--baseline",
                type=options.PATH,
                metavar="FILE",
                help="Compare with the values saved in this file. If a solver has become worse, "
                "the exit status is 1.",
            ),
            click.option(
                "--gate",
                type=click.Choice(get_args(Rule)),
                help="What must not fall: each value (the default), or each solver's mean of "
                "value / baseline value.",
            ),
            click.option(
                "--tolerance",
                type=options.Number(0, 1, max_open=True),
                default=baselines.DEFAULT_TOLERANCE,
                metavar="SHARE",
                help="The share by which a value may fall below its baseline, from 0 to 1. "
                f"Default: {baselines.DEFAULT_TOLERANCE}.",
            ),
            click.option(
                "--time-tolerance",
                type=options.Number(0),
                metavar="SHARE",
                help="Also save or compare run times, and let them grow by this share. "
                "For example, 1 allows twice the time.",
            ),
            click.option(
                "--yardstick",
                metavar="NAME",
                help="Run times are divided by this solver's time, so that different machines "
                "can be compared. Default: greedy.",
            ),
        )
    ):
        function = option(function)
    return function


def gate_from(flags: dict[str, Any]) -> Gate:
    """Takes the gate's options out of a command's, except the rule, which a config may also set."""
    gate = Gate(**{field.name: flags.pop(field.name) for field in dataclasses.fields(Gate)})
    if flags["gate"] and not (gate.baseline or gate.save_baseline):
        raise InputError("--gate needs --baseline")
    return gate


def with_verdict(form: str, results: list[Table], verdict: GateVerdict | None) -> list[Table]:
    """A page is read from its top, and a terminal from its last lines."""
    own = list(gate_tables(verdict)) if verdict else []
    return [*own, *results] if form == "markdown" else [*results, *own]


def log_verdict(form: str, verdict: GateVerdict) -> None:
    """Put the verdict into the log, unless it is on the screen."""
    if form == "table" and sys.stdout.isatty():
        return
    for change in verdict.regressions[:MOST_SHOWN]:
        say(f"Regression: {change}")
    say(f"{counted(len(verdict.regressions), 'regression')} against {verdict.path}.")
    for line in advice(verdict):
        say(line)
