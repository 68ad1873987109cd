"""Two workers against one, and the cost of a checkpoint. Times are of whole calls, with starting the workers."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator

from harness import Row, faster, in_turns, within
from mpmath import mp

import holostep as hs

LEAST_SECONDS = 10.0
Call = Callable[..., hs.Evaluation]


def far_airy(size: float) -> tuple[str, Call]:
    z = -round(20 * size ** (2 / 3)) * 1000
    psi = hs.Equation(1, 0, "-z").solution(at=0, value=1, derivative=0)
    return f"Airy to z = {z:,}, 50 digits", lambda **options: psi.evaluate(z, 50, **options)


def long_energy(size: float) -> tuple[str, Call]:
    digits = round(20 * size**0.4) * 1000
    with mp.workdps(digits + 10):
        energy = mp.sqrt(mp.mpf(9) / 8)
    psi = hs.Equation(1, 0, [energy, 0, 0, 0, -1]).solution(at=0, value=1, derivative=0)
    work = f"Quartic, long E, {digits:,} digits, 4 steps"
    return work, lambda **options: psi.evaluate(3, digits, steps=4, **options)


def one_sum(size: float) -> tuple[str, Call]:
    digits = round(20 * size) * 100_000
    psi = hs.Equation.standard(v=["-1/4", 0, "1/4"], nu_plus="1/2", nu_minus=0).frobenius(at=0, branch="-")
    work = f"Quartic, E = 1, {digits:,} digits, one sum"
    return work, lambda **options: psi.evaluate(10, digits, method="direct", **options)


def timed(call: Call, **options: object) -> tuple[float, hs.Evaluation]:
    began = time.perf_counter()
    result = call(**options)
    return time.perf_counter() - began, result


def compared(job: Callable[[float], tuple[str, Call]], target: float | None, long: bool) -> Iterator[Row]:
    """Enlarges the job, whose time is about proportional to `size`, until one worker needs long enough."""
    size, alone = 0.25, 0.0
    while alone < LEAST_SECONDS:
        size *= 1.3 * LEAST_SECONDS / alone if alone else 1
        work, call = job(size)
        alone, expected = timed(call)

    def seconds_with(**options: object) -> float:
        seconds, result = timed(call, **options)
        if result.value != expected.value:
            raise SystemExit(f"{work}: the value changes with {', '.join(options)}")
        return seconds

    # They are timed in turns, as the speed of a shared machine drifts.
    shared, again = in_turns(lambda: seconds_with(workers=2), seconds_with, budget=2.2 * alone)
    alone = min(alone, again)
    yield faster(f"{work}, two workers", "one worker", shared, alone, target)
    if long and job is far_airy:
        with tempfile.TemporaryDirectory() as folder:
            seconds = seconds_with(checkpoint=os.path.join(folder, "run.checkpoint"))
        yield within(f"{work}, with a checkpoint", "without", seconds, alone)


def rows(long: bool) -> Iterator[Row]:
    target = 1.6 if (os.cpu_count() or 1) > 1 else None
    yield from compared(far_airy, target, long)
    if long:
        yield from compared(long_energy, target, long)
        yield from compared(one_sum, None, long)
