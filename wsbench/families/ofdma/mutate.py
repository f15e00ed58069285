"""How `stress` changes an OFDMA cell, and how it makes one smaller."""

import math
from dataclasses import replace

import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import Ints
from wsbench.core.mutation import Move, Parts
from wsbench.families.ofdma.generate import OfdmaSettings, mean_demand, place_users
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.radio.rates import CQI_RATES


def moves(start: OfdmaInstance, settings: OfdmaSettings | None) -> list[Move]:
    if settings is None:
        found = mutation.numbers_like("demands", start) + mutation.numbers_like("profits", start)
        if start.listed_conflicts is not None:
            found += mutation.pairs("listed_conflicts", len(start.demands))
        return found + mutation.levels("rates", start.rates)
    mean, spread = mean_demand(settings), settings.demand_spread
    low, high, whole = mean * (1 - spread), mean * (1 + spread), float(mean).is_integer()
    if whole:
        low, high = math.ceil(low), math.ceil(high)
    rates = settings.rate_levels if settings.cell == "paper" else np.round(CQI_RATES)
    found = mutation.levels("rates", rates) * 2 + mutation.numbers("demands", low, high, whole)
    if settings.reuse_distance is not None:
        places, _ = place_users(
            settings, np.random.RandomState((start.origin or {}).get("seed", 0))
        )
        found += mutation.hidden_places(
            "listed_conflicts",
            places,
            settings.reuse_distance,
            lambda place: np.linalg.norm(place) <= settings.radius,
        )
    return found + mutation.numbers("profits", 1, settings.max_profit)


def parts(cell: OfdmaInstance) -> list[Parts]:
    def users(kept: Ints) -> object:
        conflicts = mutation.pairs_among(cell.listed_conflicts, kept)
        fields = "demands", "profits", "rates"
        return mutation.rows_only(cell, kept, *fields, listed_conflicts=conflicts)

    count, modes, units = cell.rates.shape
    return [
        Parts(count, users),
        Parts(units, lambda kept: replace(cell, rates=cell.rates[:, :, kept])),
        Parts(modes, lambda kept: replace(cell, rates=cell.rates[:, kept])),
    ]
