"""Interfering links for the sum rate, from surveyed positions or from measured gains."""

import dataclasses
from typing import Annotated

import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats, Ints
from wsbench.core.errors import InputError
from wsbench.core.importer import Importer
from wsbench.core.schema import Decibels, about
from wsbench.families.sumrate.generate import Radio, with_radios
from wsbench.families.sumrate.instance import SumrateInstance, require_size, validated
from wsbench.radio.channel import linear
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.gains.measurements import Measurements
from wsbench.readers.gains.scale import Powers, linear_gains
from wsbench.readers.positions.reading import Positions


def paired_links(positions: Positions, radio: Radio, remarks: list[str]) -> SumrateInstance:
    points, labels = positions.points, positions.labels
    require_size(len(points) // 2)
    if (links := positions.links) is None:
        links = _links(positions, positions.required_reach(), remarks)
    else:
        remarks.append("Kept the file's links, whatever their length.")
    instance = with_radios(points[links[:, 0]], points[links[:, 1]], np.ones(len(links)), radio)
    remarks.append(
        f"Assumed unit weights, and ITU-R P.1411 path loss at {radio.carrier_ghz:g} GHz "
        f"(--carrier-ghz) with antennas of {radio.antenna_height:g} m (--antenna-height) and "
        f"{radio.antenna_gain_db:g} dB (--antenna-gain-db). A distance under 1 m counts as 1 m."
    )
    remarks.append(
        f"Assumed transmitters at {radio.max_power_dbm:g} dBm (--max-power-dbm), noise of "
        f"{radio.noise_dbm_per_hz:g} dBm/Hz (--noise-dbm-per-hz) over {radio.bandwidth_mhz:g} MHz "
        f"(--bandwidth-mhz), an SNR gap of {10 * np.log10(instance.snr_gap):.3g} dB (--snr-gap-db) "
        f"and {'' if radio.power_control else 'no '}power control (--power-control)."
    )
    names = tuple(f"{labels[first]} to {labels[second]}" for first, second in links)
    return dataclasses.replace(instance, labels=names)


def _links(positions: Positions, reach: float, remarks: list[str]) -> Ints:
    links = _nearest_pairs(positions.points, reach * (1 + TOLERANCE))
    if not len(links):
        raise InputError(f"no two nodes on different spots are within --range {reach:g}")
    remarks.append(
        f"Made {counted(len(links), 'link')} by pairing the nearest free nodes first. The node "
        "that comes first in the file is the transmitter."
    )
    unpaired = np.setdiff1d(np.arange(len(positions.points)), links)
    if lonely := [positions.labels[at] for at in unpaired]:
        remarks.append(
            f"Warning: left out {counted(len(lonely), 'node')} with no free node within "
            f"{reach:g} m: {listed(lonely, 100)}."
        )
    return links


def _nearest_pairs(points: Floats, reach: float) -> Ints:
    """Greedy matching by distance, in memory that is linear in the number of nodes.

    Two nodes that are each other's nearest belong to it, so we follow nearest neighbours until
    such a pair appears.
    """
    free, links = np.ones(len(points), dtype=np.bool_), []
    for start in range(len(points)):
        chain = [start] if free[start] else []
        while chain:
            distances = np.sqrt(((points - points[chain[-1]]) ** 2).sum(axis=1))
            distances[~free | (distances == 0)] = np.inf
            nearest = int(distances.argmin())
            if distances[nearest] > reach:
                free[chain.pop()] = False
            elif chain[-2:-1] == [nearest]:
                links.append(sorted([chain.pop(), chain.pop()]))
                free[links[-1]] = False
            else:
                chain.append(nearest)
    return np.array(sorted(links), dtype=np.int64).reshape(-1, 2)


class RateSettings(Powers, frozen=True):
    snr_gap_db: Annotated[Decibels, about("the SNR gap Γ")] = 0
    power_control: Annotated[bool, about("let links use any share of their full power")] = False


def measured_links(
    found: Measurements, settings: RateSettings, remarks: list[str]
) -> SumrateInstance:
    gains = linear_gains(found, settings.power_dbm, remarks)
    if found.weights is None:
        remarks.append("Assumed unit weights.")
    remarks.append(
        f"Assumed {settings.in_words()}, an SNR gap of {settings.snr_gap_db:g} dB "
        f"(--snr-gap-db) and {'' if settings.power_control else 'no '}power control "
        "(--power-control)."
    )
    instance = SumrateInstance(
        gains=np.ascontiguousarray(gains),
        noise=linear(settings.noise_dbm),
        max_power=np.full(len(gains), linear(settings.power_dbm)),
        weights=np.ones(len(gains)) if found.weights is None else found.weights,
        snr_gap=linear(settings.snr_gap_db),
        power_control=settings.power_control,
        labels=found.labels,
    )
    return validated(instance)


FROM_POSITIONS = Importer(Radio, paired_links)
FROM_GAINS = Importer(
    RateSettings,
    measured_links,
    needs={"per_link": "is made from a matrix of links; give --per-link"},
)
