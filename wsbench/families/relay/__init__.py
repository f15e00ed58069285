"""Assign resource blocks to the links of a relay tree.

After Wan, Tang, Mumey, Wolff and Zhang, "Leveraging Multi-User Diversity, Channel Diversity and
Spatial Reuse for Efficient Scheduling in Wireless Relay Networks".
"""

from pathlib import Path
from typing import Annotated, Literal

from wsbench.core.citation import Citation
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.schema import Record, about
from wsbench.core.solver import Solver, heuristic
from wsbench.families.relay import (
    bound,
    check,
    exact,
    facts,
    generate,
    heuristics,
    instance,
    lp_rounding,
    model,
    plan,
    search,
    weighted_degree,
)
from wsbench.families.relay.wording import WORDING
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers


class MwisOptions(Record, frozen=True):
    inner: Annotated[
        Literal["greedy", "exact"], about("chooses how each block's independent set is found")
    ] = "greedy"


PAPER = Citation(
    "wan-relay",
    ("Wan, Shen", "Tang, Jian", "Mumey, Brendan", "Wolff, Richard S.", "Zhang, Weiyi"),
    "Leveraging Multi-User Diversity, Channel Diversity and Spatial Reuse for Efficient "
    "Scheduling in Wireless Relay Networks",
    2011,
    conference="IEEE MASS",
    confirmed=False,
)

METHODS = Methods(
    value=plan.value,
    value_step=plan.value_step,
    start=search.start,
    quick_bound=bound.quick_bound,
    walk=search.walk,
    default_moves=2_500_000,
    strong_model=model.strong_model,
    paper_model=model.paper_model,
)

FAMILY = Family(
    name="relay",
    summary="Assign resource blocks to the links of a relay tree.",
    items="links",
    objective="queue-weighted throughput",
    wording=WORDING,
    file_schema=instance.RelayFile,
    read=instance.read,
    settings=generate.RelaySettings,
    generator=generate.generate,
    tiny={"nodes": 8, "blocks": 4, "mean_queue": 9},
    schedule_schema=check.RelaySchedule,
    checker=check.check,
    schedule=plan.schedule,
    array_form=plan.ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    importers={"positions": Lazy(f"{__name__}.importing:FROM_POSITIONS")},
    simulations={"relay": Lazy(f"{__name__}.simulation:SIMULATION")},
    suites=Path(__file__).with_name("suites"),
    solvers=(
        heuristic(
            "greedy",
            heuristics.greedy,
            guarantee=facts.greedy_guarantee,
            guarantee_text="1/(1+δ), where δ is the interference degree",
            source=PAPER,
        ),
        heuristic("weighted-degree", weighted_degree.weighted_degree, source=PAPER),
        heuristic("mwis", heuristics.mwis, options=MwisOptions, source=PAPER),
        Solver(
            "lp-rounding",
            "Solve the LP relaxation, round some variables to 1, and repeat.",
            lp_rounding.lp_rounding,
            lp_rounding.LpRoundingOptions,
            source=PAPER,
            warm_up=lp_rounding.warm_up,
        ),
        *standard_solvers(METHODS, exact.STAGES),
    ),
)
