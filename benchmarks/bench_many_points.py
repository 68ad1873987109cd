"""Many points, remembered expansions and integrals, on Airy's Ai."""

from collections.abc import Iterator
from functools import partial

import flint
from harness import Row, best_seconds, faster, in_own_process, in_turns, within
from mpmath import mp

import holostep as hs

DIGITS = 50
POINTS = 10_000


def airy() -> hs.Solution:
    return hs.Equation(1, 0, "-z").solution(0, "1/(3^(2/3)*gamma(2/3))", "-1/(3^(1/3)*gamma(1/3))")


def grid(count: int) -> list[float]:
    return [-20 + 40 * k / (count - 1) for k in range(count)]


def arb_seconds(points: list[float]) -> float:
    """Arb gets ready-made balls and no guard bits. Its call gives Bi and Bi′ as well."""
    balls = [flint.arb(x) for x in points]
    with flint.ctx.workdps(DIGITS):
        return best_seconds(lambda: [x.airy() for x in balls], 0.5)


def mpmath_seconds(points: list[float], every: int) -> float:
    """Timed on an even sample of the points, and scaled to all of them."""
    sample = [mp.mpf(x) for x in points[::every]]
    with mp.workdps(DIGITS):
        seconds = best_seconds(lambda: [(mp.airyai(x), mp.airyai(x, 1)) for x in sample], 0.5)
    return seconds * len(points) / len(sample)


def integral_rows() -> Iterator[Row]:
    def ours() -> hs.Result:
        psi = airy()  # so that its initial values are worked out again too
        return psi.integrate(-7, 3, 200, times=psi)

    def integral_alone() -> float:
        """Each call gets a new solution, which is built before the clock starts."""
        fresh = [airy() for _ in range(60)]
        return best_seconds(lambda: (psi := fresh.pop()).integrate(-7, 3, 200, times=psi), 0.2, len(fresh))

    def remembered() -> mp.mpf:
        fresh = airy()  # with nothing remembered
        return mp.quad(lambda z: fresh(z) ** 2, [-7, 3])

    def theirs() -> None:
        assert mp.almosteq(mp.quad(lambda z: mp.airyai(z) ** 2, [-7, 3]), value, 1e-195)

    value = ours().value
    with mp.workdps(200):
        assert mp.almosteq(remembered(), value, 1e-195)  # this also makes mpmath compute its nodes, untimed
        timers = [partial(best_seconds, call, 0.2) for call in (ours, theirs, remembered)]
        alone, own, peer, through_quad = in_turns(integral_alone, *timers, budget=10)
    against = "mp.quad on mpmath.airyai"
    yield faster("∫Ai² over [-7, 3], 200 digits", against, alone, peer, 100)
    yield faster("The same, with parsing the equation and its initial values", against, own, peer, 100)
    yield faster("mp.quad on psi(z)², the same integral", against, through_quad, peer)


def rows(long: bool) -> Iterator[Row]:
    points, more = grid(POINTS), grid(10 * POINTS)
    work = f"Ai and Ai′ at {POINTS:,} points of [-20, 20], {DIGITS} digits"
    ours, python, compiled, tenfold = in_turns(
        lambda: best_seconds(lambda: airy().evaluate_many(points, DIGITS), 0.5),
        lambda: mpmath_seconds(points, 1 if long else 10),
        lambda: arb_seconds(points),
        lambda: best_seconds(lambda: airy().evaluate_many(more, DIGITS)),
        budget=30,
    )
    yield faster(work, "mpmath.airyai", ours, python, 30)
    yield within(work, "Arb's airy()", ours, compiled, 1.5)
    yield within(f"The same at {len(more):,} points", f"{POINTS:,} points", tenfold, ours, 11)
    megabytes = in_own_process("bench_many_points", "airy().evaluate_many(grid(10 * POINTS), DIGITS)")[1]
    yield Row(
        f"Peak memory for {len(more):,} points", "", f"{megabytes:.0f} MB", "under 300 MB", megabytes < 300
    )
    yield from integral_rows()
