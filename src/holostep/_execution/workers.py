"""Hands calls to our own processes or to the user's executor, and tries again when a worker dies."""

import os
import queue
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any

from holostep._errors import HolostepError
from holostep._execution.processes import Processes
from holostep._execution.shipping import Shipper, Shortage, answer_call

_MOST_ATTEMPTS = 3
_MOST_WORKERS_PER_CORE = 4
_POLL_SECONDS = 0.2
_ROLL_CALL_SECONDS = 2.0
_DESERTED_SECONDS = 20.0  # how long a Dask cluster may be without workers


@dataclass(eq=False)
class Call:
    function: Callable[[Any], Any]
    argument: Any
    done: bool = False
    value: Any = None
    failures: int = 0


class Workers:
    """`width` calls can run at a time. All methods belong to one thread."""

    def __init__(self, count: int | None, executor: Executor | None) -> None:
        self._executor, self._shipper = executor, Shipper()
        self._running: dict[Future[bytes], Call] = {}
        self._finished: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()
        self._heard_at = self._roll_call_at = time.monotonic()
        cores = os.cpu_count() or 1
        if executor is None:
            self.width = min(count or 1, _MOST_WORKERS_PER_CORE * cores)
            self._processes = Processes(self.width)
        else:
            self.width = count or getattr(executor, "_max_workers", None) or _dask_threads(executor) or cores

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Call:
        call = Call(function, argument)
        self._send(call)
        return call

    def collect(self, wait: bool = True) -> None:
        """Takes in the answers that have come; if asked to, waits a moment for one."""
        try:
            self._take(self._finished.get(wait, _POLL_SECONDS))
        except queue.Empty:
            self._require_alive()
        while not self._finished.empty():
            self._take(self._finished.get())

    def value(self, call: Call) -> Any:
        while not call.done:
            self.collect()
        return call.value

    def map(self, function: Callable[[Any], Any], arguments: Iterable[Any]) -> Iterator[Any]:
        calls: deque[Call] = deque()
        for argument in arguments:
            while len(self._running) >= 2 * self.width:
                self.collect()
            calls.append(self.submit(function, argument))
            while calls and calls[0].done:
                yield calls.popleft().value
        yield from map(self.value, calls)

    def abandon(self, calls: Iterable[Call]) -> None:
        unwanted = set(calls)
        for future in [future for future, call in self._running.items() if call in unwanted]:
            del self._running[future]
            future.cancel()

    def close(self) -> None:
        """An executor is the user's, and stays open."""
        try:
            self.abandon(self._running.values())
        finally:
            if self._executor is None:
                self._processes.close()

    def _send(self, call: Call) -> None:
        packed = self._shipper.pack(call.function, call.argument)
        try:
            if self._executor is None:
                future = self._processes.submit(packed)
            else:
                future = self._executor.submit(answer_call, packed, os.urandom(8).hex())
        except Exception as error:
            raise _failure("The executor takes no tasks", error) from error
        if not self._running:
            self._heard_at = time.monotonic()
        self._running[future] = call
        future.add_done_callback(self._finished.put)

    def _take(self, future: Future[bytes]) -> None:
        self._heard_at = time.monotonic()
        call = self._running.pop(future, None)
        if call is None:
            return
        error = RuntimeError("it was cancelled") if future.cancelled() else future.exception()
        if error is None:
            try:
                call.value, call.done = self._shipper.unpack(future.result()), True
                return
            except Shortage:
                pass
        else:
            call.failures += 1
            if call.failures == _MOST_ATTEMPTS:
                raise _failure(f"A task lost its worker {_MOST_ATTEMPTS} times", error) from error
        self._send(call)

    def _require_alive(self) -> None:
        """Other executors fail their futures when the last worker dies. Dask would wait for a new one."""
        now = time.monotonic()
        if now - max(self._heard_at, self._roll_call_at) < _ROLL_CALL_SECONDS:
            return
        self._roll_call_at = now
        if _dask_threads(self._executor) != 0:
            self._heard_at = now
        elif now - self._heard_at > _DESERTED_SECONDS:
            raise HolostepError(
                f"The Dask cluster has had no worker for {_DESERTED_SECONDS:g} seconds. Start some, wait for "
                "them with client.wait_for_workers(1), and call again."
            )


def _dask_threads(executor: Executor | None) -> int | None:
    """How many tasks a Dask cluster can run at a time; None for any other executor."""
    client: Any = getattr(executor, "_client", None)
    if not hasattr(client, "nthreads"):
        return None
    try:
        return sum(client.nthreads().values())
    except Exception:  # a closed client or a lost scheduler, in many forms
        return 0


def _failure(what: str, error: BaseException) -> HolostepError:
    return HolostepError(
        f"{what} ({type(error).__name__}: {str(error).rstrip('.')}). A worker may have run out of memory, or "
        "lack holostep. Call again with fewer workers or a new executor; checkpoint= keeps the work done."
    )
