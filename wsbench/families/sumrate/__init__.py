"""The weighted sum rate of interfering links, by link scheduling or by power control."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wsbench.core.array_form import ArrayForm, Domain
from wsbench.core.arrays import floats, plain_lists
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.solver import Solver, heuristic
from wsbench.families.sumrate import (
    check,
    exact,
    facts,
    fractional,
    generate,
    heuristics,
    protocols,
    search,
    sources,
)
from wsbench.families.sumrate.instance import SumrateFile, SumrateInstance, read
from wsbench.families.sumrate.protocols import AdmissionOptions
from wsbench.families.sumrate.wording import WORDING
from wsbench.interference.network import rates_alone, sum_rate
from wsbench.radio.sources import FLASHLINQ, ITLINQ, WMMSE
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers

METHODS = Methods[SumrateInstance](
    value=lambda instance, plan: sum_rate(instance.network, plan),
    value_step=lambda instance: 0.0,
    start=search.start,
    quick_bound=lambda instance: float(np.sum(rates_alone(instance.network))),
    walk=search.walk,
    default_moves=400_000,
)

ARRAY_FORM = ArrayForm[SumrateInstance](
    "[link]",
    lambda instance: instance.weights.shape,
    lambda shares: {"shares": plain_lists(shares)},
    lambda instance, schedule: floats(schedule["shares"]).clip(0, 1),
    entries="share",
    domain=lambda one: Domain(
        np.ones(len(one.weights)), is_continuous=one.power_control, is_constrained=False
    ),
)

_SEARCH, _EXACT, *_MODEL_SOLVERS = standard_solvers(METHODS, ())

FAMILY = Family(
    name="sumrate",
    summary="The weighted sum rate of interfering links, by scheduling or power control.",
    items="links",
    objective="weighted sum rate",
    unit="bit/s/Hz",
    wording=WORDING,
    file_schema=SumrateFile,
    read=read,
    settings=generate.SumrateSettings,
    generator=generate.generate,
    tiny={"links": 8, "side": 150},
    schedule_schema=check.SumrateSchedule,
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
    link_rates=lambda one, schedule: check.link_rates(one, ARRAY_FORM.to_array(one, schedule)),
    solvers=(
        heuristic(
            "fplinq", fractional.fplinq, options=fractional.FplinqOptions, source=sources.FPLINQ
        ),
        Solver(
            "wmmse",
            "Minimise the weighted mean squared error; for power control only.",
            fractional.wmmse,
            fractional.WmmseOptions,
            source=WMMSE,
            skip_reason=fractional.needs_power_control,
        ),
        heuristic("greedy", heuristics.greedy, source=sources.SPATIAL_LEARNING),
        heuristic("flashlinq", protocols.flashlinq, options=AdmissionOptions, source=FLASHLINQ),
        heuristic("itlinq", protocols.itlinq, options=AdmissionOptions, source=ITLINQ),
        heuristic(
            "itlinq-plus",
            protocols.itlinq_plus,
            options=AdmissionOptions,
            source=sources.ITLINQ_PLUS,
        ),
        heuristic("strongest", heuristics.strongest, options=heuristics.StrongestOptions),
        heuristic("all-on", heuristics.all_on, source=sources.SPATIAL_LEARNING),
        replace(_SEARCH, warm_up=search.warm_up),
        exact.exact_solver(_EXACT, METHODS),
        *_MODEL_SOLVERS,
    ),
)
