"""The OFDMA problem as an integer program."""

import math

import numpy as np

from wsbench.core.arrays import TOLERANCE, Flags, Floats, Ints, is_whole
from wsbench.families.ofdma.bound import least_units, lenient_demands
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.graphs.adjacency import memberships, neighbours_from_matrix
from wsbench.graphs.cliques import covering_cliques
from wsbench.optimize.model import (
    ABSENT,
    Cut,
    Formulation,
    ModelBuilder,
    chosen_in,
    point_of,
    require_room,
)


def strong_model(instance: OfdmaInstance, allowed: Flags | None = None) -> Formulation:
    """The textbook model, with constraints that count the units which served users need.

    `allowed` narrows it to some [user][mode][unit].
    """
    return _formulation(instance, instance.rates > 0 if allowed is None else allowed, counted=True)


def paper_model(instance: OfdmaInstance) -> Formulation:
    return _formulation(instance, np.ones(instance.rates.shape, np.bool_), counted=False)


def user_cliques(instance: OfdmaInstance) -> tuple[Ints, Ints]:
    """Cliques that cover the conflicts, as (clique of each member, members)."""
    users = len(instance.demands)
    if instance.listed_conflicts is None:
        return np.zeros(users, np.int64), np.arange(users)
    return memberships(
        covering_cliques(neighbours_from_matrix(instance.conflict_matrix), 5 * users)
    )


def _formulation(instance: OfdmaInstance, allowed: Flags, counted: bool) -> Formulation:
    users, modes, units = instance.rates.shape
    require_room(3 * allowed.sum())
    needs = least_units(instance) * allowed.any(axis=2)
    builder = ModelBuilder()
    serves = builder.variables(needs > 0, gains=instance.profits[:, None])
    holds = builder.variables(allowed & (needs > 0)[:, :, None])
    by_vertex = holds.reshape(users * modes, units)

    demands = lenient_demands(instance)[:, None]
    if is_whole(instance.rates):
        demands = np.ceil(demands)
    rates = np.minimum(instance.rates, demands[:, :, None]).reshape(by_vertex.shape)
    builder.add_rows(0.0, (serves.ravel(), np.repeat(demands, modes)), (by_vertex, -rates))
    builder.at_most_one(np.arange(users * modes) // modes, np.arange(users * modes), serves.ravel())

    groups, members = user_cliques(instance)
    if instance.layers == modes:
        builder.at_most_one(groups, members, holds.reshape(users, modes * units))
    else:
        vertices = (members[:, None] * modes + np.arange(modes)).ravel()
        builder.at_most_one(np.repeat(groups, modes), vertices, by_vertex)
    if counted:
        builder.add_rows(0.0, (serves.ravel(), needs.ravel()), (by_vertex, -1.0))
        rows = groups[:, None] * instance.layers + np.arange(modes) % instance.layers
        present = serves[members] != ABSENT
        limits = np.full(rows.max(initial=0) + 1, float(units))
        builder.add_entries(
            rows[present], serves[members][present], needs[members][present], limits
        )
    model = builder.build()

    def short_in(point: Floats) -> Flags:
        """The [user][mode] that the point serves, though a tolerance left the demand unmet."""
        received, short = instance.rates * chosen_in(point, holds), chosen_in(point, serves)
        for user, mode in np.argwhere(short):  # summed exactly: a cut may exclude nothing valid
            rate = math.fsum(received[user, mode].tolist())
            short[user, mode] = rate < instance.demands[user] * (1 - TOLERANCE)
        return short

    def decode(point: Floats) -> Flags:
        granted = chosen_in(point, serves) & ~short_in(point)
        return np.asarray(chosen_in(point, holds) & granted[:, :, None] & (instance.rates > 0))

    def cuts(point: Floats) -> list[Cut]:
        """Serving such a user takes some unit beyond those that it got."""
        others = np.where(chosen_in(point, holds), ABSENT, holds)
        found = []
        for user, mode in np.argwhere(short_in(point)):
            more = others[user, mode][others[user, mode] != ABSENT]
            columns = np.append(more, serves[user, mode])
            found.append(Cut(columns, np.append(-np.ones(len(more)), 1.0), 0.0))
        return found

    def encode(plan: Flags) -> Floats:
        return point_of(model, (holds, plan), (serves, plan.any(axis=2)))

    return Formulation(model, decode, encode, cuts)
