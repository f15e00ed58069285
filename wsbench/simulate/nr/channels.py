"""Each slot's CQI, from correlated fading or from measured traces."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wsbench.core.arrays import Ints
from wsbench.core.errors import InputError
from wsbench.core.table import counted
from wsbench.families.nr.generate import draw_amplitudes, place_users, reported_cqi
from wsbench.families.nr.instance import require_size
from wsbench.readers.cqi_trace import read_cqi_trace
from wsbench.simulate.config import refuse_changes
from wsbench.simulate.nr.settings import USUAL_SLOTS, NrSimulation, usual_runs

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
    traces: tuple[str, ...] = ()  # the file of each user, if the channels are measured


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


def measured_channels(
    settings: NrSimulation, paths: Sequence[Path], remarks: list[str]
) -> Channels:
    """One trace per user. What was assumed is added to `remarks`."""
    unused = FADING_SETTINGS if settings.users == len(paths) else ("users", *FADING_SETTINGS)
    refuse_changes(settings, unused, "each --trace gives the channel of one user")
    traces = [read_cqi_trace(path, remarks) for path in paths]
    groups = traces[0].shape[1]
    for path, trace in zip(paths, traces, strict=True):
        if not trace.size:
            raise InputError(f"{path}: holds no CQI")
        if trace.shape[1] != groups:
            found = counted(trace.shape[1], "group")
            raise InputError(f"{path}: has {found}, but {paths[0]} has {groups}")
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
    replay = partial(_replayed, traces, settings.seed)
    return Channels(len(traces), sizes, slots, settings.runs or 1, replay, tuple(map(str, paths)))


def _replayed(traces: Sequence[Ints], seed: int, run: int) -> Iterator[Ints]:
    """The first run starts each trace at its first step, and later runs at random steps."""
    random = np.random.RandomState([seed, run, 1])
    starts = [int(random.random_sample() * len(trace)) if run else 0 for trace in traces]
    for slot in itertools.count():
        pairs = zip(traces, starts, strict=True)
        yield np.array([trace[(start + slot) % len(trace)] for trace, start in pairs])
