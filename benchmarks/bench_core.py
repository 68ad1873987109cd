"""One evaluation against mpmath, the C++ baseline, and our own other plans.

Every time is that of a whole call on a fresh equation, with planning and proof.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from unittest import mock

from baseline import run_baseline
from harness import Row, best_seconds, faster, in_own_process, in_turns, side_by_side, within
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


def direct_term_by_term() -> None:
    with mock.patch("holostep._planning.cost._LEAST_SPLITTING_BITS", math.inf):
        airy(-2000, 50, "direct")


def against_baseline(digits: int, long_energy: bool, *others: Callable[[], object]) -> list[float]:
    """The seconds of `evaluate`, of the baseline, and of any other calls."""
    v, values = potential(digits, long_energy), {}

    def ours() -> None:
        values["ours"] = quartic(v, digits).value

    def baseline() -> float:
        seconds, values["theirs"] = run_baseline(digits, long_energy)
        return seconds

    seconds = in_turns(
        partial(best_seconds, ours), baseline, *(partial(best_seconds, call) for call in others)
    )
    if not math.isclose(values["ours"], values["theirs"], rel_tol=1e-13):
        raise SystemExit(f"holostep and the baseline disagree at {digits} digits")
    return seconds


def odefun_seconds(digits: int) -> float:
    with mp.workdps(digits):
        energy = mp.sqrt(mp.mpf(9) / 8)
        return best_seconds(
            lambda: mp.odefun(lambda y, f: [f[1], (y**4 - energy) * f[0]], 0, [1, 0])(mp.sqrt(10))
        )


def rows(long: bool) -> Iterator[Row]:
    cpp = "C++ baseline"
    v = potential(200, True)
    ours, theirs, paper = against_baseline(
        200, True, lambda: hs.series_solve(10, v, "1/2", 0, digits=200, branch="-")
    )
    yield faster("Quartic, long E, 200 digits", "`mpmath.odefun`", ours, odefun_seconds(200), 2000)
    yield within("Quartic, long E, 200 digits", cpp, ours, theirs, 5)
    yield within("The same by `series_solve`", cpp, paper, theirs, 2)
    for digits, long_energy, target in (
        (1000, True, 1),
        (10_000, True, 1.5),
        (100_000, True, 3),
        (10_000, False, 3),
    ):
        if long or digits < 100_000:
            ours, theirs = against_baseline(digits, long_energy)
            yield faster(
                f"Quartic, {'long E' if long_energy else 'E = 1'}, {digits:,} digits",
                cpp,
                ours,
                theirs,
                target,
            )
    ours, theirs = against_baseline(100_000, False)
    yield faster("Quartic, E = 1, 100,000 digits", cpp, ours, theirs, 10)
    if long:
        seconds, megabytes = in_own_process("bench_core", "quartic(potential(9, False), 10**6)")
        yield within("Quartic, E = 1, 1,000,000 digits", "itself at 100,000", seconds, ours, 18)
        yield Row("The same, peak memory", "", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)
    stepped, direct, plain, far = side_by_side(
        lambda: airy(-2000, 50),
        lambda: airy(-2000, 50, "direct"),
        direct_term_by_term,
        lambda: airy(-20000, 50),
        budget=12,
    )
    yield faster("Airy to -2000, 50 digits", "our direct sum, by binary splitting", stepped, direct, 4)
    yield faster("The same", "our direct sum, term by term like the steps", stepped, plain, 4)
    yield within("Airy to -20000, 50 digits", "Airy to -2000", far, stepped, 40)
    root, pi, short = side_by_side(*(partial(airy, z, 100_000) for z in ("sqrt(10)", "pi", 3)))
    yield within("Airy at √10, 100,000 digits", "the same at 3", root, short, 15)
    yield within("Airy at π, 100,000 digits", "the same at 3", pi, short)
