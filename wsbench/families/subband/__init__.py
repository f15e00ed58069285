"""The weighted sum rate of links that each pick a sub-band and a power level."""

from pathlib import Path

import numpy as np

from wsbench.core.array_form import ArrayForm, Domain
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.solver import Solver, heuristic
from wsbench.families.subband import check, exact, facts, generate, heuristics, search
from wsbench.families.subband.instance import SubbandFile, SubbandInstance, read
from wsbench.families.subband.rates import rates_alone, sum_rate
from wsbench.families.subband.wording import SISA, WORDING
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers

METHODS = Methods[SubbandInstance](
    value=lambda instance, plan: sum_rate(instance.network, plan),
    value_step=lambda instance: 0.0,
    start=search.start,
    quick_bound=lambda instance: float(np.sum(rates_alone(instance.network))),
    walk=search.walk,
    default_moves=600_000,
)


def _domain(instance: SubbandInstance) -> Domain:
    levels = np.unique(np.append(instance.power_levels, 0.0))
    return Domain(instance.allowed * (len(levels) - 1), levels=levels)


ARRAY_FORM = ArrayForm[SubbandInstance](
    "[link][band]",
    lambda instance: instance.allowed.shape,
    check.to_schedule,
    check.to_array,
    entries="share",
    domain=_domain,
)

FAMILY = Family(
    name="subband",
    summary="The weighted sum rate of links that each pick a sub-band and a power level.",
    items="links",
    objective="weighted sum rate",
    unit="bit/s/Hz",
    wording=WORDING,
    file_schema=SubbandFile,
    read=read,
    settings=generate.SubbandSettings,
    generator=generate.generate,
    tiny={"links": 6, "bands": 2, "side": 10},
    schedule_schema=check.SubbandSchedule,
    checker=check.check,
    schedule=check.to_schedule,
    array_form=ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    importers={"gains": Lazy(f"{__name__}.importing:FROM_GAINS")},
    suites=Path(__file__).with_name("suites"),
    link_rates=lambda one, schedule: check.link_rates(one, check.to_array(one, schedule)),
    solvers=(
        heuristic("sisa", heuristics.sisa, source=SISA),
        heuristic("greedy", heuristics.greedy),
        heuristic("best-response", heuristics.best_response),
        heuristic("colouring", heuristics.colouring),
        Solver("random", "Give each link a random allowed band.", heuristics.random_bands),
        *standard_solvers(METHODS, exact.STAGES),
    ),
)
