"""Random link sets. Lengths are in metres and powers in milliwatts."""

from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints
from wsbench.core.randomness import whole_numbers
from wsbench.core.schema import Count, Decibels, Positive, Record, about
from wsbench.families.sinr.instance import GEOMETRY, LossExponent, SinrInstance, validated
from wsbench.radio import channel
from wsbench.radio.channel import linear
from wsbench.radio.estimation import EstimationError, estimated_gains, with_estimate

_POWER_RULES = {"linear": 1.0, "mean": 0.5, "uniform": 0.0}
_AREA_PER_LINK = 5000.0  # square metres: 200 links to the square kilometre


class Radio(Record, frozen=True):
    """The radios, on generated positions or imported ones."""

    path_loss_exponent: Annotated[LossExponent, about("the path-loss exponent κ")] = 4
    reference_loss_db: Annotated[Decibels, about("the path loss over 1 m")] = 40
    threshold_db: Annotated[Decibels, about("the SINR that a link needs")] = 10
    noise_dbm: Annotated[Decibels, about("the noise power")] = -95
    snr_db: Annotated[
        Decibels, about("the SNR of a link of the greatest length, which sets the power")
    ] = 20
    max_power_dbm: Annotated[
        Decibels | None, about("a cap on the transmit power. Default: no cap")
    ] = None


class SinrSettings(Radio, frozen=True):
    links: Annotated[Count, about("the number of links, or with all-pairs of nodes")] = 100
    side: Annotated[
        Positive | None,
        about("the side of the square, in metres. Default: enough for 200 links per km²", unit="m"),
    ] = None
    layout: Annotated[
        Literal["uniform", "clustered", "lattice"], about("how the transmitters are placed")
    ] = "uniform"
    clusters: Annotated[Count, about("clustered: the number of clusters")] = 5
    cluster_radius: Annotated[
        Positive, about("clustered: the radius of a cluster, in metres", unit="m")
    ] = 150
    pairing: Annotated[
        Literal["own", "all-pairs"],
        about("give each transmitter its own receiver, or link all pairs of nodes in range"),
    ] = "own"
    min_length: Annotated[
        Positive,
        about("the least length of a link, in metres", words="least link length", unit="m"),
    ] = 2
    max_length: Annotated[
        Positive,
        about("the greatest length of a link, in metres", words="greatest link length", unit="m"),
    ] = 65
    power: Annotated[
        Literal["linear", "mean", "uniform"],
        about("the transmit power makes up for all, half (in dB) or none of the path loss"),
    ] = "linear"
    max_weight: Annotated[Count, about("weights are drawn from 1 to this number")] = 100
    floors: Annotated[Count, about("lattice: how many lie above each other")] = 1
    estimation_error_db: EstimationError = 0

    def __post_init__(self) -> None:
        if self.min_length > self.max_length:
            raise ValueError("min_length is above max_length")
        limits.require_at_most(2 * self.links, limits.ITEMS, "nodes")


def generate(settings: SinrSettings, random: np.random.RandomState) -> SinrInstance:
    count, side = settings.links, square_side(settings)
    if settings.layout == "uniform":
        nodes = side * random.random_sample((count, 2))
    elif settings.layout == "lattice":
        nodes = _lattice(count, side, settings.floors)
    else:
        centres = side * random.random_sample((settings.clusters, 2))
        nodes = centres[random.randint(settings.clusters, size=count, dtype=np.int64)]
        nodes += channel.points_in_disc(random, count, settings.cluster_radius)
    if settings.pairing == "own":
        lengths = random.uniform(settings.min_length, settings.max_length, count)
        receivers = nodes.copy()
        receivers[:, :2] += channel.offsets_at(random, lengths)
        nodes = np.concatenate([nodes, receivers])
    nodes = channel.on_grid(nodes, 1000 * settings.min_length)
    if settings.pairing == "own":
        links = np.arange(2 * count).reshape(2, count).T
    else:
        links = links_within(nodes, settings.max_length, settings.min_length)
    weights = whole_numbers(random, settings.max_weight, len(links))
    network = with_radios(nodes, links, weights, settings.max_length, settings.power, settings)
    if not settings.estimation_error_db:
        return network
    gains = estimated_gains(random, _path_gains(nodes, settings), settings.estimation_error_db)
    # Solvers see measured gains in place of the geometry, which would give the true ones away.
    gains, no_geometry = np.minimum(gains, limits.MAGNITUDE), dict.fromkeys(GEOMETRY)
    return with_estimate(network, gains=gains, listed_powers=network.powers, **no_geometry)


def _path_gains(nodes: Floats, radio: Radio) -> Floats:
    """[from node][to node]; infinite between two nodes on one spot."""
    limits.require_at_most(len(nodes) ** 2, limits.CELLS, "estimated gains")
    distances = channel.distances_between(nodes, nodes)
    np.fill_diagonal(distances, np.inf)
    with np.errstate(divide="ignore", over="ignore"):
        return linear(-radio.reference_loss_db) * distances**-radio.path_loss_exponent


def square_side(settings: SinrSettings) -> float:
    return settings.side or float(np.sqrt(_AREA_PER_LINK * settings.links))


def _lattice(count: int, side: float, floors: int) -> Floats:
    """Points at equal steps, row by row. Floors lie one step apart."""
    per_row = int(np.ceil(np.sqrt(count / floors)))
    spot, floor = np.divmod(np.arange(count), floors)
    axes = [spot % per_row, spot // per_row, floor][: 2 if floors == 1 else 3]
    return np.asarray(np.column_stack(axes) * (side / per_row))


def links_within(nodes: Floats, reach: float, shortest: float = 0.0) -> Ints:
    """Both directions of each pair of nodes in reach, but for those that stand too close."""
    pairs = channel.pairs_within(nodes, reach)
    limits.require_at_most(2 * len(pairs), limits.ITEMS, "links")
    lengths = np.linalg.norm(nodes[pairs[:, 0]] - nodes[pairs[:, 1]], axis=1)
    pairs = pairs[(lengths > 0) & (lengths >= shortest)]
    both = np.concatenate([pairs, pairs[:, ::-1]])
    return both[np.lexsort(both.T[::-1])]


def with_radios(
    nodes: Floats, links: Ints, weights: Floats, reach: float, power: str, radio: Radio
) -> SinrInstance:
    kappa, cap = float(radio.path_loss_exponent), radio.max_power_dbm
    beta = _POWER_RULES[power] * kappa
    sent_dbm = radio.noise_dbm + radio.snr_db + radio.reference_loss_db
    return validated(
        SinrInstance(
            links=links,
            weights=weights,
            nodes=nodes,
            threshold=linear(radio.threshold_db),
            noise=linear(radio.noise_dbm),
            max_power=None if cap is None else linear(cap),
            path_loss_exponent=kappa,
            reference_loss=linear(-radio.reference_loss_db),
            power_coefficient=linear(sent_dbm + (kappa - beta) * channel.to_db(reach)),
            power_exponent=beta,
        )
    )
