"""Singular points: the steps that a near miss costs, and connection matrices against their closed form."""

from collections.abc import Iterator

import mpmath as mp
from harness import Row, best_seconds, faster, within

import holostep as hs
from holostep.special import mathieu_even

GAUSS = hs.Equation("z*(1-z)", "3/2 - 10/7*z", "-2/49")  # of 2F1(1/7, 2/7; 3/2; z)


def rows(long: bool) -> Iterator[Row]:
    yield _near_misses()
    yield _connection(10_000 if long else 1000)
    yield _mathieu(30)


def _near_misses() -> Row:
    """The path from 0 to 2 + 2di passes z = 1 at the distance d."""
    decades = (4, 13, 22, 31, 40)
    psi = GAUSS.frobenius(0)
    steps = [psi.evaluate(f"2 + 2*i/10^{k}", 30).stats.steps for k in decades]
    rates = [count / k for count, k in zip(steps, decades)]
    return Row(
        "Passing a singular point at d = 10^-4, 10^-13, ..., 10^-40",
        "log(1/d)",
        f"{', '.join(map(str, steps))} steps: {min(rates):.1f} to {max(rates):.1f} for each factor of 10",
        "the rate within 1.5×",
        max(rates) <= 1.5 * min(rates),
    )


def _connection(digits: int) -> Row:
    def formulas() -> list[mp.mpf]:
        a, b, c = mp.mpf(1) / 7, mp.mpf(2) / 7, mp.mpf(3) / 2
        s = c - a - b
        return [
            mp.gammaprod(top, bottom)
            for x, y, z in ((a, b, c), (a - c + 1, b - c + 1, 2 - c))
            for top, bottom in (([z, s], [z - x, z - y]), ([z, -s], [x, y]))
        ]

    with mp.workdps(digits):
        formulas()  # fills mpmath's tables, which are not timed
        theirs = best_seconds(formulas)
    ours = best_seconds(lambda: GAUSS.transition([0, 1], digits))
    return within(f"Connection matrix of ₂F₁, {digits:,} digits", "Gamma functions in mpmath", ours, theirs)


def _mathieu(digits: int) -> Row:
    def integrated() -> mp.mpf:
        return mp.odefun(lambda x, w: [w[1], (2 * mp.cos(2 * x) - 3) * w[0]], 0, [1, 0])(10)[0]

    with mp.workdps(digits):
        theirs = best_seconds(integrated)
    ours = best_seconds(lambda: mathieu_even(3, 1, 10, digits))
    return faster(f"Even Mathieu solution at x = 10, {digits} digits", "mpmath.odefun", ours, theirs)
