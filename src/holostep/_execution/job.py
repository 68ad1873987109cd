"""How a computation may use the machine: its budget, workers, progress reports and checkpoint."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar

from holostep._errors import BudgetError, InputError
from holostep._execution.progress import Progress
from holostep._planning.route import Route
from holostep._series.step import StepSum, sum_step

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from holostep._execution.checkpoint import SavedPass
    from holostep._execution.supervisor import Supervisor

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
            raise _unknown_option(next(iter(unknown)))
        self.max_seconds, self._workers, self._executor = max_seconds, workers, executor
        self._progress, self._checkpoint, self._keep_checkpoint = progress, checkpoint, keep_checkpoint
        self._describe: Describe | None = None
        self._supervisor: Supervisor | None = None
        self._depth = 0
        self._is_plain = workers is executor is checkpoint is None and progress in (None, False)
        if not self._is_plain or keep_checkpoint or max_seconds is not DEFAULT_MAX_SECONDS:
            self._check_options()

    def running(self, describe: Describe | None = None) -> Job:
        """`describe` names the problem for a checkpoint; without it, the call refuses one."""
        self._describe = describe
        return self

    def __enter__(self) -> Job:
        if not (self._is_plain or self._depth):
            from holostep._execution.checkpoint import Checkpoint
            from holostep._execution.supervisor import Supervisor

            checkpoint = None
            if self._checkpoint is not None:
                if self._describe is None:
                    raise _no_checkpoint_here()
                checkpoint = Checkpoint(self._checkpoint, self._describe(), self._keep_checkpoint)
            self._supervisor = Supervisor(self._workers, self._executor, self._progress, checkpoint)
        self._depth += 1
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._depth -= 1
        if self._supervisor is not None and not self._depth:
            supervisor, self._supervisor, self._describe = self._supervisor, None, None
            supervisor.close(error)

    def map(self, function: Callable[[Task], Answer], tasks: Iterable[Task], seconds: float) -> list[Answer]:
        """The answers in order. `function` is a top-level one, and `seconds` is predicted for all tasks."""
        with self:
            if self._supervisor is None:
                return [function(task) for task in tasks]
            return self._supervisor.map(function, list(tasks), seconds)

    def require_affordable(self, seconds: float, memory_bytes: float = 0.0) -> None:
        """Also tells the progress meter that this much work is to come."""
        if self._checkpoint is not None and self._supervisor is None:
            raise _no_checkpoint_here()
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
        if self._supervisor is not None:
            self._supervisor.meter.expect(seconds)

    def saved_pass(self, route: Route) -> SavedPass | None:
        """What the checkpoint holds of this route, if there is a checkpoint."""
        return None if self._supervisor is None else self._supervisor.saved_pass(route)

    def step_sums(self, passes: Sequence[tuple[Route, SavedPass | None]]) -> Iterator[StepSum]:
        """The sums of the steps of each route in turn, but for those that are saved. Use it inside `with`."""
        routes = [route for route, _ in passes]
        self.require_affordable(sum([route.seconds for route in routes]), max(map(_bytes, routes), default=0))
        if self._supervisor is not None:
            return self._supervisor.step_sums(passes)
        return (sum_step(task) for route in routes for task in route.tasks())

    def _check_options(self) -> None:
        limit, workers, path = self.max_seconds, self._workers, self._checkpoint
        if limit is not None and (isinstance(limit, bool) or not isinstance(limit, Real) or not limit > 0):
            raise InputError(f"max_seconds must be a positive number, or None for no limit, not {limit!r}.")
        if workers is not None:
            if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
                raise InputError(f"workers must be a whole number, 1 or more, not {workers!r}.")
            self._workers = int(workers)
        executor: Any = self._executor
        if hasattr(executor, "get_executor"):  # a Dask client, whose own futures are of another kind
            self._executor = executor.get_executor()
        elif executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise InputError(
                f"executor must be an instance of concurrent.futures.Executor, not {executor!r}."
            )
        if not (self._progress is None or isinstance(self._progress, bool) or callable(self._progress)):
            raise InputError(f"progress must be True, False or a callable, not {self._progress!r}.")
        if path is not None and not (isinstance(path, str | os.PathLike) and os.fspath(path)):
            raise InputError(f"checkpoint must be the path of a file, not {path!r}.")
        if self._keep_checkpoint and path is None:
            raise InputError("keep_checkpoint needs a checkpoint to keep. Add checkpoint=path.")


def _unknown_option(name: str) -> TypeError:
    return TypeError(
        f"unexpected keyword argument {name!r}; besides its own arguments, "
        f"this call takes {', '.join(Options.__annotations__)}"
    )


def _no_checkpoint_here() -> InputError:
    return InputError("This computation cannot be resumed from a checkpoint. Leave out checkpoint=.")


def _bytes(route: Route) -> float:
    operator = route.operator
    order = max(len(operator.p2), len(operator.p1) + 1, len(operator.p0) + 2)
    return route.working_bits / 8 * _NUMBERS_ALIVE * max(1, order / 4)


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
