"""What stays open for the length of one call: its workers, its progress meter and its checkpoint."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from holostep._execution.checkpoint import Checkpoint, SavedPass
from holostep._execution.keys import answer_key
from holostep._execution.progress import Bar, Meter, Progress
from holostep._execution.tracking import TrackedLeg, legs_of
from holostep._planning.route import Route
from holostep._series.step import StepSum, sum_step

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from holostep._execution.workers import Workers

# All in predicted seconds.
_WORTH_SENDING = 0.02
_WORTH_STARTING = 0.7  # a worker process takes about a third of this to start
_WORTH_TRACKING = 0.005
_GROUP_SECONDS = 0.05


class Supervisor:
    def __init__(
        self,
        workers: int | None,
        executor: Executor | None,
        progress: Callable[[Progress], object] | bool | None,
        checkpoint: Checkpoint | None,
    ) -> None:
        self._count, self._executor, self.checkpoint = workers, executor, checkpoint
        self._workers: Workers | None = None
        self._forgone = 0.0  # the work done here that workers could have shared
        self._bar = Bar() if progress is True and Bar.is_visible() else None
        self.meter = Meter(progress if callable(progress) else self._bar or (lambda _: None))

    def close(self, error: BaseException | None) -> None:
        with ExitStack() as closing:  # runs all of these, last first, whatever one of them raises
            if self._bar is not None:
                closing.callback(self._bar.close)
            if (checkpoint := self.checkpoint) is not None:
                closing.push(lambda _, later, __: checkpoint.close(error or later))
            if self._workers is not None:
                closing.callback(self._workers.close)
            if error is None:
                self.meter.finish()

    def _is_worth_sharing(self, seconds: float) -> bool:
        if seconds < _WORTH_SENDING or (self._executor is None and (self._count or 1) == 1):
            return False
        is_ready = self._executor is not None or self._workers is not None
        return is_ready or self._forgone + seconds >= _WORTH_STARTING

    def saved_pass(self, route: Route) -> SavedPass | None:
        if self.checkpoint is None or route.seconds == math.inf:
            return None
        saved = SavedPass(self.checkpoint, route)
        if saved.is_finished:
            self.meter.expect(route.seconds)
            self.meter.skip(route.seconds)
        return saved

    def step_sums(self, passes: Sequence[tuple[Route, SavedPass | None]]) -> Iterator[StepSum]:
        seconds, streams = 0.0, []
        for route, saved in passes:
            legs, done = legs_of(route), 0.0
            if saved is not None:
                done = sum(leg.seconds for leg in islice(legs, saved.steps_done))
                legs = saved.with_keys(legs)
            self.meter.skip(done)
            seconds += route.seconds - done
            streams.append(legs)
        legs, runs = chain(*streams), [run for route, _ in passes for run in route.runs]
        divisible = len(runs) > 1 or any(run.count > 1 or run.estimate.splitting for run in runs)
        if divisible and (workers := self._workers_for(seconds)) is not None:
            from holostep._execution.side_by_side import SideBySide

            yield from SideBySide(legs, seconds, workers, self.meter, self.checkpoint)
            return
        for leg in legs:
            if leg.seconds > _WORTH_TRACKING:
                yield TrackedLeg(leg, self.meter, self.checkpoint).sum_here()
            else:
                step = sum_step(leg.task)
                self.meter.add(leg.seconds)
                yield step

    def map(self, function: Callable[[Any], Any], tasks: Sequence[Any], seconds: float) -> list[Any]:
        self.meter.expect(seconds)
        checkpoint = self.checkpoint
        if checkpoint is None or not tasks:
            return list(self._answers(function, tasks, seconds))
        keys, each = [answer_key(function, task) for task in tasks], seconds / len(tasks)
        answers = [checkpoint.answers.get(key or "") for key in keys]
        missing = [k for k, answer in enumerate(answers) if answer is None]
        self.meter.skip(each * (len(tasks) - len(missing)))
        for k, answer in zip(
            missing, self._answers(function, [tasks[k] for k in missing], each * len(missing))
        ):
            answers[k] = answer
            checkpoint.note_answer(keys[k], answer)
        return answers

    def _answers(self, function: Callable[[Any], Any], tasks: Sequence[Any], seconds: float) -> Iterator[Any]:
        workers = self._workers_for(seconds) if len(tasks) > 1 else None
        size = 1
        if workers is not None:
            size = max(1, int(len(tasks) * min(_GROUP_SECONDS / seconds, 0.5 / workers.width)))
        groups = ((function, tasks[k : k + size]) for k in range(0, len(tasks), size))
        for group in (map if workers is None else workers.map)(_map_group, groups):
            yield from group
            self.meter.add(seconds * len(group) / len(tasks))

    def _workers_for(self, seconds: float) -> Workers | None:
        if not self._is_worth_sharing(seconds):
            self._forgone += seconds if seconds >= _WORTH_SENDING else 0.0
            return None
        if self._workers is None:
            from holostep._execution.workers import Workers

            self._workers = Workers(self._count, self._executor)
        return self._workers


def _map_group(group: tuple[Callable[[Any], Any], Sequence[Any]]) -> list[Any]:
    function, tasks = group
    return [function(task) for task in tasks]
