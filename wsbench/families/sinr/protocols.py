"""FlashLinQ and ITLinQ: rules that promise no SINR, followed by dropping the links that fail."""

import numpy as np

from wsbench.core.arrays import STRICT, Flags, Floats, Ints
from wsbench.core.jit import kernel, step
from wsbench.families.sinr.field import Field, received, share_node
from wsbench.families.sinr.heuristics import by_falling
from wsbench.families.sinr.instance import SinrInstance

_FLASHLINQ_MARGIN = 10**0.9
_ITLINQ_FACTOR, _ITLINQ_EXPONENT = 10**2.5, 0.7


def flashlinq(instance: SinrInstance) -> Flags:
    """Admit a link if it and the admitted links keep a 9 dB margin (FlashLinQ).

    From Wu et al. Each admitted signal must be 9 dB above the new link's interference, and the new
    signal 9 dB above the total interference from the admitted links. Links that miss the threshold
    are then dropped. With n links, of which s are admitted, it takes O(n log n + ns) time.
    """
    bearable = instance.signals / _FLASHLINQ_MARGIN * (1 + STRICT)
    return _until_all_pass(instance, _admit(instance.field, _candidates(instance), bearable, True))


def itlinq(instance: SinrInstance) -> Flags:
    """Admit a link if its interference with each admitted link is weak for its SNR (ITLinQ).

    From Naderializadeh and Avestimehr. The test holds in both directions. Links that miss the
    threshold are then dropped. With n links, of which s are admitted, it takes O(n log n + ns)
    time.
    """
    noise_part = instance.noise ** (1 - _ITLINQ_EXPONENT)
    bearable = _ITLINQ_FACTOR * instance.signals**_ITLINQ_EXPONENT * noise_part * (1 + STRICT)
    return _until_all_pass(instance, _admit(instance.field, _candidates(instance), bearable, False))


def _candidates(instance: SinrInstance) -> Ints:
    order = by_falling(instance.weights)
    return order[instance.within_cap(STRICT)[order]]


@kernel
def _admit(field: Field, order: Ints, bearable: Floats, summed: bool) -> Ints:
    admitted, count = np.empty(len(order), np.int64), 0
    for link in order:
        admitted[count] = link
        count += _admissible(field, link, admitted[:count], bearable, summed)
    return admitted[:count]


@step
def _admissible(field: Field, link: int, admitted: Ints, bearable: Floats, summed: bool) -> bool:
    """FlashLinQ sums what the link hears and spares the others; ITLinQ judges by the link alone."""
    heard = 0.0
    for other in admitted:
        heard = received(field, other, link) + (heard if summed else 0.0)
        caused = received(field, link, other)
        if heard > bearable[link] or caused > bearable[other if summed else link]:
            return False
        if share_node(field, link, other):
            return False
    return True


def _until_all_pass(instance: SinrInstance, admitted: Ints) -> Flags:
    plan = np.zeros(len(instance.links), np.bool_)
    plan[admitted] = True
    drop_failing(instance, plan)
    return plan


def drop_failing(instance: SinrInstance, plan: Flags, tolerance: float = STRICT) -> None:
    """Drop the link of lowest SINR until all pass. No two of them may share a node."""
    least = instance.threshold * (1 - tolerance)
    arguments = instance.signals, float(instance.noise), least
    # Subtracting a strong interferer loses digits, so only a pass that sums afresh may be the last.
    while _drop_weakest(instance.field, plan.nonzero()[0], *arguments, plan):
        pass


@kernel
def _drop_weakest(
    field: Field, members: Ints, signals: Floats, noise: float, least: float, plan: Flags
) -> bool:
    disturbance, dropped = np.empty(len(members)), False
    for at, link in enumerate(members):
        disturbance[at] = noise + _interference(field, members, link)
    while True:
        weakest, lowest = -1, least
        for at, link in enumerate(members):
            ratio = signals[link] / disturbance[at] if signals[link] > 0 else 0.0
            if plan[link] and ratio < lowest and disturbance[at] >= 0:
                weakest, lowest = link, ratio
        if weakest < 0:
            return dropped
        plan[weakest], dropped = False, True
        for at, link in enumerate(members):
            disturbance[at] -= received(field, weakest, link)


@step
def _interference(field: Field, members: Ints, link: int) -> float:
    total = 0.0
    for other in members:
        if other != link:
            total += received(field, other, link)
    return total
