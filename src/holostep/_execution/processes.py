"""The processes behind `workers=n`: fresh interpreters that answer calls over their standard streams.

`multiprocessing` either forks, which is unsafe beside threads, or runs the user's script again, which needs
an `if __name__` guard. Its workers also outlive a parent that is killed. These end when their input does.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from holostep._execution.shipping import answer_call

_READY = b"holostep worker ready\n"
_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[1:]; import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"from {__name__} import serve; serve()"
)


class Processes:
    """Each thread feeds one process, which it starts when it first needs it and again if it has died."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "holostep", _block_interrupts)
        self._by_thread: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._closed = threading.Lock(), False

    def submit(self, call: bytes) -> Future[bytes]:
        return self._threads.submit(self._ask, call)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._by_thread.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._by_thread.values():
            _reap(process)

    def _ask(self, call: bytes) -> bytes:
        process = self._by_thread.get(threading.get_ident()) or self._start()
        assert process.stdin is not None and process.stdout is not None
        try:
            pickle.dump(call, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                del self._by_thread[threading.get_ident()]
            status = _reap(process)
            ending = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            raise ChildProcessError(f"the process {ending}") from None

    def _start(self) -> subprocess.Popen[bytes]:
        if not sys.executable or getattr(sys, "frozen", False):
            raise ChildProcessError("this program has no Python interpreter to start")
        search_path = [*map(str, sys.path), str(Path(__file__).parents[2])]
        with self._lock:
            if self._closed:
                raise ChildProcessError("the call has ended")
            process = self._by_thread[threading.get_ident()] = subprocess.Popen(
                [sys.executable, "-c", _BOOTSTRAP, *search_path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
        for line in process.stdout or ():  # skips whatever a site's start-up files print
            if line.endswith(_READY):
                break
        return process


def _block_interrupts() -> None:
    """A process inherits this from the thread that starts it, so Ctrl-C reaches the caller alone."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _reap(process: subprocess.Popen[bytes]) -> int:
    with contextlib.suppress(OSError), process:  # closes the pipes
        process.kill()
    return process.wait()


def serve() -> None:
    """The life of a worker."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the caller is gone, so even a running call is of no use

    threading.Thread(target=listen, daemon=True).start()
    try:
        answers.write(_READY)
        while True:
            answers.flush()
            pickle.dump(answer_call(calls.get()), answers)
    finally:
        os._exit(1)
