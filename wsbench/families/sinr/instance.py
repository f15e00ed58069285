"""Links under physical interference, given by geometry or by measured gains."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from msgspec import Meta

from wsbench.core import arrays, limits
from wsbench.core.arrays import STRICT, Flags, Floats, Ints, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.schema import Amount, Pair, Point, Positive, Record
from wsbench.families.sinr.field import Field, affectance_matrix, new_field

Exponent = Annotated[float, Meta(ge=0, le=20)]
LossExponent = Annotated[float, Meta(gt=0, le=20)]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SinrInstance(Instance):
    family: ClassVar[str] = "sinr"

    links: Ints  # [transmitter, receiver]
    weights: Floats
    threshold: float
    noise: float
    max_power: float | None = None
    nodes: Floats | None = None
    path_loss_exponent: float | None = None
    reference_loss: float | None = None
    power_coefficient: float | None = None
    power_exponent: float | None = None
    gains: Floats | None = None  # [from node][to node]
    listed_powers: Floats | None = None

    @cached_property
    def lengths(self) -> Floats:
        if self.nodes is None:
            raise AttributeError("an instance of measured gains has no lengths")
        spans = self.nodes.take(self.links[:, 0], axis=0) - self.nodes.take(
            self.links[:, 1], axis=0
        )
        return read_only(np.asarray(np.sqrt(np.einsum("ij,ij->i", spans, spans))))

    @cached_property
    def powers(self) -> Floats:
        """The transmit power of each link."""
        if self.listed_powers is not None:
            return self.listed_powers
        assert self.power_coefficient is not None and self.power_exponent is not None
        return read_only(self.power_coefficient * self.lengths**self.power_exponent)

    @cached_property
    def direct_gains(self) -> Floats:
        if self.gains is not None:
            return read_only(self.gains[self.links[:, 0], self.links[:, 1]])
        assert self.reference_loss is not None and self.path_loss_exponent is not None
        return read_only(self.reference_loss * self.lengths**-self.path_loss_exponent)

    @cached_property
    def signals(self) -> Floats:
        """What each link's receiver gets from its own transmitter."""
        return read_only(self.powers * self.direct_gains)

    @cached_property
    def affectance(self) -> Floats:
        """[from link][to link]: the share of the interference that the latter can bear.

        A set of links is feasible when each of its columns sums to at most 1 within the set. The
        diagonal is 0, or infinite for a link that fails alone.
        """
        return read_only(affectance_matrix(self.field))

    @cached_property
    def conflict_matrix(self) -> Flags:
        """The pairs of links that fail together even with no third."""
        return read_only(pair_conflicts(self.affectance))

    @cached_property
    def conflicts(self) -> Ints:
        return read_only(np.argwhere(np.triu(self.conflict_matrix)))

    @cached_property
    def field(self) -> Field:
        """The instance as heuristics take it."""
        return self.field_within(STRICT)

    def within_cap(self, tolerance: float) -> Flags:
        return self.powers <= (
            np.inf if self.max_power is None else self.max_power * (1 + tolerance)
        )

    def allowances(self, tolerance: float) -> Floats:
        """The interference that each link can bear; not positive for one that fails alone."""
        bearable = self.signals / (self.threshold * (1 - tolerance)) - self.noise
        return np.where(self.within_cap(tolerance), bearable, 0.0)

    def field_within(self, tolerance: float) -> Field:
        emitted = self.powers * (self.reference_loss or 1.0)
        geometry = self.nodes, self.path_loss_exponent or 0.0
        return new_field(self.links, emitted, self.allowances(tolerance), *geometry, self.gains)

    def _filled_fields(self) -> dict[str, Any]:
        return self._fields() | {"powers": self.powers}

    def _fields(self) -> dict[str, Any]:
        names = ("threshold", "noise", "max_power", *GEOMETRY[1:], "weights", "links", "nodes")
        own = {name: getattr(self, name) for name in names}
        return {**own, "powers": self.listed_powers, "gains": self.gains}


def pair_conflicts(affectance: Floats) -> Flags:
    over = affectance > 1
    np.fill_diagonal(over, False)
    return np.asarray(over | over.T)


GEOMETRY = ("nodes", "path_loss_exponent", "reference_loss", "power_coefficient", "power_exponent")
_MEASURED = ("gains", "powers")


class SinrFile(Record, frozen=True):
    links: list[Pair]
    weights: list[Amount]
    threshold: Positive
    noise: Amount
    max_power: Amount | None = None
    nodes: list[Point] | None = None
    path_loss_exponent: LossExponent | None = None
    reference_loss: Positive | None = None
    power_coefficient: Positive | None = None
    power_exponent: Exponent | None = None
    gains: list[list[Amount]] | None = None
    powers: list[Amount] | None = None
    labels: tuple[str, ...] | None = None


def read(file: SinrFile) -> SinrInstance:
    needed, barred = (GEOMETRY, _MEASURED) if file.gains is None else (_MEASURED, GEOMETRY)
    for name in needed:
        if getattr(file, name) is None:
            raise InputError(
                f"the field '{name}' is missing; give the geometry, or gains and powers"
            )
    for name in barred:
        if getattr(file, name) is not None:
            raise InputError(f"{name}: give the geometry, or gains and powers, not both")
    count, node_count = len(file.links), len(file.nodes or file.gains or ())
    limits.require_at_most(max(count, node_count), limits.ITEMS, "links or nodes")
    arrays.require_length(file.weights, "weights", count, "link")
    arrays.require_length(file.powers, "powers", count, "link")
    arrays.require_length(file.labels, "labels", node_count, "node")
    arrays.require_length(file.gains[0] if file.gains else None, "gains[0]", node_count, "node")
    return validated(
        SinrInstance(
            links=arrays.pairs(file.links, "links", node_count, "node"),
            weights=arrays.floats(file.weights),
            nodes=None if file.nodes is None else arrays.table(file.nodes, "nodes", empty_width=2),
            gains=None if file.gains is None else arrays.table(file.gains, "gains"),
            listed_powers=None if file.powers is None else arrays.floats(file.powers),
            **{
                name: getattr(file, name)
                for name in ("threshold", "noise", "max_power", "labels", *GEOMETRY[1:])
            },
        )
    )


def validated(instance: SinrInstance) -> SinrInstance:
    """Refuse links of no length, and magnitudes at which doubles would overflow or lose digits."""
    with np.errstate(all="ignore"):
        sizes = [instance.signals, instance.signals / instance.threshold]
        if instance.nodes is not None:
            for link in np.flatnonzero(instance.lengths == 0)[:1]:
                raise InputError(f"links[{link}]: has length 0: its two nodes stand on one spot")
            sizes += [instance.powers, instance.direct_gains / (instance.reference_loss or 1.0)]
    for size in sizes:
        absurd = ~((size > 1e-130) & (size < 1e130)) & ((size != 0) | (instance.nodes is not None))
        for link in np.flatnonzero(absurd)[:1]:
            raise InputError(f"links[{link}]: its power or gain is beyond 1e±130; change the units")
    return instance
