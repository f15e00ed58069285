"""The packets that wait at each link, first in first out, and where they go next."""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import InputError

_ROUNDING = 1e-14  # ten tenths of a packet are a packet


def routes_down_the_tree(links: Ints) -> list[list[int]]:
    """For each link, the links from the base station to its child."""
    link_into = {child: link for link, (_, child) in enumerate(links.tolist())}
    routes = []
    for link in range(len(links)):
        route = [link]
        while (parent := int(links[route[-1], 0])) in link_into and len(route) <= len(links):
            route.append(link_into[parent])
        if len(route) > len(links) or len(link_into) < len(links):
            raise InputError("links: do not form a tree, so packets cannot be forwarded")
        routes.append(route[::-1])
    return routes


def one_hop_routes(links: int) -> list[list[int]]:
    return [[link] for link in range(links)]


class Queues:
    """Packets are kept in batches, so the work does not grow with the load."""

    def __init__(self, routes: Sequence[Sequence[int]], packet_size: float = 1.0) -> None:
        self._routes, self._packet_size = routes, packet_size
        self._begun = np.zeros(len(routes))  # what is already sent of each link's first packet
        # A batch is (packets, frame of arrival, route, links behind it).
        self._batches: list[deque[tuple[int, int, int, int]]] = [deque() for _ in routes]
        self._lengths = [0] * len(routes)
        self.arrived = self.delivered = 0
        # Delivered packets by their delay. One that is delivered in its first frame has 1.
        self.delays = Counter[int]()

    @property
    def total_delay(self) -> int:
        return sum(delay * count for delay, count in self.delays.items())

    def waits(self, frame: int) -> Floats:
        """For each link, the frames since its oldest waiting packet arrived."""
        waits = [frame - batches[0][1] if batches else 0 for batches in self._batches]
        return np.array(waits, dtype=np.float64)

    def delays_with_waiting(self, frames: int) -> list[tuple[int, int]]:
        """After that many frames. A packet that still waits needs at least one frame more."""
        delays = self.delays.copy()
        for batches in self._batches:
            for count, born, _, _ in batches:
                delays[frames - born + 1] += count
        return sorted(delays.items())

    @property
    def lengths(self) -> Floats:
        return np.array(self._lengths, dtype=np.float64)

    @property
    def unsent(self) -> Floats:
        """What each link has still to send, in the unit of `packet_size`."""
        return self.lengths * self._packet_size - self._begun

    def receive(self, frame: int, packets: Sequence[int]) -> None:
        """New packets, a number for each route."""
        self.arrived += sum(packets)
        for route, count in enumerate(packets):
            if count:
                self._join(count, frame, route, 0)

    def drain(self, frame: int, amounts: ArrayLike) -> None:
        """Each link sends up to its amount. A packet that it begins goes on in a later frame."""
        through = np.minimum(np.add(self._begun, amounts), self.lengths * self._packet_size)
        packets = np.floor(through / self._packet_size * (1 + _ROUNDING))
        self._begun = np.maximum(through - packets * self._packet_size, 0.0)
        sent = []  # held back until every link has sent, so a packet makes one hop a frame
        for link in np.flatnonzero(packets).tolist():
            batches, room = self._batches[link], min(int(packets[link]), self._lengths[link])
            self._lengths[link] -= room
            while room:
                count, born, route, hops = batches.popleft()
                if count > room:
                    batches.appendleft((count - room, born, route, hops))
                    count = room
                room -= count
                sent.append((count, born, route, hops + 1))
        for count, born, route, hops in sent:
            if hops < len(self._routes[route]):
                self._join(count, born, route, hops)
            else:
                self.delivered += count
                self.delays[frame - born + 1] += count

    def _join(self, count: int, born: int, route: int, hops: int) -> None:
        link = self._routes[route][hops]
        self._batches[link].append((count, born, route, hops))
        self._lengths[link] += count
