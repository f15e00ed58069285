"""The traffic that is offered to a network, and for `relay` the generator's network too."""

from typing import Annotated, Literal

from msgspec import Meta

from wsbench.core.schema import Fraction, Record, Seed, about
from wsbench.families.relay.generate import RelaySettings
from wsbench.simulate.config import Rounds, Runs

USUAL_LOADS = 3  # how many are tried first, if the user gives none

_Load = Annotated[float, Meta(ge=0, le=1e6)]
_Loads = Annotated[
    Annotated[tuple[_Load, ...], Meta(min_length=1, max_length=1000)] | None,
    about("mean packets per frame for each link; by default three that suit the network"),
]
_Bisections = Annotated[
    Annotated[int, Meta(ge=0, le=20)] | None,
    about("further loads, which close in on each solver's limit; by default none after --loads"),
]
_Frames = Annotated[Rounds, about("frames in each run")]
_Runs = Annotated[Runs, about("runs at each load, all on one network")]
_Tolerance = Annotated[
    Fraction, about("queues count as stable while they keep at most this share of the traffic")
]


class RelaySimulation(RelaySettings, frozen=True):
    mean_queue: Annotated[float, Meta(ge=0, le=0), about("queues start empty")] = 0
    traffic: Annotated[
        Literal["link", "forward"], about("packets arrive at each link, or at the base station")
    ] = "link"
    loads: _Loads = None
    bisections: _Bisections = None
    frames: _Frames = 200
    runs: _Runs = 1
    seed: Annotated[Seed, about("of the network and of all draws")] = 0
    growth_tolerance: _Tolerance = 0.01
    fading: Annotated[bool, about("draw new rates in each frame; false keeps the first")] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.nodes < 2:
            raise ValueError("nodes: a network needs the base station and one node more")
        _require_frames(self.frames)


class LinksSimulation(Record, frozen=True):
    loads: _Loads = None
    bisections: _Bisections = None
    frames: _Frames = 5000
    runs: _Runs = 1
    seed: Annotated[Seed, about("of all draws")] = 0
    growth_tolerance: _Tolerance = 0.01

    def __post_init__(self) -> None:
        _require_frames(self.frames)


Sweep = RelaySimulation | LinksSimulation


def _require_frames(frames: int) -> None:
    if frames < 10:
        raise ValueError("frames: at least 10 are needed to tell whether queues grow")


def most_loads(settings: Sweep) -> int:
    """How many loads one solver is tried at."""
    first, further = (len(set(settings.loads)), 0) if settings.loads else (USUAL_LOADS, 4)
    return first + (further if settings.bisections is None else settings.bisections)
