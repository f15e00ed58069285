"""The paper's ratio bounds, and what `show` prints."""

import numpy as np

from wsbench.core.solver import Guarantee
from wsbench.families.ofdma import heuristics
from wsbench.families.ofdma.bound import fewest_in_any_mode, least_units
from wsbench.families.ofdma.instance import OfdmaInstance


def greedy_guarantee(instance: OfdmaInstance) -> Guarantee:
    """1/n; m/n when each of m multi-user modes is sure to serve someone."""
    users, modes, _ = instance.rates.shape
    if not users or np.ptp(instance.profits):
        return Guarantee(None)
    every_mode = (heuristics.degrees(instance) >= 0).all()
    return Guarantee(
        (modes if every_mode and instance.mimo == "mu" and users >= modes else 1) / users
    )


def degree_guarantee(instance: OfdmaInstance, **options: str) -> Guarantee:
    """Each step deletes at most Δ + 1 vertices, of which every user has one, or m."""
    if not len(instance.profits) or np.ptp(instance.profits):
        return Guarantee(None)
    degrees = heuristics.degrees(instance, **options)
    largest, modes = int(degrees.max(initial=0)), instance.rates.shape[1]
    return Guarantee((modes if degrees.min() >= 0 else 1) / (largest + 1), {"max_degree": largest})


def facts(instance: OfdmaInstance) -> dict[str, object]:
    users, modes, units = instance.rates.shape
    least = fewest_in_any_mode(least_units(instance), units)
    listed = instance.listed_conflicts
    return {
        "users": users,
        "units": units,
        "modes": f"{modes} ({instance.mimo})" if modes > 1 else 1,
        "conflicts": "every pair" if listed is None else len(listed),
        "total profit": instance.profits.sum(),
        "users that no mode can serve": int((least > units).sum()),
        "load (units needed / units)": least[least <= units].sum()
        / max(instance.layers * units, 1),
    }
