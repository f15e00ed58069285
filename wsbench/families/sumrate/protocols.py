"""FlashLinQ, ITLinQ and ITLinQ+, which admit links one by one, in O(n²) steps for n links."""

from typing import Annotated, Literal

import numpy as np

from wsbench.core.arrays import STRICT, Floats, Ints
from wsbench.core.jit import kernel
from wsbench.core.schema import Record, about
from wsbench.families.sumrate.instance import SumrateInstance

_FLASHLINQ_MARGIN = 10**0.9
_ITLINQ_FACTOR, _ITLINQ_EXPONENT = 10**2.5, 0.7
_PLUS_EXPONENT, _PLUS_NEIGHBOUR_EXPONENT = 0.9, 0.1


class AdmissionOptions(Record, frozen=True):
    order: Annotated[
        Literal["index", "snr"],
        about("takes links of equal weight by index, as the papers do, or by falling SNR"),
    ] = "index"


def flashlinq(instance: SumrateInstance, order: str = "index") -> Floats:
    """Admit a link if it and the admitted links keep a 9 dB margin (FlashLinQ).

    From Wu et al. Each admitted signal must be 9 dB above the new link's interference, and the new
    signal 9 dB above the total interference from the admitted links. It takes O(n²) steps for n
    links.
    """
    bearable = instance.snr / _FLASHLINQ_MARGIN * (1 + STRICT)
    return _admit_flashlinq(instance.inr, _by_priority(instance, order), bearable)


def itlinq(instance: SumrateInstance, order: str = "index") -> Floats:
    """Admit a link if its interference with each admitted link is weak for its SNR (ITLinQ).

    From Naderializadeh and Avestimehr. Every interference-to-noise ratio to or from an admitted
    link must be at most 10^2.5 SNR^0.7. It takes O(n²) steps for n links.
    """
    bearable = _ITLINQ_FACTOR * instance.snr**_ITLINQ_EXPONENT * (1 + STRICT)
    return _admit_itlinq(instance.inr, _by_priority(instance, order), bearable, 0.0)


def itlinq_plus(instance: SumrateInstance, order: str = "index") -> Floats:
    """Like itlinq, but allow more interference with links that already have some (ITLinQ+).

    From Yi and Caire. Every interference-to-noise ratio to or from an admitted link must be at most
    SNR^0.9 m^0.1. Here m is that admitted link's lowest such ratio, in the same direction, with the
    other admitted links. It takes O(n²) steps for n links.
    """
    bearable = instance.snr**_PLUS_EXPONENT * (1 + STRICT)
    return _admit_itlinq(
        instance.inr, _by_priority(instance, order), bearable, _PLUS_NEIGHBOUR_EXPONENT
    )


def _by_priority(instance: SumrateInstance, order: str) -> Ints:
    """By falling weight. A generator numbers links at random, which is the papers' tie rule."""
    if order == "snr":
        return np.lexsort((-instance.snr, -instance.weights))
    return (-instance.weights).argsort(kind="stable")


@kernel
def _admit_flashlinq(inr: Floats, order: Ints, bearable: Floats) -> Floats:
    shares = np.zeros(len(order))
    for link in order:
        heard, harmless = 0.0, True
        for other in range(len(order)):
            if shares[other]:
                heard += inr[other, link]
                harmless &= inr[link, other] <= bearable[other]
        shares[link] = harmless and heard <= bearable[link]
    return shares


@kernel
def _admit_itlinq(inr: Floats, order: Ints, bearable: Floats, exponent: float) -> Floats:
    """Each admitted link scales the limits by its least INR to the power `exponent`."""
    shares, admitted, count = np.zeros(len(order)), np.empty(len(order), np.int64), 0
    least_to, least_from = np.ones(len(order)), np.ones(len(order))  # already raised to the power
    for link in order:
        for other in admitted[:count]:
            if inr[link, other] > bearable[link] * least_to[other]:
                break
            if inr[other, link] > bearable[link] * least_from[other]:
                break
        else:
            if exponent:
                for at, other in enumerate(admitted[:count]):
                    caused, heard = inr[link, other] ** exponent, inr[other, link] ** exponent
                    least_to[other] = caused if count == 1 else min(least_to[other], caused)
                    least_from[other] = heard if count == 1 else min(least_from[other], heard)
                    least_to[link] = heard if at == 0 else min(least_to[link], heard)
                    least_from[link] = caused if at == 0 else min(least_from[link], caused)
            shares[link], admitted[count] = 1.0, link
            count += 1
    return shares
