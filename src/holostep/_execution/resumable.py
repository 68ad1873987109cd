"""Sums a step so that it can stop after any chunk of terms, and go on in another process."""

import dataclasses
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from holostep._execution.keys import series_key
from holostep._series.start import Basis, InitialValues
from holostep._series.step import StepSum, StepTask, sum_step
from holostep._series.summation import Summation

#: The fields of the `SumState` of each series of a step that has begun, by `series_key`.
PartialSums = dict[str, dict[str, Any]]

_SETUP_SHARE = 0.05  # of a shift, at most


class Leg(NamedTuple):
    """A step with its predicted cost. It has a `key` if there is a checkpoint."""

    task: StepTask
    seconds: float
    terms: float
    key: str = ""


def resume_step(
    task: StepTask,
    saved: PartialSums,
    after_chunk: Callable[[PartialSums], None],
    prepare: Callable[[Summation], None] | None = None,
) -> StepSum:
    """`after_chunk` gets a copy of the state that it may keep, and may raise to stop the sum."""
    sums: PartialSums = {}

    def drive(summation: Summation) -> None:
        key = series_key(summation, len(sums))
        if key in saved:
            summation.state = dataclasses.replace(summation.state, **_copied(saved[key]))
        if prepare is not None:
            prepare(summation)
        sums[key] = _snapshot(summation)
        while not summation.state.done:
            summation.advance()
            sums[key] = _snapshot(summation)
            after_chunk(dict(sums))

    return sum_step(task, drive)


def share_done(leg: Leg, sums: PartialSums) -> float:
    """Roughly, for the progress report."""
    start, forms = leg.task.start, leg.task.forms
    both = isinstance(start, Basis) or (isinstance(start, InitialValues) and start.value and start.derivative)
    series = 2 if both and forms and (len(forms) > 1 or forms[0].stride > 1) else 1
    shares = [1.0 if x.get("done") else min(x.get("index", 0) / leg.terms, 1.0) for x in sums.values()]
    return sum(shares) / max(series, len(shares))


class Shift(NamedTuple):
    """A worker's turn at a long step."""

    task: StepTask
    sums: PartialSums
    seconds: float


class _ShiftOver(Exception):
    pass


def work_shift(shift: Shift) -> tuple[StepSum | None, PartialSums]:
    """The sum, if the time was enough for it, and the state reached."""
    began = deadline = time.monotonic()
    reached = shift.sums

    def prepare(summation: Summation) -> None:
        nonlocal deadline
        if deadline == began and not summation.state.done:
            deadline += max(shift.seconds, (time.monotonic() - began) / _SETUP_SHARE)

    def after_chunk(sums: PartialSums) -> None:
        nonlocal reached
        reached = sums
        if time.monotonic() > deadline:
            raise _ShiftOver

    try:
        return resume_step(shift.task, shift.sums, after_chunk, prepare), reached
    except _ShiftOver:
        return None, reached


def _snapshot(summation: Summation) -> dict[str, Any]:
    state = summation.state
    return _copied({field.name: getattr(state, field.name) for field in dataclasses.fields(state)})


def _copied(value: Any) -> Any:
    """Copies the containers, and shares the numbers."""
    if isinstance(value, dict):
        return {name: _copied(item) for name, item in value.items()}
    return [_copied(item) for item in value] if isinstance(value, list) else value
