"""FPLinQ and WMMSE. With one antenna per node the two make the same iterates."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel
from wsbench.core.schema import Record, about
from wsbench.core.solver import Budget, Outcome
from wsbench.families.sumrate.instance import SumrateInstance
from wsbench.interference.network import Network, dot, listen, sum_rate

_ITERATIONS = 100  # as in the papers
_ON_ABOVE = 0.25  # of the power, which is half of the amplitude


class FplinqOptions(Record, frozen=True):
    gap: Annotated[bool, about("account for the SNR gap, which the paper ignores")] = False
    iterations: Annotated[int, Meta(ge=0, le=10**9), about("updates of all powers")] = _ITERATIONS


class WmmseOptions(FplinqOptions, frozen=True):
    starts: Annotated[int, Meta(ge=0, le=10**9), about("random starts, after full power")] = 0


def fplinq(instance: SumrateInstance, gap: bool = False, iterations: int = _ITERATIONS) -> Floats:
    """Fractional programming from full power, rounded to on or off without power control.

    Shen and Yu's quadratic transform gives each variable's best value in closed form while the
    others are fixed. Each iteration takes O(n²) steps for n links.
    """
    shares = _iterate(_as_seen(instance, gap), np.ones(len(instance.weights)), iterations)
    return shares if instance.power_control else (shares > _ON_ABOVE).astype(np.float64)


def wmmse(instance: SumrateInstance, options: WmmseOptions, budget: Budget) -> Outcome:
    """Minimise the weighted mean squared error, from full power and from any random starts.

    After Shi, Razaviyayn, Luo and He. Each start costs as much as `fplinq`.
    """
    network, count = _as_seen(instance, options.gap), len(instance.weights)
    best = _iterate(network, np.ones(count), options.iterations)
    if not options.starts:
        return Outcome(best)
    random, most = np.random.RandomState(budget.seed), sum_rate(instance.network, best)
    for done in range(options.starts):
        if budget.remaining() <= 0:
            return Outcome(best, message=f"the time limit came after {done} random starts")
        shares = _iterate(network, random.random_sample(count), options.iterations)
        if (value := sum_rate(instance.network, shares)) > most:
            best, most = shares, value
    return Outcome(best)


def needs_power_control(instance: SumrateInstance) -> str | None:
    return None if instance.power_control else "it needs an instance with power control"


def _as_seen(instance: SumrateInstance, gap: bool) -> Network:
    return instance.network if gap else instance.network._replace(signals=instance.snr)


@kernel
def _iterate(network: Network, shares: Floats, iterations: int) -> Floats:
    count = len(shares)
    heard, numerators, squares = np.empty(count), np.empty(count), np.empty(count)
    for _ in range(iterations):
        listen(network, shares, heard)
        for link in range(count):
            signal = network.signals[link] * shares[link]
            # The paper's y is sqrt(weighted * share) / (heard + signal).
            weighted = network.weights[link] * (1 + signal / heard[link]) * network.signals[link]
            auxiliary = math.sqrt(weighted * shares[link]) / (heard[link] + signal)
            numerators[link], squares[link] = auxiliary * math.sqrt(weighted), auxiliary**2
        for link in range(count):
            harm = dot(network.inr[link], squares) + network.signals[link] * squares[link]
            shares[link] = min(1.0, (numerators[link] / harm) ** 2) if harm > 0 else 0.0
    return shares
