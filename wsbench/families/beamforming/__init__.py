"""Multi-user MIMO: which users a base station serves, and with which beams."""

from pathlib import Path

import numpy as np

from wsbench.core.array_form import ArrayForm, Domain
from wsbench.core.arrays import from_real_parts, plain_lists
from wsbench.core.family import Family
from wsbench.core.lazy import Lazy
from wsbench.core.solver import Solver, heuristic
from wsbench.families.beamforming import check, exact, facts, generate, linear, search, zero_forcing
from wsbench.families.beamforming.bounds import without_interference
from wsbench.families.beamforming.instance import (
    OPTIMAL_WITHIN,
    BeamformingFile,
    BeamformingInstance,
    read,
)
from wsbench.families.beamforming.wording import GREEDY_ZF, SUS, WORDING
from wsbench.radio.sources import WMMSE
from wsbench.solving.methods import Methods
from wsbench.solving.standard import standard_solvers

METHODS = Methods[BeamformingInstance](
    value=lambda instance, beams: float(instance.weights @ check.user_rates(instance, beams)),
    value_step=lambda instance: 0.0,
    start=search.start,
    quick_bound=without_interference,
    walk=search.walk,
    default_moves=5_000,
    tolerance=OPTIMAL_WITHIN,
)


def _domain(instance: BeamformingInstance) -> Domain:
    most = np.full((*instance.channels.shape, 2), np.sqrt(instance.max_power))
    return Domain(most, -most, is_continuous=True)


ARRAY_FORM = ArrayForm[BeamformingInstance](
    "[user][antenna]",
    lambda instance: instance.channels.shape,
    lambda beams: {"beams": plain_lists(beams)},
    lambda instance, schedule: from_real_parts(np.array(schedule["beams"], np.float64)),
    entries="complex",
    domain=_domain,
)

FAMILY = Family(
    name="beamforming",
    summary="The weighted sum rate of a multi-antenna base station, by user selection and beams.",
    items="users",
    objective="weighted sum rate",
    unit="bit/s/Hz",
    wording=WORDING,
    file_schema=BeamformingFile,
    read=read,
    settings=generate.BeamformingSettings,
    generator=generate.generate,
    tiny={"users": 3, "antennas": 3},
    schedule_schema=check.BeamformingSchedule,
    checker=check.check,
    schedule=ARRAY_FORM.to_schedule,
    array_form=ARRAY_FORM,
    models=METHODS.models,
    facts=facts.facts,
    draw=Lazy(f"{__name__}.draw:draw"),
    moves=Lazy(f"{__name__}.mutate:moves"),
    parts=Lazy(f"{__name__}.mutate:parts"),
    importers={"gains": Lazy(f"{__name__}.importing:FROM_GAINS")},
    suites=Path(__file__).with_name("suites"),
    tolerance=lambda instance: OPTIMAL_WITHIN,
    solvers=(
        heuristic("mrt", linear.mrt),
        heuristic("rzf", linear.rzf),
        heuristic("zf", zero_forcing.zf, skip_reason=zero_forcing.needs_independent_channels),
        Solver(
            "wmmse",
            "Minimise the weighted mean squared error, from the beams of mrt.",
            linear.wmmse,
            linear.WmmseOptions,
            source=WMMSE,
        ),
        heuristic("greedy-zf", zero_forcing.greedy_zf, source=GREEDY_ZF),
        heuristic("sus", zero_forcing.sus, options=zero_forcing.SusOptions, source=SUS),
        *standard_solvers(METHODS, exact.STAGES),
    ),
)
