"""Tells the progress meter and the checkpoint how far the steps have come."""

from collections.abc import Callable, Iterator

from holostep._execution.checkpoint import Checkpoint
from holostep._execution.progress import Meter
from holostep._execution.resumable import Leg, PartialSums, resume_step, share_done
from holostep._planning.route import Route
from holostep._series.step import StepSum
from holostep._series.summation import Summation


def legs_of(route: Route) -> Iterator[Leg]:
    estimates = (run.estimate for run in route.runs for _ in range(run.count))
    return (Leg(task, x.seconds, max(x.terms, 1.0)) for task, x in zip(route.tasks(), estimates))


class TrackedLeg:
    """A step that is long enough to be followed from within."""

    def __init__(self, leg: Leg, meter: Meter, checkpoint: Checkpoint | None) -> None:
        self.leg, self._meter, self._checkpoint = leg, meter, checkpoint
        self.sums: PartialSums = {} if checkpoint is None else checkpoint.sums.get(leg.key, {})
        self._share = share_done(leg, self.sums)
        meter.skip(self._share * leg.seconds)

    @property
    def seconds_left(self) -> float:
        return (1 - self._share) * self.leg.seconds

    def note(self, sums: PartialSums, finished: bool = False) -> None:
        self.sums = sums
        if self._checkpoint is not None:
            self._checkpoint.sums[self.leg.key] = sums
            self._checkpoint.write_if_due()
        share = 1.0 if finished else max(self._share, share_done(self.leg, sums))
        gain, self._share = share - self._share, share
        self._meter.add(gain * self.leg.seconds)

    def sum_here(
        self, prepare: Callable[[Summation], None] | None = None, between: Callable[[], None] | None = None
    ) -> StepSum:
        def after_chunk(sums: PartialSums) -> None:
            self.note(sums)
            if between is not None:
                between()

        step = resume_step(self.leg.task, self.sums, after_chunk, prepare)
        self.note(self.sums, finished=True)
        return step
