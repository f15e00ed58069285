"""Imperfect channel knowledge."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Floats
from wsbench.core.schema import about
from wsbench.core.solver import InstanceT
from wsbench.radio.channel import from_db
from wsbench.radio.rounding import six_digits

ESTIMATE_WORDS = (
    "Each estimated gain has an independent log-normal error, whose standard deviation is the "
    "estimation error."
)

EstimationError = Annotated[
    float,
    Meta(ge=0, le=50),
    about("solvers see each gain with a log-normal error of this standard deviation"),
]


def estimated_gains(random: np.random.RandomState, gains: Floats, error_db: float) -> Floats:
    """Each gain with an independent log-normal error.

    Draw it after everything else, so that it leaves the true instance of a seed as it is.
    """
    return six_digits(gains * from_db(error_db * random.standard_normal(gains.shape)))


def with_estimate(instance: InstanceT, **fields: Any) -> InstanceT:
    return replace(instance, estimate=replace(instance, **fields))
