"""Everything that the rest of wsbench knows about a family of problems."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic

import msgspec
import numpy as np
from numpy.typing import NDArray

from wsbench.core.array_form import ArrayForm
from wsbench.core.array_form import Schedule as Schedule
from wsbench.core.arrays import TOLERANCE
from wsbench.core.errors import unknown
from wsbench.core.importer import Importer
from wsbench.core.json_values import json_value
from wsbench.core.lazy import Lazy
from wsbench.core.measure import Measure
from wsbench.core.mutation import Move, Parts
from wsbench.core.randomness import random_state
from wsbench.core.schema import Record, Seed, parse, parse_settings
from wsbench.core.sense import Sense
from wsbench.core.solver import InstanceT, Plan, Solver
from wsbench.core.verdict import Verdict
from wsbench.core.wording import Wording


@dataclass(frozen=True, eq=False)
class Family(Generic[InstanceT]):
    name: str
    summary: str
    items: str  # what its size counts, such as "links"
    objective: str  # what its value measures
    file_schema: type[Record]
    read: Callable[[Any], InstanceT]  # from a validated `file_schema`
    settings: type[Record]
    generator: Callable[[Any, np.random.RandomState], InstanceT]
    tiny: Mapping[str, Any]  # generator settings for an instance to warm solvers up on
    schedule_schema: type[Record]
    checker: Callable[[InstanceT, Any], Verdict]
    schedule: Callable[[Plan], Schedule]
    array_form: ArrayForm[InstanceT]
    solvers: tuple[Solver[InstanceT], ...]
    models: Mapping[str, Callable[[InstanceT], Any]]  # "strong" and "paper" formulations, if any
    facts: Callable[[InstanceT], Mapping[str, object]]
    draw: Callable[[Any, InstanceT, Schedule | None], None]  # on a Matplotlib figure
    # For `stress`: the changes that keep an instance within the generator's settings, or with no
    # settings within its own ranges; and the things that it can lose.
    moves: Callable[[InstanceT, Any], list[Move]]
    parts: Callable[[InstanceT], list[Parts]]
    unit: str = ""  # of its value
    sense: Sense = Sense()
    wording: Wording = field(default_factory=Wording)
    suites: Path | None = None  # the folder with recipes.toml, records.json and the instances
    # By the kind of data: "positions", "rates", "gains" or "graph".
    importers: Mapping[str, Lazy[Importer]] = field(default_factory=dict)
    simulations: Mapping[str, Lazy[Any]] = field(default_factory=dict)  # by their commands' names
    # The relative gap between a value and a bound that counts as optimal.
    tolerance: Callable[[InstanceT], float] = lambda instance: TOLERANCE
    # Further figures of a checked schedule, averaged in tables.
    metrics: Mapping[Measure, Callable[[InstanceT, Schedule], float]] = field(default_factory=dict)
    # For an instance with one weight per link: what each link sends under a checked schedule.
    link_rates: Callable[[InstanceT, Schedule], NDArray[Any]] | None = None
    base: str | None = None  # a user's problem may take the instances of this family
    digest: str = ""  # of the code of a user's problem

    @property
    def built_in_name(self) -> str | None:
        """Its own; for a user's problem, that of its base."""
        return self.base if self.digest else self.name

    def solver(self, name: str) -> Solver[InstanceT]:
        for solver in self.solvers:
            if solver.name == name:
                return solver
        raise unknown(f"{self.name} solver", name, (solver.name for solver in self.solvers))

    def size(self, instance: InstanceT) -> int:
        return self.array_form.shape(instance)[0]

    def check(self, instance: InstanceT, schedule: object) -> Verdict:
        """Judge a schedule in the file's form. One of the wrong shape raises InputError."""
        return self.checker(instance, parse(schedule, self.schedule_schema))

    def generate(self, seed: int, settings: Mapping[str, object] | Record) -> InstanceT:
        if not isinstance(settings, Record):
            settings = parse_settings(settings, self.settings)
        # NumPy froze RandomState's streams, so a seed outlives upgrades; Generator's may change.
        random = random_state(parse({"seed": seed}, _Seeded, noun="setting").seed)
        origin = {
            "generator": self.name,
            "parameters": json_value(msgspec.to_builtins(settings)),
            "seed": seed,
        }
        instance = self.generator(settings, random)
        return dataclasses.replace(instance, name=f"{self.name}-{seed}", origin=origin)


class _Seeded(Record, frozen=True):
    seed: Seed
