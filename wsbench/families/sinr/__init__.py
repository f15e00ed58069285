"""Find a maximum-weight set of links that meet an SINR threshold.

After Xu, Tang and Wan, "Maximum Weighted Independent Set of Links under Physical Interference
Model".
"""

from pathlib import Path
from typing import Annotated

from wsbench.core.array_form import selection_form
from wsbench.core.arrays import common_step
from wsbench.core.citation import Citation
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.schema import Record, about
from wsbench.core.solver import heuristic
from wsbench.families.sinr import (
    bound,
    check,
    exact,
    facts,
    generate,
    heuristics,
    model,
    partition,
    protocols,
    search,
)
from wsbench.families.sinr.instance import SinrFile, SinrInstance, read
from wsbench.families.sinr.wording import WORDING
from wsbench.radio.sources import FLASHLINQ, ITLINQ
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers


class PartitionOptions(Record, frozen=True):
    fill: Annotated[bool, about("adds more links afterwards, as greedy does")] = False


PAPER = Citation(
    "xu-mwisl",
    ("Xu, Xiaohua", "Tang, Shaojie", "Wan, Peng-Jun"),
    "Maximum Weighted Independent Set of Links under Physical Interference Model",
    2010,
    conference="WASA",
    confirmed=False,
)

METHODS = Methods[SinrInstance](
    value=lambda instance, plan: float(instance.weights @ plan),
    value_step=lambda instance: common_step(instance.weights),
    start=search.start,
    quick_bound=bound.quick_bound,
    walk=search.walk,
    default_moves=2_000_000,
    strong_model=model.strong_model,
    paper_model=model.paper_model,
)

ARRAY_FORM = selection_form("links", "link")

FAMILY = Family(
    name="sinr",
    summary="Find a maximum-weight set of links that meet an SINR threshold.",
    items="links",
    objective="weight of the scheduled links",
    wording=WORDING,
    file_schema=SinrFile,
    read=read,
    settings=generate.SinrSettings,
    generator=generate.generate,
    tiny={"links": 12, "side": 200},
    schedule_schema=check.SinrSchedule,
    checker=check.check,
    schedule=ARRAY_FORM.to_schedule,
    array_form=ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    importers={
        "positions": Lazy(f"{__name__}.importing:FROM_POSITIONS"),
        "gains": Lazy(f"{__name__}.importing:FROM_GAINS"),
    },
    suites=Path(__file__).with_name("suites"),
    link_rates=ARRAY_FORM.to_array,
    solvers=(
        heuristic(
            "partition",
            partition.partition,
            options=PartitionOptions,
            guarantee=partition.guarantee,
            guarantee_text="1/((K+1)²ω); `wsbench show` prints K and ω",
            skip_reason=partition.skip_reason,
            source=PAPER,
        ),
        heuristic("greedy", heuristics.greedy),
        heuristic("shortest-first", heuristics.shortest_first),
        heuristic("flashlinq", protocols.flashlinq, source=FLASHLINQ),
        heuristic("itlinq", protocols.itlinq, source=ITLINQ),
        *standard_solvers(METHODS, exact.STAGES),
    ),
)
