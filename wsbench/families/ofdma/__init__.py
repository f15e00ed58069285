"""Serving the most users of an OFDMA cell.

After Ghosh and Mohapatra, "Throughput-constrained Scheduling in OFDMA Wireless Networks".
"""

from pathlib import Path
from typing import Annotated, Literal

from wsbench.core.citation import Citation
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.measure import Measure
from wsbench.core.schema import Record, about
from wsbench.core.solver import heuristic
from wsbench.families.ofdma import (
    bound,
    check,
    exact,
    facts,
    generate,
    heuristics,
    instance,
    model,
    plan,
    schedulers,
    search,
)
from wsbench.families.ofdma.wording import WORDING
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers


class SetAllocationOptions(Record, frozen=True):
    count: Annotated[
        Literal["shared", "per-mode"],
        about("counts the sets that hold a unit over all modes, or in each mode"),
    ] = "shared"
    order: Annotated[
        Literal["index", "demand", "fewest-best"], about("chooses whose sets are built first")
    ] = "index"


PAPER = Citation(
    "ghosh2012",
    ("Ghosh, Debalina", "Mohapatra, Prasant"),
    "Throughput-constrained Scheduling in OFDMA Wireless Networks",
    2012,
    conference="IWCMC",
    confirmed=False,
)

METHODS = Methods(
    value=plan.value,
    value_step=plan.value_step,
    start=search.start,
    quick_bound=bound.quick_bound,
    walk=search.walk,
    default_moves=200_000,
    strong_model=model.strong_model,
    paper_model=model.paper_model,
)

SERVED_SHARE = Measure("efficiency", "share of users served", least=0, most=1, decimals=3)

FAMILY = Family(
    name="ofdma",
    summary="Serve the most users of an OFDMA cell.",
    items="users",
    objective="profit of the served users",
    wording=WORDING,
    file_schema=instance.OfdmaFile,
    read=instance.read,
    settings=generate.OfdmaSettings,
    generator=generate.generate,
    tiny={"users": 4, "units": 6, "modes": 2, "demand": 10},
    schedule_schema=check.OfdmaSchedule,
    checker=check.check,
    schedule=plan.schedule,
    array_form=plan.ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    importers={"rates": Lazy(f"{__name__}.importing:FROM_RATES")},
    simulations={"ofdma": Lazy(f"{__name__}.simulation.study:SIMULATION")},
    suites=Path(__file__).with_name("suites"),
    metrics={SERVED_SHARE: plan.efficiency},
    solvers=(
        heuristic(
            "greedy",
            heuristics.greedy,
            guarantee=facts.greedy_guarantee,
            guarantee_text="1/n for n users of equal profit; m/n if all can use m multi-user modes",
            source=PAPER,
        ),
        heuristic(
            "min-links",
            heuristics.min_links,
            guarantee=facts.degree_guarantee,
            guarantee_text="1/(Δ+1) for equal profits and largest degree Δ; m/(Δ+1) if all users "
            "can use m modes",
            source=PAPER,
        ),
        heuristic(
            "set-allocation",
            heuristics.set_allocation,
            options=SetAllocationOptions,
            guarantee=facts.degree_guarantee,
            guarantee_text="the same as for min-links",
            source=PAPER,
        ),
        heuristic("profit-greedy", heuristics.profit_greedy, source=PAPER),
        heuristic("cheapest-first", schedulers.cheapest_first),
        heuristic("max-rate", schedulers.max_rate),
        heuristic("round-robin", schedulers.round_robin),
        *standard_solvers(METHODS, exact.STAGES),
    ),
)
