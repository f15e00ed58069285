"""The generator's network, and the traffic offered to it."""

from typing import Annotated, Literal

from msgspec import Meta

from wsbench.core.schema import Fraction, Seed, about
from wsbench.families.relay.generate import RelaySettings
from wsbench.simulate.config import Rounds, Runs

# On the default network these reach from well inside what it can carry to well past it.
_USUAL_LOADS = {"link": (4.0, 8.0, 12.0), "forward": (1.0, 2.5, 4.0)}

_Load = Annotated[float, Meta(ge=0, le=1e6)]


class RelaySimulation(RelaySettings, frozen=True):
    mean_queue: Annotated[float, Meta(ge=0, le=0), about("queues start empty")] = 0
    traffic: Annotated[
        Literal["link", "forward"], about("packets arrive at each link, or at the base station")
    ] = "link"
    loads: Annotated[
        Annotated[tuple[_Load, ...], Meta(min_length=1, max_length=1000)] | None,
        about("mean packets a frame for each node; 4,8,12, or 1,2.5,4 when forwarding"),
    ] = None
    bisections: Annotated[
        Annotated[int, Meta(ge=0, le=20)] | None,
        about("further loads, which close in on each solver's limit; 4, or 0 with your own loads"),
    ] = None
    frames: Annotated[Rounds, about("of a run")] = 200
    runs: Annotated[Runs, about("at each load, all on one network")] = 1
    seed: Annotated[Seed, about("of the network and of all draws")] = 0
    growth_tolerance: Annotated[
        Fraction, about("queues count as bounded while they keep at most this share of the traffic")
    ] = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.nodes < 2:
            raise ValueError("nodes: a network needs the base station and one node more")
        if self.frames < 10:
            raise ValueError("frames: at least 10 are needed to tell whether queues grow")

    @property
    def sweep(self) -> tuple[float, ...]:
        return tuple(sorted(set(self.loads or _USUAL_LOADS[self.traffic])))

    @property
    def most_loads(self) -> int:
        """That one solver is tried at."""
        usual = 0 if self.loads else 4
        return len(self.sweep) + (usual if self.bisections is None else self.bisections)
