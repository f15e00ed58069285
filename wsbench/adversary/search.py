"""Simulated annealing over instances, toward a low ratio. A family supplies only the moves."""

import itertools
import math
import threading
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wsbench.adversary.shrinking import shrinking
from wsbench.adversary.trials import Judge, Trial
from wsbench.core.instance import Instance
from wsbench.core.mutation import Move, Random

_START_SHARE = 0.1  # of the budget, for the instances that the search starts from
_PROOF_SHARE = 0.3  # at most, for proving new records
_FIRST_CYCLE, _GROWTH = 150, 1.3  # steps of one cooling, and how each is longer than the last
_HOT, _COLD = 0.03, 0.001  # a step that raises the ratio by this share is taken one time in e
_SEEDS_OF_A_STEP, _SEEDS_OF_A_RECORD = 4, 24  # for a solver whose value depends on its seed
_SEEDS_TO_TELL = 4


class Start(NamedTuple):
    instance: Instance
    moves: Sequence[Move]


class _Point(NamedTuple):
    trial: Trial
    moves: Sequence[Move]


class Search:
    """What the threads share. `worst` is sound at every moment, so it survives a Ctrl-C."""

    def __init__(self, starts: Iterator[Start], budget: float, seed: int) -> None:
        self.budget, self.seed = budget, seed
        self.worst: Trial | None = None  # with a proven optimum, or a failure
        self.worst_start: Trial | None = None
        self.evaluations = 0
        self.uses_seed = False
        self.stop = threading.Event()
        self._starts, self._points = starts, list[_Point]()
        self._starting: set[int] = set()  # the threads that are trying starts
        self._record: _Point | None = None
        self._began: float | None = None  # loading and compiling are not part of the budget
        self._lock = threading.Lock()

    @property
    def start_count(self) -> int:
        return len(self._points)

    @property
    def elapsed(self) -> float:
        return 0.0 if self._began is None else time.monotonic() - self._began

    def _is_over(self, share: float = 1.0) -> bool:
        return self.stop.is_set() or self.elapsed >= share * self.budget

    def work(self, judge: Judge, number: int) -> None:
        random = np.random.default_rng([self.seed, number])
        try:
            self._starting.add(number)
            self._try_starts(judge)
            self._starting.remove(number)
            self._anneal(judge, random)
        except _FailedError as found:
            self._shrink(judge, found.trial)

    def _try_starts(self, judge: Judge) -> None:
        while not self._is_over(_START_SHARE if self._points else 1):
            with self._lock:
                start = next(self._starts, None)
            if start is None:
                return
            if self._began is None:
                self._counted(judge.estimate(start.instance, [0]))
                self._began = self._began or time.monotonic()
            trial = self._prove(judge, start)
            with self._lock:
                if trial.proven:
                    self._points.append(_Point(trial, start.moves))
                    self.worst_start = min(self.worst_start or trial, trial, key=_ratio)

    def _anneal(self, judge: Judge, random: Random) -> None:
        proving = 0.0
        for cycle in itertools.count():
            if self._is_over() or not (point := self._restart(random)):
                return
            lowest, steps = None, int(_FIRST_CYCLE * _GROWTH**cycle)
            for step in range(steps):
                point = self._step(judge, point, _HOT * (_COLD / _HOT) ** (step / steps), random)
                if self._beats_record(point) and (
                    not lowest or point.trial.ratio < lowest.trial.ratio
                ):
                    lowest = point
                is_last = self._is_over() or step == steps - 1
                if (
                    lowest
                    and not self.stop.is_set()
                    and (is_last or proving < _PROOF_SHARE * self.elapsed)
                ):
                    began = time.monotonic()
                    proven = self._prove(judge, Start(lowest.trial.instance, lowest.moves))
                    point = _Point(proven, point.moves) if point is lowest else point
                    lowest, proving = None, proving + time.monotonic() - began
                if is_last:
                    break

    def _restart(self, random: Random) -> _Point | None:
        """From the record or from a start, with equal chance. Bad starts are likelier."""
        while not self._points and self._starting and not self._is_over():  # in another thread
            time.sleep(0.01)
        points = [point for point in self._points if point.moves]
        if not points:
            return None
        if self._record and self._record.moves and random.random() < 0.5:
            return self._record
        points.sort(key=lambda point: point.trial.ratio)
        return points[int(len(points) * random.random() ** 3)]

    def _step(self, judge: Judge, point: _Point, temperature: float, random: Random) -> _Point:
        instance = point.trial.instance
        for _ in range(random.geometric(0.55)):
            move = point.moves[int(random.integers(len(point.moves)))]
            tries = (move(instance, random) for _ in range(5))
            instance = next(filter(None, tries), instance)
        # Fresh seeds on every step, so that the search cannot learn the bad luck of a few.
        seeds = random.integers(2**31, size=_SEEDS_OF_A_STEP).tolist() if self.uses_seed else [0]
        trial = self._counted(judge.estimate(instance, seeds))
        allowed = point.trial.ratio * (1 - temperature * math.log(1 - random.random()))
        return _Point(trial, point.moves) if trial.ratio <= allowed else point

    def _beats_record(self, point: _Point) -> bool:
        return not self._record or point.trial.ratio < self._record.trial.ratio

    def _prove(self, judge: Judge, start: Start) -> Trial:
        instance, seconds = start.instance, max(self.budget / 4, 1.0)
        seeds = range(_SEEDS_OF_A_RECORD if self.uses_seed else _SEEDS_TO_TELL)
        trial = self._counted(judge.prove(instance, seeds, seconds))
        if trial.varies and len(seeds) < _SEEDS_OF_A_RECORD:
            self.uses_seed = True
            return self._prove(judge, start)
        with self._lock:
            proven = _Point(trial, start.moves)
            if trial.proven and self._beats_record(proven) and not self.stop.is_set():
                self._record, self.worst = proven, trial
        return trial

    def _counted(self, trial: Trial) -> Trial:
        with self._lock:
            self.evaluations += 1
        if trial.failure:
            raise _FailedError(trial)
        return trial

    def _shrink(self, judge: Judge, failed: Trial) -> None:
        with self._lock:
            if self.stop.is_set():  # another thread has a failure, or we stopped the solver
                return
            self.stop.set()
            self.worst = failed
        for smaller in shrinking(judge, failed):
            self.worst = smaller


class _FailedError(Exception):
    def __init__(self, trial: Trial) -> None:
        self.trial = trial


def _ratio(trial: Trial) -> float:
    return trial.ratio
