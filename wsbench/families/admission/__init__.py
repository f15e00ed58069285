"""One round of the cognitive engine: a multiple knapsack over the runs of free slots.

After Mäkeläinen, Khan, Hänninen and Saarnisaari, "Algorithms for Opportunistic Load Balancing
Cognitive Engine".
"""

from pathlib import Path

from wsbench.core.arrays import common_step
from wsbench.core.citation import Citation
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.solver import heuristic
from wsbench.families.admission import (
    bound,
    check,
    facts,
    generate,
    heuristics,
    model,
    plan,
    search,
)
from wsbench.families.admission.instance import AdmissionFile, AdmissionInstance, read
from wsbench.families.admission.wording import WORDING
from wsbench.solving.exact import searching, with_strong_model
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers

PAPER = Citation(
    "makelainen-cognitive",
    ("Mäkeläinen, Marko", "Khan, Zaheer", "Hänninen, Tuomo", "Saarnisaari, Harri"),
    "Algorithms for Opportunistic Load Balancing Cognitive Engine",
    2014,
    conference="9th International Conference on Cognitive Radio Oriented Wireless "
    "Networks (CROWNCOM)",
    doi="10.4108/icst.crowncom.2014.255392",
)

METHODS = Methods[AdmissionInstance](
    value=plan.value,
    value_step=lambda instance: common_step(instance.values),
    start=search.start,
    quick_bound=bound.quick_bound,
    walk=search.walk,
    default_moves=1_500_000,
    strong_model=model.strong_model,
    paper_model=model.paper_model,
)

FAMILY = Family(
    name="admission",
    summary="Place requests in the bands of a cognitive radio.",
    items="requests",
    objective="priority of the placed requests",
    wording=WORDING,
    file_schema=AdmissionFile,
    read=read,
    settings=generate.AdmissionSettings,
    generator=generate.generate,
    tiny={"requests": 6, "band_slots": 10, "max_slots": 4},
    schedule_schema=check.AdmissionSchedule,
    checker=check.check,
    schedule=plan.schedule,
    array_form=plan.ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    simulations={"cognitive": Lazy(f"{__name__}.simulation.study:SIMULATION")},
    suites=Path(__file__).with_name("suites"),
    solvers=(
        heuristic("greedy", heuristics.greedy, source=PAPER),
        heuristic("first-come", heuristics.first_come),
        *standard_solvers(METHODS, (searching(30_000), with_strong_model)),
    ),
)
