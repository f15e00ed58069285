"""Random rounds of the cognitive engine."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.randomness import whole_numbers
from wsbench.core.schema import Count, Fraction, Record, about
from wsbench.families.admission.instance import AdmissionInstance, Band

_Bands = Annotated[int, Meta(ge=0, le=10_000)]

PRIMARY_LOAD = (0.1, 0.2, 0.3, 0.4, 0.5)  # Mäkeläinen et al., section II


class AdmissionSettings(Record, frozen=True):
    requests: Annotated[Count, about("the number of requests")] = 30
    band_slots: Annotated[Count, about("the number of slots in each band")] = 40
    own_bands: Annotated[_Bands, about("the number of the operator's own bands")] = 1
    shared_bands: Annotated[_Bands, about("the number of bands shared with primary users")] = 1
    busy: Annotated[
        Fraction,
        about("the probability that a slot of an own band is taken", words="busy probability"),
    ] = 0.15
    primary_load: Annotated[
        tuple[Fraction, ...],
        Meta(min_length=1),
        about("the probability that a primary user holds a slot, in each equal part of the frame"),
    ] = PRIMARY_LOAD
    max_slots: Annotated[Count, about("a request needs from 1 to this many slots")] = 7
    max_priority: Annotated[Count, about("priorities are drawn from 1 to this number")] = 9
    emergency_share: Annotated[
        Fraction, about("the probability that a request is an emergency")
    ] = 0.05


def primary_chances(load: tuple[float, ...], slots: int) -> Floats:
    """For each slot, the chance that a primary user has it."""
    return np.array(load, dtype=np.float64)[np.arange(slots) * len(load) // slots]


def generate(settings: AdmissionSettings, random: np.random.RandomState) -> AdmissionInstance:
    kinds = [False] * settings.own_bands + [True] * settings.shared_bands
    limits.require_at_most(len(kinds) * settings.band_slots, limits.CELLS, "slots")
    primary = primary_chances(settings.primary_load, settings.band_slots)
    count = settings.requests
    return AdmissionInstance(
        bands=tuple(
            Band(
                shared, random.random_sample(len(primary)) >= (primary if shared else settings.busy)
            )
            for shared in kinds
        ),
        slots=random.randint(1, settings.max_slots + 1, count, dtype=np.int64),
        priorities=whole_numbers(random, settings.max_priority, count),
        emergency=np.flatnonzero(random.random_sample(count) < settings.emergency_share),
    )
