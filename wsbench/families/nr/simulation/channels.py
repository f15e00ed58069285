"""Each slot's CQI, from correlated fading or from measured traces."""

import hashlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wsbench.core.arrays import Ints
from wsbench.core.table import counted
from wsbench.families.nr.generate import draw_amplitudes, place_users, reported_cqi
from wsbench.families.nr.instance import require_size
from wsbench.families.nr.simulation.settings import USUAL_SLOTS, NrSimulation, usual_runs
from wsbench.readers.rates.options import whole_cqi
from wsbench.readers.rates.traces import traces_of_users
from wsbench.simulation.definition import Inputs, refuse_changes

FADING_SETTINGS = (
    "edge_snr_db",
    "path_loss_exponent",
    "shadowing_db",
    "correlation",
    "time_correlation",
)
_DRAWN_AT_ONCE = 50_000  # amplitudes


@dataclass(frozen=True)
class Channels:
    users: int
    group_sizes: Ints
    slots: int
    runs: int
    cqi: Callable[[int], Iterator[Ints]]  # from a run's number: [user][group], slot after slot
    digest: str = ""  # of the traces, if the channels are measured


def faded_channels(settings: NrSimulation) -> Channels:
    slots = settings.slots or USUAL_SLOTS
    runs = settings.runs or usual_runs(slots)
    return Channels(settings.users, settings.group_sizes, slots, runs, partial(_faded, settings))


def _faded(settings: NrSimulation, run: int) -> Iterator[Ints]:
    """Each amplitude is a first-order autoregressive process, which stays Rayleigh."""
    random = np.random.RandomState([settings.seed, run, 1])
    mean_snr_db, amplitudes = place_users(settings, random), draw_amplitudes(settings, random)
    kept = settings.time_correlation
    while True:
        block = draw_amplitudes(settings, random, 1 + _DRAWN_AT_ONCE // amplitudes.size).copy()
        for slot in range(block.shape[1]):
            amplitudes = kept * amplitudes + math.sqrt(1 - kept**2) * block[:, slot]
            block[:, slot] = amplitudes
        yield from reported_cqi(settings, mean_snr_db, block)


def measured_channels(settings: NrSimulation, inputs: Inputs) -> Channels:
    """What was assumed is added to the remarks."""
    paths, remarks = inputs.traces, inputs.remarks
    found, share_clock = traces_of_users(paths, inputs.trace_options, remarks)
    traces = [whole_cqi(one, remarks) for one in found]
    unused = FADING_SETTINGS if settings.users == len(traces) else ("users", *FADING_SETTINGS)
    refuse_changes(settings, unused, "--trace gives the channel of each user")
    groups = traces[0].shape[1]
    require_size(len(traces), groups)
    sizes = settings.group_sizes
    if len(sizes) != groups:
        reason = f"it gives {counted(len(sizes), 'group')}, and the traces have {groups}"
        refuse_changes(settings, ["blocks"], reason)
        sizes = np.full(groups, settings.group_size)
        blocks = counted(settings.group_size, "resource block")
        remarks.append(f"Each column of a trace is taken as a group of {blocks} (--group-size).")
    shortest = min(map(len, traces))
    slots = settings.slots or shortest
    if slots > shortest:
        remarks.append(f"A trace starts again at its end; the shortest has {shortest:,} steps.")
    elif slots < max(map(len, traces)) and not settings.slots:
        remarks.append(f"A run has {counted(slots, 'slot')}, as the shortest trace has (--slots).")
    replay = partial(_replayed, traces, share_clock, settings.seed)
    digest = hashlib.sha256(repr([trace.tolist() for trace in traces]).encode()).hexdigest()
    return Channels(len(traces), sizes, slots, settings.runs or 1, replay, digest)


def _replayed(traces: Sequence[Ints], share_clock: bool, seed: int, run: int) -> Iterator[Ints]:
    """The first run starts each trace at its first step, and later runs at random steps."""
    random = np.random.RandomState([seed, run, 1])
    starts = [int(random.random_sample() * len(trace)) if run else 0 for trace in traces]
    if share_clock:
        starts = starts[:1] * len(traces)
    for slot in itertools.count():
        pairs = zip(traces, starts, strict=True)
        yield np.array([trace[(start + slot) % len(trace)] for trace, start in pairs])
