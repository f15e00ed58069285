"""One downlink slot of a 5G NR cell, in which each user has one modulation and coding level.

The model is that of Huang, Li, Hou and Lou, "GPF: A GPU-based Design to Achieve ~100 µs Scheduling
for 5G NR", with backlogs, a limit on users and consecutive groups added.
"""

from pathlib import Path

from wsbench.core.citation import Citation
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.solver import heuristic
from wsbench.families.nr import (
    bound,
    check,
    exact,
    facts,
    generate,
    heuristics,
    instance,
    model,
    plan,
    search,
)
from wsbench.families.nr.wording import WORDING
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers

M_LWDF = Citation(
    "andrews2001qos",
    (
        *("Andrews, Matthew", "Kumaran, Krishnan", "Ramanan, Kavita", "Stolyar, Alexander"),
        *("Whiting, Phil", "Vijayakumar, Rajiv"),
    ),
    "Providing Quality of Service over a Shared Wireless Link",
    2001,
    journal="IEEE Communications Magazine",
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

FAMILY = Family(
    name="nr",
    summary="Schedule one downlink slot of a 5G NR cell.",
    items="users",
    objective="weighted bits sent in the slot",
    wording=WORDING,
    file_schema=instance.NrFile,
    read=instance.read,
    settings=generate.NrSettings,
    generator=generate.generate,
    tiny={"users": 4, "blocks": 21, "group_size": 4, "mean_backlog": 3000, "max_users": 3},
    schedule_schema=check.NrSchedule,
    checker=check.check,
    schedule=plan.schedule,
    array_form=plan.ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    importers={"rates": Lazy(f"{__name__}.importing:FROM_RATES")},
    simulations={"nr": Lazy(f"{__name__}.simulation.study:SIMULATION")},
    suites=Path(__file__).with_name("suites"),
    solvers=(
        heuristic("greedy", heuristics.greedy),
        heuristic("wideband", heuristics.wideband, options=heuristics.WidebandOptions),
        heuristic("max-rate", heuristics.max_rate),
        heuristic("round-robin", heuristics.round_robin),
        heuristic("m-lwdf", heuristics.m_lwdf, source=M_LWDF, by_default=False),
        *standard_solvers(METHODS, exact.STAGES),
    ),
)
