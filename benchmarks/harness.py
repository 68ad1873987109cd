"""Timing and reporting for the benchmarks. A `bench_*.py` file yields rows from `rows(long)`."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path


@dataclass(frozen=True)
class Row:
    """One measurement. `met` is None where there is no target."""

    work: str
    against: str
    measured: str
    target: str = ""
    met: bool | None = None


def best_seconds(call: Callable[[], object], budget: float = 1.0, most: int = 200) -> float:
    """The best of up to `most` runs within about `budget` seconds, as the C++ baseline times itself."""
    best, spent = float("inf"), 0.0
    for _ in range(most):
        began = time.perf_counter()
        call()
        seconds = time.perf_counter() - began
        best, spent = min(best, seconds), spent + seconds
        if spent >= budget:
            break
    return best


def in_turns(*timers: Callable[[], float], budget: float = 6.0) -> list[float]:
    """The least of each timer's seconds. They take turns, so that a slow spell of the machine hits all alike."""
    best, began = [float("inf")] * len(timers), time.perf_counter()
    while time.perf_counter() - began < budget:
        best = [min(old, timer()) for old, timer in zip(best, timers)]
    return best


def side_by_side(*calls: Callable[[], object], budget: float = 4.0) -> list[float]:
    return in_turns(*(partial(best_seconds, call, 0.2) for call in calls), budget=budget)


def peak_megabytes() -> float:
    try:  # on Linux, ru_maxrss starts from that of the parent process
        with open("/proc/self/status") as status:
            return next(1024 * int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1e6
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # bytes on macOS


def in_own_process(module: str, call: str) -> tuple[float, float]:
    """The best seconds of a call of that module, and the peak megabytes of a process that does nothing else."""
    script = (
        f"import harness; from {module} import *; "
        f"print(harness.best_seconds(lambda: {call}), harness.peak_megabytes())"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parent, text=True)
    seconds, megabytes = map(float, output.split())
    return seconds, megabytes


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def faster(work: str, against: str, ours: float, theirs: float, at_least: float | None = None) -> Row:
    """A row whose target is to be `at_least` times as fast as the peer."""
    ratio = theirs / ours
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    measured = f"{shown}× faster ({seconds_text(ours)} to {seconds_text(theirs)})"
    if at_least is None:
        return Row(work, against, measured)
    return Row(work, against, measured, f"{at_least:,g}× faster", ratio >= at_least)


def within(work: str, against: str, ours: float, theirs: float, at_most: float | None = None) -> Row:
    """A row whose target is to take `at_most` times the time of the peer."""
    ratio = ours / theirs
    measured = f"{ratio:.3g}× the time ({seconds_text(ours)} to {seconds_text(theirs)})"
    if at_most is None:
        return Row(work, against, measured)
    return Row(work, against, measured, f"at most {at_most:g}×", ratio <= at_most)
