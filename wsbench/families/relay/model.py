"""The relay problem as an integer program."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.families.relay.instance import RelayInstance
from wsbench.families.relay.plan import drained, value_step
from wsbench.graphs.adjacency import Lists, memberships
from wsbench.graphs.cliques import covering_cliques
from wsbench.optimize.model import (
    Formulation,
    Model,
    ModelBuilder,
    chosen_in,
    point_of,
    require_room,
)

_CLIQUES_PER_LINK = 10


class Service(NamedTuple):
    """Rows that limit what a link sends: sent ≤ offset + Σ worth[block] over its blocks."""

    links: Ints  # the link of each row, in order
    offsets: Floats
    worth: Floats  # [row][block]


def plain_service(rates: Floats) -> Service:
    return Service(np.arange(len(rates)), np.zeros(len(rates)), rates)


def rounded_service(instance: RelayInstance, divisors: int = 3) -> Service:
    """Each link's plain row, then its mixed-integer roundings by the link's highest rates.

    The LP lets a queue of 33 take 3.67 blocks of rate 9; these rows know that it takes 4.
    """
    links, offsets, worth = [], [], []
    for link, (queue, rates) in enumerate(zip(instance.queues, instance.capped_rates, strict=True)):
        rows = [(0.0, rates)]
        for divisor in np.unique(rates[(rates > queue * 1e-6) & (rates < queue)])[::-1][:divisors]:
            whole, rest = divmod(queue, divisor)
            if rest > divisor * 1e-6:
                times, over = np.divmod(rates, divisor)
                rows.append((queue - rest * (whole + 1), rest * times + np.minimum(over, rest)))
        links += [link] * len(rows)
        offsets += [offset for offset, _ in rows]
        worth += [row for _, row in rows]
    return Service(np.array(links), np.array(offsets), np.array(worth))


def conflict_cliques(instance: RelayInstance) -> Lists:
    return covering_cliques(instance.neighbours, _CLIQUES_PER_LINK * len(instance.queues))


def strong_model(instance: RelayInstance) -> Formulation:
    """One constraint per maximal clique and block; rates capped at the queue; whole amounts."""
    rates = instance.capped_rates
    return clique_model(instance, rates > 0, plain_service(rates))


def clique_model(instance: RelayInstance, allowed: Flags, service: Service) -> Formulation:
    builder = ModelBuilder()
    holds = builder.variables(allowed)
    builder.at_most_one(*memberships(conflict_cliques(instance)), holds)
    return _with_service(instance, builder, holds, service)


def model_without_conflicts(instance: RelayInstance, service: Service) -> tuple[Model, Ints]:
    """The service constraints alone, and the variable of each [link][block]."""
    builder = ModelBuilder()
    holds = builder.variables(instance.capped_rates > 0)
    return _with_service(instance, builder, holds, service).model, holds


def paper_model(instance: RelayInstance) -> Formulation:
    """Wan et al.'s MILP: one constraint per conflicting pair and block."""
    require_room(instance.conflict_matrix.sum() * instance.rates.shape[1])
    builder = ModelBuilder()
    holds = builder.variables(np.ones(instance.rates.shape, np.bool_))
    builder.not_both(instance.conflicts, holds)
    # A rate far above the queue says nothing more, and would only upset the scaling.
    rates = np.minimum(instance.rates, 1000 * instance.queues[:, None])
    return _with_service(instance, builder, holds, plain_service(rates))


def _with_service(
    instance: RelayInstance, builder: ModelBuilder, holds: Ints, service: Service
) -> Formulation:
    queues = instance.queues
    most = np.minimum(queues, instance.rates.sum(axis=1))
    if value_step(instance):
        units = np.ones(len(queues))
        sent = builder.variables(most > 0, gains=queues, upper=most)
    else:  # real amounts are counted in value, as credits
        units = queues
        sent = builder.variables(most > 0, gains=1.0, upper=queues * most, integer=False)
    scale = units[service.links]
    builder.add_rows(
        scale * service.offsets,
        (sent[service.links], 1.0),
        (holds[service.links], -scale[:, None] * service.worth),
    )
    model = builder.build()
    return Formulation(
        model,
        decode=lambda point: chosen_in(point, holds) & (instance.capped_rates > 0),
        encode=lambda plan: point_of(model, (holds, plan), (sent, units * drained(instance, plan))),
    )
