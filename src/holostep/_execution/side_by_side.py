"""Sums the steps of a route in workers, and gives them back in order.

Short steps travel in batches. A long one is summed in shifts of a second or so: between them its state
comes back for the checkpoint, and the step with the most work left goes next, which evens out the load.
"""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from holostep._execution.checkpoint import Checkpoint
from holostep._execution.progress import Meter
from holostep._execution.resumable import Leg, Shift, work_shift
from holostep._execution.shared_jumps import SharedJumps
from holostep._execution.tracking import TrackedLeg
from holostep._execution.workers import Call, Workers
from holostep._series.step import StepSum, StepTask, sum_step

_SHORTEST_BATCH, _LONGEST_BATCH = 0.005, 0.15  # predicted seconds
_SHORTEST_SHIFT, _LONGEST_SHIFT = 0.4, 3.0
_LOTS_PER_WORKER = 8
_DOMINANT_SHARE = 0.6


@dataclass
class _Lot:
    """A batch of short steps, or one long step. `stays` marks a step of which only the jumps travel."""

    legs: list[Leg]
    tracked: TrackedLeg | None = None
    stays: bool = False
    call: Call | None = None
    results: list[StepSum] | None = None

    @property
    def seconds_left(self) -> float:
        return self.tracked.seconds_left if self.tracked else sum(leg.seconds for leg in self.legs)


class SideBySide:
    def __init__(
        self,
        legs: Iterator[Leg],
        seconds: float,
        workers: Workers,
        meter: Meter,
        checkpoint: Checkpoint | None,
    ) -> None:
        self._seconds, self._workers, self._meter, self._checkpoint = seconds, workers, meter, checkpoint
        self._coming: Iterator[_Lot] | None = self._lots(legs)
        self._open: deque[_Lot] = deque()
        self._began = time.monotonic()

    def __iter__(self) -> Iterator[StepSum]:
        self._tend(wait=False)
        while self._open:
            head = self._open[0]
            if head.stays:
                head.results = [self._sum_here(head)]
            results = head.results
            if results is not None:
                self._open.popleft()
            self._tend(wait=results is None)
            yield from results or ()

    def _lots(self, legs: Iterator[Leg]) -> Iterator[_Lot]:
        fair = self._seconds / (_LOTS_PER_WORKER * self._workers.width)
        full, seconds = min(max(fair, _SHORTEST_BATCH), _LONGEST_BATCH), 0.0
        batch: list[Leg] = []
        for leg in legs:
            if batch and seconds + leg.seconds > full:
                yield _Lot(batch)
                batch, seconds = [], 0.0
            if leg.seconds > full:
                stays = leg.task.splitting and leg.seconds > _DOMINANT_SHARE * self._seconds
                yield _Lot([leg], TrackedLeg(leg, self._meter, self._checkpoint), stays)
            else:
                batch.append(leg)
                seconds += leg.seconds
        if batch:
            yield _Lot(batch)

    def _tend(self, wait: bool) -> None:
        """Takes in what is finished, and gives idle workers more."""
        self._workers.collect(wait)
        for lot in self._open:
            if lot.call is not None and lot.call.done:
                self._take(lot, lot.call)
        while self._coming is not None and len(self._open) < _LOTS_PER_WORKER * self._workers.width:
            if (coming := next(self._coming, None)) is None:
                self._coming = None
            else:
                self._open.append(coming)
        ready = [lot for lot in self._open if lot.call is None and lot.results is None and not lot.stays]
        if self._coming is None:
            ready.sort(key=lambda lot: -lot.seconds_left)
        busy = sum(lot.call is not None for lot in self._open)
        for lot in ready:
            # A batch may queue behind another, which hides the time it takes to travel.
            if busy < self._workers.width * (1 if lot.tracked else 2):
                lot.call, busy = self._submit(lot), busy + 1
            else:
                break

    def _submit(self, lot: _Lot) -> Call:
        if lot.tracked is None:
            return self._workers.submit(_sum_batch, [leg.task for leg in lot.legs])
        seconds = min(max((time.monotonic() - self._began) / 20, _SHORTEST_SHIFT), _LONGEST_SHIFT)
        return self._workers.submit(work_shift, Shift(lot.legs[0].task, lot.tracked.sums, seconds))

    def _take(self, lot: _Lot, call: Call) -> None:
        lot.call = None
        if lot.tracked is None:
            lot.results = call.value
            self._meter.add(lot.seconds_left)
        else:
            step, sums = call.value
            lot.results = None if step is None else [step]
            lot.tracked.note(sums, finished=step is not None)

    def _sum_here(self, lot: _Lot) -> StepSum:
        assert lot.tracked is not None
        jumps = SharedJumps(self._workers)
        step = lot.tracked.sum_here(jumps.attach, lambda: self._tend(wait=False))
        jumps.drop_guesses()
        return step


def _sum_batch(tasks: list[StepTask]) -> list[StepSum]:
    return [sum_step(task) for task in tasks]
