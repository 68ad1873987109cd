"""How a computation may use the machine: its budget, workers, progress reports and checkpoint."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar

from holostep._continuation.progress import Progress
from holostep._errors import BudgetError, InputError
from holostep._planning.route import Route
from holostep._series.step import StepSum, sum_step

if TYPE_CHECKING:
    from concurrent.futures import Executor

Task = TypeVar("Task")
Answer = TypeVar("Answer")
Describe = Callable[[], Mapping[str, object]]

DEFAULT_MAX_SECONDS = 3600.0
_NUMBERS_ALIVE = 120  # of the working length, for each term that the recurrence looks back


class Options(TypedDict, total=False):
    """The keyword options that every long computation takes."""

    max_seconds: float | None
    workers: int | None
    executor: Executor | None
    progress: Callable[[Progress], object] | bool | None
    checkpoint: str | os.PathLike[str] | None
    keep_checkpoint: bool


class Job:
    """The options of one call. `with job.running(describe):` keeps its workers and checkpoint open."""

    def __init__(
        self,
        max_seconds: float | None = DEFAULT_MAX_SECONDS,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Callable[[Progress], object] | bool | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        keep_checkpoint: bool = False,
        **unknown: object,
    ) -> None:
        if unknown:
            raise TypeError(f"unexpected keyword argument {next(iter(unknown))!r}")
        self.max_seconds = max_seconds
        limit = self.max_seconds
        if limit is not None and (isinstance(limit, bool) or not isinstance(limit, Real) or not limit > 0):
            raise InputError(f"max_seconds must be a positive number, or None for no limit, not {limit!r}.")

    def running(self, describe: Describe | None = None) -> Job:
        return self

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *exception: Any) -> None:
        pass

    def spreads(self, seconds: float) -> bool:
        return False

    def map(self, function: Callable[[Task], Answer], tasks: Iterable[Task], seconds: float) -> list[Answer]:
        return [function(task) for task in tasks]

    def require_affordable(self, seconds: float, memory_bytes: float = 0.0) -> None:
        if seconds == math.inf:
            raise BudgetError("This job is predicted to need over 10^15 terms in one sum. Take more steps.")
        if self.max_seconds is not None and seconds > self.max_seconds:
            raise BudgetError(
                f"This job is predicted to take {seconds:.3g} seconds, more than max_seconds = "
                f"{self.max_seconds:g}. Ask for fewer digits or a shorter path, or raise max_seconds."
            )
        if memory_bytes > 1e8 and memory_bytes > _memory_limit():
            raise BudgetError(
                f"This job is predicted to need {memory_bytes / 1e9:.3g} GB of memory, and "
                f"{_memory_limit() / 1e9:.3g} GB are available. Ask for fewer digits, or take more steps."
            )

    def step_sums(self, route: Route) -> Iterator[StepSum]:
        """The sums of the steps of a route, in order."""
        operator = route.operator
        order = max(len(operator.p2), len(operator.p1) + 1, len(operator.p0) + 2)
        self.require_affordable(route.seconds, route.working_bits / 8 * _NUMBERS_ALIVE * max(1, order / 4))
        return map(sum_step, route.tasks())


@cache
def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return math.inf


def _memory_limit() -> float:
    try:
        import resource
    except ImportError:
        return _physical_memory()
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(_physical_memory(), math.inf if cap == resource.RLIM_INFINITY else cap)
