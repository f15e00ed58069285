"""The maximum-weight independent set of a conflict graph: the problem under `relay` and `ofdma`."""

from pathlib import Path

from wsbench.core.array_form import selection_form
from wsbench.core.arrays import common_step
from wsbench.core.citation import Citation
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.solver import heuristic
from wsbench.families.graph import check, exact, facts, generate, heuristics, model, search
from wsbench.families.graph.instance import GraphFile, GraphInstance, read
from wsbench.families.graph.wording import WORDING
from wsbench.graphs.cliques import clique_cover_bound
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers

KAKO = Citation(
    "kako2009",
    ("Kako, A.", "Ono, T.", "Hirata, T.", "Halldórsson, M. M."),
    "Approximation Algorithms for the Weighted Independent Set Problem in Sparse Graphs",
    2009,
    journal="Discrete Applied Mathematics",
    volume="157",
    number="4",
    pages="617--626",
)

METHODS = Methods[GraphInstance](
    value=lambda instance, plan: float(instance.weights @ plan),
    value_step=lambda instance: common_step(instance.weights),
    start=search.start,
    quick_bound=lambda instance: clique_cover_bound(instance.neighbours, instance.weights),
    walk=search.walk,
    default_moves=10_000_000,
    strong_model=model.strong_model,
    paper_model=model.paper_model,
)

ARRAY_FORM = selection_form("vertices", "vertex")

FAMILY = Family(
    name="graph",
    summary="Find a maximum-weight independent set of a conflict graph.",
    items="vertices",
    objective="weight of the independent set",
    wording=WORDING,
    file_schema=GraphFile,
    read=read,
    settings=generate.GraphSettings,
    generator=generate.generate,
    tiny={"vertices": 8, "probability": 0.4},
    schedule_schema=check.GraphSchedule,
    checker=check.check,
    schedule=ARRAY_FORM.to_schedule,
    array_form=ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    importers={"graph": Lazy(f"{__name__}.importing:FROM_GRAPH")},
    suites=Path(__file__).with_name("suites"),
    link_rates=ARRAY_FORM.to_array,
    solvers=(
        heuristic(
            "greedy",
            heuristics.greedy,
            guarantee=facts.greedy_guarantee,
            guarantee_text="1/Δ, where Δ is the largest degree",
        ),
        heuristic(
            "min-degree",
            heuristics.min_degree,
            guarantee=facts.min_degree_guarantee,
            guarantee_text="1/(1+η), where η is the largest weighted degree",
            source=KAKO,
        ),
        *standard_solvers(METHODS, exact.STAGES),
    ),
)
