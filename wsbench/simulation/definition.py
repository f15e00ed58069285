"""What a family gives to be simulated, and what a study of it yields."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import msgspec
from msgspec import Meta

from wsbench.core import limits
from wsbench.core.errors import InputError
from wsbench.core.family import Family
from wsbench.core.instance import Instance
from wsbench.core.schema import Record
from wsbench.core.table import Chart, Table
from wsbench.readers.rates.options import RateOptions
from wsbench.simulation.figures import Figure
from wsbench.simulation.frames import (
    Controls,
    Model,
    Piece,
    Play,
    Scheduler,
    Tally,
    play_frames,
)

Runs = Annotated[int, Meta(ge=1, le=limits.RUNS)]
Rounds = Annotated[int, Meta(ge=1, le=limits.ITEMS)]
Case = dict[str, Any]  # a setting that one scenario compares by itself, such as {"load": 2.5}


class Source(NamedTuple):
    instance: Any
    family: Family[Any]
    place: str  # its file or its name, for messages


@dataclass
class Inputs:
    """What a simulation is given beside its settings."""

    sources: Sequence[Source] = ()
    solvers: Mapping[str, str] = field(default_factory=dict)  # each with its built-in name, if any
    traces: Sequence[Path] = ()
    trace_options: RateOptions = field(default_factory=RateOptions)
    remarks: list[str] = field(default_factory=list)  # it adds what it has assumed


class Trial(msgspec.Struct):
    """The runs of one solver in one case."""

    solver: str
    case: Case
    runs: list[Tally]
    is_gated: bool = True  # unless the case was chosen by the solver's own results


class Result(msgspec.Struct):
    """Of one scenario."""

    instance: str  # empty if it was generated
    swept: dict[str, Any]
    settings: dict[str, Any]  # all that were in effect
    identity: str
    trials: list[Trial]
    optima: list[tuple[float, float]] = []  # over many frames: an interval for each run


class Failure(msgspec.Struct, frozen=True):
    """The frame that ended a solver's simulation."""

    solver: str
    round: str
    status: str
    message: str

    def __str__(self) -> str:
        return f"{self.solver} failed at {self.round} ({self.status}): {self.message}"


class Study(msgspec.Struct):
    """All that a store keeps for a report."""

    model: str
    results: list[Result]
    failures: list[Failure]
    against: str | None = None
    own_solvers: list[str] = []  # those that are not built in
    machines: list[dict[str, str]] = []

    @property
    def solvers(self) -> list[str]:
        return list(dict.fromkeys(one.solver for result in self.results for one in result.trials))


@dataclass(frozen=True)
class Output:
    tables: Sequence[Table]
    charts: Sequence[Chart]
    document: Mapping[str, Any]  # for JSON
    records: Sequence[Mapping[str, Any]]  # for CSV
    warnings: Sequence[str] = ()


class Scenario:
    """One network or cell, under one choice of the settings. It must pickle, for a cluster."""

    family: str
    name = ""  # of its instance, unless it is generated
    seed: int
    runs: int
    frames: int
    settings: dict[str, Any]  # all that are in effect
    content = ""  # a digest of its instance or its traces
    controls: Controls | None = None

    def model(self, case: Case, run: int) -> Model:
        raise NotImplementedError

    def cases(self, play: Play) -> list[Case]:
        return [{}]

    def further_case(self, trials: Sequence[Trial]) -> Case | None:
        """The next one to try, after these trials of one solver."""
        return None

    def most_cases(self) -> int:
        return 1

    def optimum_pieces(self, seconds: float) -> list[Piece]:
        """Each gives `low` and `high`. `seconds` is the time limit of one frame's proof."""
        raise InputError("--optimum: this simulation has no optimum over many frames")

    def identity(self, *more: object) -> list[object]:
        """A run stays the same when more runs or loads are asked for."""
        ignored = ("runs", "loads", "bisections", "growth_tolerance", "profits")
        settings = {name: one for name, one in self.settings.items() if name not in ignored}
        return [self.family, self.name, self.content, settings, *more]

    def pieces(self, solver: str, case: Case) -> list[Piece]:
        return [
            Piece(
                solver,
                self.family,
                self.identity(case, run),
                partial(self._play, case, run),
                self.frames,
                partial(self._first_frame, case, run),
            )
            for run in range(self.runs)
        ]

    def _play(self, case: Case, run: int, scheduler: Scheduler) -> Tally:
        return play_frames(self.model(case, run), self.frames, scheduler)

    def _first_frame(self, case: Case, run: int) -> Instance:
        return self.model(case, run).next_instance(0)


@dataclass(frozen=True)
class Simulation:
    help: str  # of its command
    settings: type[Record]
    default_solvers: tuple[str, ...]
    scenarios: Callable[[Mapping[str, Any], Inputs], list[Scenario]]  # from the given settings
    figures: Callable[[Mapping[str, Any]], list[Figure]]  # from the settings in effect
    output: Callable[[Study, Sequence[Figure]], Output]
    sections: Mapping[str, str]  # of its help page
    takes: str = "nothing"  # beside its settings: or "files", "optional files" or "traces"
    without_flags: tuple[str, ...] = ()  # settings that only a config file can give
    presets: Mapping[str, Path] = field(default_factory=dict)
    # Flags of the form --x/--no-x. Each has the setting that it stands for, and its two values.
    switches: Mapping[str, tuple[str, str, str]] = field(default_factory=dict)
    # A trial's tallies, one for each run, if its pieces hold several runs each.
    single_runs: Callable[[Trial], list[Tally]] = lambda trial: trial.runs


def refuse_changes(settings: Record, names: Iterable[str], reason: str) -> None:
    """Refuse settings that would be ignored, unless they are at their defaults."""
    usual = type(settings)()
    for name in names:
        if getattr(settings, name) != getattr(usual, name):
            raise InputError(f"--{name.replace('_', '-')}: cannot be used, because {reason}")


def settings_in_effect(settings: Record, *unused: str, **filled_in: object) -> dict[str, Any]:
    every = msgspec.json.decode(msgspec.json.encode(msgspec.structs.asdict(settings) | filled_in))
    return {name: value for name, value in every.items() if name not in unused}


def require_family(source: Source, name: str) -> None:
    if source.family.name != name:
        raise InputError(f"{source.place}: is of the family {source.family.name}; expected {name}")
