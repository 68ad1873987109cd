"""One evaluation against mpmath, the C++ baseline, and our own other plans.

Every time is that of a whole call on a fresh equation, with planning and proof.
"""

import math
from collections.abc import Iterator
from unittest import mock

from baseline import run_baseline
from harness import Row, best_seconds, faster, in_own_process, within
from mpmath import mp

import holostep as hs


def potential(digits: int, long_energy: bool) -> list:
    """v of the quartic oscillator in z = y², with the baseline's energy: 1, or √(9/8) to full length."""
    with mp.workdps(digits + 10):
        return [-(mp.sqrt(mp.mpf(9) / 8) if long_energy else mp.mpf(1)) / 4, 0, "1/4"]


def quartic(v: list, digits: int) -> hs.Evaluation:
    return (
        hs.Equation.standard(v=v, nu_plus="1/2", nu_minus=0).frobenius(at=0, branch="-").evaluate(10, digits)
    )


def airy(z: object, digits: int, method: str = "auto") -> hs.Evaluation:
    return hs.Equation(1, 0, [0, -1]).solution(at=0, value=1, derivative=0).evaluate(z, digits, method=method)


def against_baseline(digits: int, long_energy: bool) -> tuple[float, float]:
    v = potential(digits, long_energy)
    theirs, value = run_baseline(digits, long_energy)
    results = []
    ours = best_seconds(lambda: results.append(quartic(v, digits)))
    if not math.isclose(results[-1].value, value, rel_tol=1e-13):
        raise SystemExit(f"holostep and the baseline disagree at {digits} digits")
    return ours, theirs


def odefun_seconds(digits: int) -> float:
    with mp.workdps(digits):
        energy = mp.sqrt(mp.mpf(9) / 8)
        return best_seconds(
            lambda: mp.odefun(lambda y, f: [f[1], (y**4 - energy) * f[0]], 0, [1, 0])(mp.sqrt(10))
        )


def rows(long: bool) -> Iterator[Row]:
    cpp = "C++ baseline"
    ours, theirs = against_baseline(200, True)
    yield faster("Quartic, long E, 200 digits", "`mpmath.odefun`", ours, odefun_seconds(200), 2000)
    yield within("Quartic, long E, 200 digits", cpp, ours, theirs, 5)
    v = potential(200, True)
    ours = best_seconds(lambda: hs.series_solve(10, v, "1/2", 0, digits=200, branch="-"))
    yield within("The same by `series_solve`", cpp, ours, theirs, 2)
    yield faster("Quartic, long E, 1,000 digits", cpp, *against_baseline(1000, True), 1)
    yield faster("Quartic, long E, 10,000 digits", cpp, *against_baseline(10_000, True), 1.5)
    if long:
        yield faster("Quartic, long E, 100,000 digits", cpp, *against_baseline(100_000, True), 3)
    yield faster("Quartic, E = 1, 10,000 digits", cpp, *against_baseline(10_000, False), 3)
    ours, theirs = against_baseline(100_000, False)
    yield faster("Quartic, E = 1, 100,000 digits", cpp, ours, theirs, 10)
    if long:
        seconds, megabytes = in_own_process("bench_core", "quartic(potential(9, False), 10**6)")
        yield within("Quartic, E = 1, 1,000,000 digits", "itself at 100,000", seconds, ours, 18)
        yield Row("The same, peak memory", "", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)
    stepped = best_seconds(lambda: airy(-2000, 50))
    direct = best_seconds(lambda: airy(-2000, 50, "direct"))
    yield faster("Airy to -2000, 50 digits", "our direct sum, by binary splitting", stepped, direct, 4)
    with mock.patch("holostep._planning.cost._LEAST_SPLITTING_BITS", math.inf):
        direct = best_seconds(lambda: airy(-2000, 50, "direct"))
    yield faster("The same", "our direct sum, term by term", stepped, direct, 4)
    yield within(
        "Airy to -20000, 50 digits", "Airy to -2000", best_seconds(lambda: airy(-20000, 50)), stepped, 40
    )
    root, pi, short = (best_seconds(lambda z=z: airy(z, 100_000)) for z in ("sqrt(10)", "pi", 3))
    yield within("Airy at √10, 100,000 digits", "the same at 3", root, short, 15)
    yield within("Airy at π, 100,000 digits", "the same at 3", pi, short)
