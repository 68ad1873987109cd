"""Eigenvalues and states. Every time is that of a whole call on a fresh operator, search and proof included."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from harness import Row, best_seconds, faster, in_turns, seconds_text, within
from mpmath import mp

import holostep as hs


def direct_sum_seconds(digits: int) -> float:
    """One sum out to where ψ² is 10^-digits. The energy is as long as a level, but nothing cancels at it."""
    cutoff = Fraction(math.ceil(16 * (1.5 * digits * math.log(10)) ** (1 / 3)), 16)
    with mp.workdps(digits):
        energy = mp.sqrt(mp.mpf(9) / 8)

    def call() -> hs.Evaluation:
        psi = hs.Schrodinger("x^4").equation(energy).solution(at=0, value=1, derivative=0)
        return psi.evaluate(cutoff, digits, method="direct")

    return best_seconds(call, 0.3)


def timed(work: str, call: Callable[[], object], limit: float | None = None) -> Row:
    seconds = best_seconds(call)
    if limit is None:
        return Row(work, "", seconds_text(seconds))
    return Row(work, "", seconds_text(seconds), f"at most {limit:g} s", seconds <= limit)


def splitting() -> None:
    well = hs.Schrodinger("(1-x^2)^2", s="1/1000")
    even, odd = (well.eigenvalue(n, 600) for n in (0, 1))
    with mp.workdps(620):
        if not odd.value - even.value > 1e15 * (odd.error + even.error):
            raise SystemExit("the splitting of the double well is not resolved")


def green_grid() -> Row:
    operator, points = hs.Schrodinger("x^2"), [Fraction(k, 10) for k in range(-50, 50)]

    def closed_form() -> list:
        with mp.workdps(50):
            nu, root = mp.mpc(0.5, 1.5), mp.sqrt(2)
            factor = mp.gamma(-nu) / (2 * mp.sqrt(mp.pi))
            rising = [factor * mp.pcfd(nu, -root * x) for x in points]
            falling = [mp.pcfd(nu, root * x) for x in points]
            return [[rising[min(j, k)] * falling[max(j, k)] for k in range(100)] for j in range(100)]

    ours = best_seconds(lambda: operator.green_grid("2+3i", points, points, 50))
    work = "Oscillator's Green function, 100×100 points, 50 digits"
    return faster(work, "its closed form by `mpmath.pcfd`", ours, best_seconds(closed_form))


def rows(long: bool) -> Iterator[Row]:
    def quartic() -> hs.Schrodinger:
        return hs.Schrodinger("x^4")

    for digits in (1000, 10_000, *([30_000] if long else [])):
        ours, direct = in_turns(
            partial(best_seconds, lambda digits=digits: quartic().eigenvalue(0, digits), 0.3),
            partial(direct_sum_seconds, digits),
        )
        work = f"Quartic ground state, {digits:,} digits"
        yield within(work, "one direct sum to the cut-off", ours, direct, 6)
    yield timed("Quartic ground state, 50 digits", lambda: quartic().eigenvalue(0, 50))
    yield timed("Quartic ground state, normalized to 1,000 digits", lambda: quartic().eigenstate(0, 1000))
    yield timed("Quartic level 1,000, 60 digits", lambda: quartic().eigenvalue(1000, 60), 3)
    yield timed("Quartic level 50,000, 50 digits", lambda: quartic().eigenvalue(50_000, 50), 60)
    yield timed("Double well, s = 1/1000: both lowest levels to 600 digits, splitting resolved", splitting)
    yield green_grid()
