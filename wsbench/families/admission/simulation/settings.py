"""The engine's parameters. The defaults are the paper's Tables I and II at 100 users."""

import math
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta

from wsbench.core.errors import unknown
from wsbench.core.files import shipped
from wsbench.core.schema import Fraction, Record, Seed, about
from wsbench.families.admission.generate import PRIMARY_LOAD
from wsbench.simulation.definition import Rounds, Runs

PRESETS = ("load", "emergency")

Modulation = Literal["BPSK", "QPSK", "16QAM", "64QAM"]
BITS_A_SYMBOL: dict[Modulation, int] = {"BPSK": 1, "QPSK": 2, "16QAM": 4, "64QAM": 6}

# Each arrival process, and its one setting.
INTENSITIES = {
    "per-second": "most_a_second",
    "per-minute": "users_a_minute",
    "poisson": "arrival_rate",
}

_Whole = Annotated[int, Meta(ge=1, le=10**9)]
_Rate = Annotated[float, Meta(ge=1e-3, le=1e9)]
_Crowd = Annotated[int, Meta(ge=1, le=100_000)]
_Some = Meta(min_length=1, max_length=1000)


def preset_path(name: str) -> Path:
    if name not in PRESETS:
        raise unknown("preset", name, PRESETS)
    return shipped("configs") / f"cognitive-{name}.toml"


class UserType(Record, frozen=True):
    name: Annotated[str, Meta(min_length=1)]
    rates: Annotated[tuple[_Rate, ...], _Some, about("kbit/s; one is drawn")]
    share: Annotated[Fraction, about("of all users, unless a mix says otherwise")] = 0
    service: Annotated[
        Literal["emergency", "call", "data"], about("pre-empts; cannot wait; can be queued")
    ] = "data"
    priority: Annotated[float, Meta(ge=0, le=1e9), about("ignored for an emergency")] = 1
    modulations: Annotated[tuple[Modulation, ...], _Some] = tuple(BITS_A_SYMBOL)
    seconds: Annotated[
        tuple[_Whole, _Whole] | None, about("the length of a run, with one round per second")
    ] = None
    kbit: Annotated[tuple[_Whole, _Whole] | None, about("least and most to send")] = None
    step: Annotated[_Whole, about("between the values that seconds or kbit can take")] = 1

    def __post_init__(self) -> None:
        if (self.seconds is None) == (self.kbit is None):
            raise ValueError("give either seconds or kbit, as [least, most]")
        least, most = self.span
        if least > most or (most - least) % self.step:
            raise ValueError(f"cannot go from {least} to {most} in steps of {self.step}")

    @property
    def span(self) -> tuple[int, int]:
        span = self.seconds or self.kbit
        assert span is not None
        return span


_HEAVY = (100.0, 200.0, 300.0, 400.0, 500.0, 600.0)
TABLE_II = (
    UserType("emergency", (64,), 0.001, "emergency", 1, ("BPSK", "QPSK"), seconds=(50, 110)),
    UserType("voice", (13,), 0.2245, "call", 3, ("QPSK",), seconds=(90, 360)),
    UserType("message", (1,), 0.2245, priority=3, kbit=(1, 1)),
    UserType("data", _HEAVY, 0.45, kbit=(100, 1000)),
    UserType("video", _HEAVY, 0.10, seconds=(150, 350)),
)


class CognitiveSettings(Record, frozen=True):
    users: Annotated[
        tuple[_Crowd, ...], _Some, about("the number of users in a run; give a list for a sweep")
    ] = (100,)
    runs: Annotated[
        Runs | None,
        about("the runs for each setting. Default: 1000, or 30 unless every solver is compiled"),
    ] = None
    seed: Annotated[Seed, about("the random seed")] = 0
    seconds: Annotated[Rounds, about("the length of a run, with one round per second")] = 300
    queueing: Annotated[
        Literal["off", "on", "both"], about("whether refused users wait in a queue; calls never do")
    ] = "off"
    arrivals: Annotated[
        Literal["per-second", "per-minute", "poisson"],
        about("the arrival process, which goes on until all users have come"),
    ] = "per-second"
    most_a_second: Annotated[
        _Crowd, about("per-second: from 0 to this many users arrive in each second")
    ] = 3
    users_a_minute: Annotated[
        _Crowd, about("per-minute: this many users arrive in each minute")
    ] = 4
    arrival_rate: Annotated[
        float, Meta(ge=1e-9, le=1e9), about("poisson: the mean number of arrivals per second")
    ] = 1.5
    band_slots: Annotated[int, Meta(ge=1, le=10_000), about("the number of slots in each band")] = (
        20
    )
    band_rate: Annotated[_Rate, about("the rate of each band at BPSK, in kbit/s")] = 1000
    primary_load: Annotated[
        tuple[Fraction, ...],
        _Some,
        about("the probability that a primary user holds a slot, in each equal part of the frame"),
    ] = PRIMARY_LOAD
    primary_period: Annotated[
        Rounds, about("variable primary users change after this many rounds")
    ] = 10
    compiled: Annotated[
        bool, about("run greedy inside the compiled engine; false calls it like any other solver")
    ] = True
    types: Annotated[tuple[UserType, ...], Meta(min_length=1, max_length=100)] = TABLE_II
    mixes: Annotated[
        tuple[dict[str, Fraction], ...], Meta(max_length=1000), about("shares by type; a sweep")
    ] = ()

    def __post_init__(self) -> None:
        names = [kind.name for kind in self.types]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise ValueError(f"types[{index}]: the name '{name}' is taken")
        for index, shares in enumerate(self.shares):
            place = f"mixes[{index}]" if self.mixes else "types"
            for name in self.mixes[index] if self.mixes else ():
                if name not in names:
                    raise ValueError(f"{place}: {unknown('user type', name, names)}")
            if not math.isclose(sum(shares), 1, abs_tol=1e-6):
                raise ValueError(f"{place}: the shares add up to {sum(shares):g}, not 1")

    @property
    def shares(self) -> list[tuple[float, ...]]:
        """For each mix, the share of each type."""
        return [
            tuple(mix.get(kind.name, kind.share) for kind in self.types)
            for mix in self.mixes or ({},)
        ]
