"""Link selection as an integer program, in affectances, so that units play no part."""

import numpy as np

from wsbench.core.arrays import LENIENT, STRICT, TOLERANCE, Flags, Floats, Ints, read_only
from wsbench.families.sinr.field import affectance_matrix
from wsbench.families.sinr.instance import SinrInstance, pair_conflicts
from wsbench.families.sinr.protocols import drop_failing
from wsbench.graphs.adjacency import memberships, neighbours_from_matrix
from wsbench.graphs.cliques import clique_cover_bound, covering_cliques
from wsbench.optimize.model import (
    ABSENT,
    Cut,
    Formulation,
    ModelBuilder,
    chosen_in,
    point_of,
    require_room,
)

_LARGEST_AFFECTANCE = 1000.0  # anything above 1 says the same; this keeps big-M within tolerance
_FAINT, _TIGHT = 0.002, 0.8  # shares of a link's allowance
_AS_CHECKED = (STRICT + TOLERANCE) / 2


def lenient_affectance(instance: SinrInstance) -> tuple[Floats, Flags]:
    """Affectances that no accepted schedule exceeds, and the links that can send at all."""
    matrix = affectance_matrix(instance.field_within(LENIENT))
    usable = matrix.diagonal() == 0
    matrix[~usable] = matrix[:, ~usable] = 0
    return matrix, usable


def feasible_part(instance: SinrInstance, plan: Flags) -> Flags:
    """The plan without the links that pass only by the lenient affectances."""
    plan = plan & instance.within_cap(_AS_CHECKED)
    drop_failing(instance, plan, _AS_CHECKED)
    return plan


def paper_model(instance: SinrInstance) -> Formulation:
    """A big-M row for each link, divided by its allowance, with M the row's sum."""
    require_room(len(instance.links) ** 2)
    matrix, usable = lenient_affectance(instance)
    heard = np.minimum(matrix.T, _LARGEST_AFFECTANCE)
    builder = ModelBuilder()
    sends = builder.variables(usable, gains=instance.weights)
    big = heard.sum(axis=1)
    builder.add_rows(1 + big, (np.broadcast_to(sends, heard.shape), heard), (sends, big))
    return _formulation(instance, builder, sends, matrix)


def strong_model(instance: SinrInstance, around: Flags | None = None) -> Formulation:
    """Pairs that fail by themselves become clique rows, and leave the big-M rows.

    Given a good plan to look `around`, faint interference is left out except at that plan's
    tight links. The rows are then short, and cuts put back the little that turns out to matter.
    """
    require_room(len(instance.links) ** 2)
    matrix, usable = lenient_affectance(instance)
    conflicts = read_only(pair_conflicts(matrix))
    rivals = neighbours_from_matrix(conflicts)
    builder = ModelBuilder()
    sends = builder.variables(usable & (instance.weights > 0), gains=instance.weights)
    builder.at_most_one(*memberships(covering_cliques(rivals, 10 * len(sends))), sends)
    heard = np.where(conflicts | (sends == ABSENT), 0.0, matrix.T)
    if around is not None:
        tight = around & (heard[:, around].sum(axis=1) > _TIGHT)
        heard[heard < np.where(tight, _FAINT / 50, _FAINT)[:, None]] = 0
    # M is what a link can really hear: at most one interferer from each clique.
    big = np.array([clique_cover_bound(rivals, row) for row in heard]).reshape(-1)
    rows = (big > 1) & (sends != ABSENT)
    everyone = np.broadcast_to(sends, heard.shape)[rows]
    builder.add_rows(big[rows], (everyone, heard[rows]), (sends[rows], big[rows] - 1))
    return _formulation(instance, builder, sends, matrix)


def _formulation(
    instance: SinrInstance, builder: ModelBuilder, sends: Ints, matrix: Floats
) -> Formulation:
    model = builder.build()

    def decode(point: Floats) -> Flags:
        plan = chosen_in(point, sends)
        for link in plan.nonzero()[0]:  # integrality tolerance times big-M can hide even these
            plan[link] = np.isfinite(matrix[link, plan]).all()
        return feasible_part(instance, plan)

    def whole_row(link: int) -> Cut:
        heard = np.where(sends == ABSENT, 0.0, np.minimum(matrix[:, link], 2.0))
        heard[link] = max(heard.sum() - 1, 0.0)
        return Cut(sends[heard > 0], heard[heard > 0], heard[link] + 1)

    def cuts(point: Floats) -> list[Cut]:
        """A failing link and the fewest interferers that make it fail are never all chosen."""
        chosen = chosen_in(point, sends).nonzero()[0]
        heard, found = matrix[np.ix_(chosen, chosen)], []
        for victim in np.flatnonzero(heard.sum(axis=0) > 1):
            loudest = (-heard[:, victim]).argsort(kind="stable")
            enough = np.searchsorted(heard[loudest, victim].cumsum(), 1, side="right") + 1
            cover = np.unique(np.append(loudest[:enough], victim))
            found.append(Cut(sends[chosen[cover]], np.ones(len(cover)), len(cover) - 1.0))
            found.append(whole_row(chosen[victim]))
        return found

    return Formulation(model, decode, lambda plan: point_of(model, (sends, plan)), cuts)
