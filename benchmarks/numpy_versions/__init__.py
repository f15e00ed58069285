"""The heuristics in plain NumPy: the baseline for speed, and an oracle for the compiled ones.

They follow the rules as published, read only the fields that an instance's file holds, and share
no code with the package. Each takes an instance and gives a schedule in the file's form.
"""

from collections.abc import Callable
from typing import Any

from . import admission, graph, ofdma, relay, sinr

PLAIN: dict[tuple[str, str], Callable[..., dict[str, Any]]] = {
    ("relay", "greedy"): relay.greedy,
    ("relay", "weighted-degree"): relay.weighted_degree,
    ("relay", "mwis"): relay.mwis,
    ("ofdma", "greedy"): ofdma.greedy,
    ("ofdma", "min-links"): ofdma.min_links,
    ("ofdma", "set-allocation"): ofdma.set_allocation,
    ("ofdma", "profit-greedy"): ofdma.profit_greedy,
    ("ofdma", "cheapest-first"): ofdma.cheapest_first,
    ("ofdma", "max-rate"): ofdma.max_rate,
    ("ofdma", "round-robin"): ofdma.round_robin,
    ("sinr", "partition"): sinr.partition,
    ("sinr", "greedy"): sinr.greedy,
    ("sinr", "shortest-first"): sinr.shortest_first,
    ("sinr", "flashlinq"): sinr.flashlinq,
    ("sinr", "itlinq"): sinr.itlinq,
    ("admission", "greedy"): admission.greedy,
    ("admission", "first-come"): admission.first_come,
    ("graph", "greedy"): graph.greedy,
    ("graph", "min-degree"): graph.min_degree,
}
