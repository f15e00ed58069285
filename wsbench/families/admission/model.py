"""Admission as an integer program."""

from collections import defaultdict

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.families.admission.bound import placeable
from wsbench.families.admission.instance import AdmissionInstance
from wsbench.families.admission.plan import RUN, UNPLACED, packed_plan
from wsbench.optimize.model import (
    ABSENT,
    Formulation,
    ModelBuilder,
    chosen_in,
    point_of,
    require_room,
)

_MOST_ARCS = 5_000


def paper_model(instance: AdmissionInstance) -> Formulation:
    """A binary for each request and run that it may use."""
    runs, slots = instance.runs, instance.slots
    require_room(2 * len(slots) * len(runs.length))
    numbers = np.arange(len(runs.length))
    allowed = ~instance.is_emergency[:, None] | (numbers < runs.own)
    builder = ModelBuilder()
    placed = builder.variables(allowed & (slots[:, None] <= runs.length), instance.values[:, None])
    builder.add_rows(runs.length * 1.0, (placed.T, slots * 1.0))
    builder.add_rows(1.0, (placed, 1.0))
    model = builder.build()

    def decode(point: Floats) -> Ints:
        run_of, room = np.full(len(slots), UNPLACED), runs.length.copy()
        for request, run in np.argwhere(chosen_in(point, placed)):
            if slots[request] <= room[run]:
                run_of[request] = run
                room[run] -= slots[request]
        return packed_plan(instance, run_of)

    return Formulation(
        model, decode, lambda plan: point_of(model, (placed, plan[:, :1] == numbers))
    )


def strong_model(instance: AdmissionInstance) -> Formulation:
    """Arc flow: a run is a token at its length, and placing a request moves it down by its size.

    Runs of one length, and requests of one size, are alike to it, which removes the textbook
    model's symmetry. With very long runs the textbook model is the smaller, and is used instead.
    """
    runs, slots, wanted = instance.runs, instance.slots, placeable(instance)
    sizes, size_of = np.unique(slots * wanted, return_inverse=True)
    levels = np.arange(runs.length.max(initial=0) + 1)
    if len(levels) * len(sizes) > max(_MOST_ARCS, len(slots) * len(runs.length)):
        return paper_model(instance)
    require_room(8 * len(levels) * len(sizes))
    kind_of = (np.arange(len(runs.length)) >= runs.own).astype(np.int64)  # 0 own, 1 shared
    tokens = np.zeros((2, len(levels)))
    np.add.at(tokens, (kind_of, runs.length), 1)
    tokens_above = tokens[:, ::-1].cumsum(axis=1)[:, ::-1, None]
    builder = ModelBuilder()
    placed = builder.variables(wanted, gains=instance.values)
    # [kind][level][size]: how many runs with that much room take a request of that size.
    possible = (tokens_above > 0) & (levels[:, None] >= sizes) & (sizes > 0)
    arcs = builder.variables(possible, upper=tokens_above)
    sources = np.minimum(levels[:, None] + sizes, len(levels))
    padded = np.concatenate([arcs, np.full((2, 1, len(sizes)), ABSENT)], axis=1)
    arriving = padded[:, sources, np.arange(len(sizes))] if len(sizes) else arcs
    for kind in range(2):
        builder.add_rows(tokens[kind], (arcs[kind], 1.0), (arriving[kind], -1.0))
    for requests, kinds in ((wanted, 2), (wanted & instance.is_emergency, 1)):
        places = np.nonzero(arcs[:kinds] != ABSENT)
        rows = np.concatenate([size_of[requests], places[2]])
        signs = np.repeat([1.0, -1.0], [requests.sum(), len(places[2])])
        builder.add_entries(rows, np.append(placed[requests], arcs[places]), signs, sizes * 0.0)
    model = builder.build()

    def decode(point: Floats) -> Ints:
        flows = np.rint(np.append(point, 0.0)[arcs]).astype(np.int64)
        places = _places(flows, sizes, kind_of, runs.length)
        run_of = np.full(len(slots), UNPLACED)
        chosen = np.flatnonzero(chosen_in(point, placed))
        for request in sorted(chosen, key=lambda request: not instance.is_emergency[request]):
            run_of[request] = places[slots[request]].pop()
        return packed_plan(instance, run_of)

    def encode(plan: Ints) -> Floats:
        flows, room = np.zeros(arcs.shape), runs.length.copy()
        for request in np.flatnonzero(plan[:, RUN] != UNPLACED):
            run = plan[request, RUN]
            flows[kind_of[run], room[run], size_of[request]] += 1
            room[run] -= slots[request]
        return point_of(model, (placed, plan[:, RUN] != UNPLACED), (arcs, flows))

    return Formulation(model, decode, encode)


def _places(flows: Ints, sizes: Ints, kind_of: Ints, lengths: Ints) -> dict[int, list[int]]:
    """Walk each run down the flow. Gives the runs with a place of each size, own ones last."""
    places = defaultdict(list)
    for run in reversed(range(len(lengths))):
        room = lengths[run]
        while (leaving := flows[kind_of[run], room]).any():
            arc = leaving.argmax()
            leaving[arc] -= 1
            places[sizes[arc]].append(run)
            room -= sizes[arc]
    return places
