"""How well the planner predicts and chooses, on varied problems. Run this file to see each of them."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from harness import Row

import holostep as hs

Make = Callable[[], hs.Solution]


def initial(p2: object, p1: object, p0: object, value: object = 1, derivative: object = 0) -> Make:
    return lambda: hs.Equation(p2, p1, p0).solution(at=0, value=value, derivative=derivative)


def frobenius(p2: object, p1: object, p0: object, branch: str = "+") -> Make:
    return lambda: hs.Equation(p2, p1, p0).frobenius(at=0, branch=branch)


GROUND = initial(1, 0, "sqrt(9/8) - x^4")
AIRY = initial(1, 0, "-z")
BESSEL = frobenius("z^2", "z", "z^2 - 1/9")
HEUN = frobenius("z*(z-1)*(z-3-i)", "(z-1)*(z-3-i)*5/3 + z*(z-3-i)/5 + z*(z-1)*2/7", "3/4*z - 9/10")

PROBLEMS: list[tuple[str, Make, object, int]] = [
    ("quartic ground state", GROUND, 4, 30),
    ("quartic ground state", GROUND, 8, 300),
    ("quartic ground state", GROUND, 12, 1000),
    ("quartic ground state", GROUND, 6, 10_000),
    ("quartic, E = 10^4", initial(1, 0, "10^4 - x^4"), 12, 50),
    ("quartic, E = 10^6", initial(1, 0, "10^6 - x^4"), 33, 50),
    ("quartic, long E near 10^5", initial(1, 0, "10^5*sqrt(9/8) - x^4"), 19, 1000),
    ("harmonic, E = 4000", initial(1, 0, "4000 - x^2"), 70, 100),
    ("double well, s = 1/100", initial("1/100^2", 0, "1/40 - (1-x^2)^2"), 2, 100),
    ("double well, s = 1/3000", initial("1/3000^2", 0, "sqrt(2)/2000 - (1-x^2)^2"), 2, 2000),
    ("Airy", AIRY, -100, 50),
    ("Airy", AIRY, -1000, 30),
    ("Airy", AIRY, -300, 10_000),
    ("Airy, complex ray", AIRY, "-300+40i", 60),
    ("cubic, complex ray", initial(1, 0, "1 - i*z^3", 1, "1+i"), "20+7i", 200),
    ("sextic, complex ray", initial(1, 0, "2 + z - z^6", 1, 1), "5+3i", 100),
    ("Bessel", BESSEL, 30, 30),
    ("Bessel", BESSEL, 20_000, 50),
    ("Bessel", BESSEL, "200+50i", 3000),
    ("Bessel, with a logarithm", frobenius("z^2", "z", "z^2 - 1", "-"), 60, 500),
    ("Heun", HEUN, "1/2", 50),
    ("Heun", HEUN, "-4+2i", 100),
    ("Heun", HEUN, "999/1000", 1000),
    ("Heun", HEUN, "2i", 10_000),
    ("hypergeometric", frobenius("z*(1-z)", "3/2 - 10/7*z", "-2/49"), -(10**6), 200),
]


class Trial(NamedTuple):
    name: str
    steps: int
    terms_ratio: float  # predicted / measured
    seconds_ratio: float
    seconds: float
    best_forced: float
    best_forced_steps: int

    @property
    def wins(self) -> bool:
        return self.seconds <= 1.25 * self.best_forced + 1e-3


def timed(make: Make, z: object, digits: int, choices: list[int | None]) -> dict[int | None, hs.Stats]:
    """The quickest run for each number of steps. They take turns, so that a slow moment hits all alike."""
    best: dict[int | None, hs.Stats] = {}
    began = time.perf_counter()
    for turn in range(9):
        for steps in choices:
            stats = make().evaluate(z, digits, steps=steps).stats
            best[steps] = min(best.get(steps, stats), stats, key=lambda x: x.seconds)
        if turn and time.perf_counter() - began > 2:
            break
    return best


def trial(name: str, make: Make, z: object, digits: int) -> Trial:
    plan, choices = make().plan(z, digits), []
    for steps in (2**k for k in range(11)):
        with contextlib.suppress(hs.InputError):  # too few steps for the radius of convergence
            if make().plan(z, digits, steps=steps).seconds < 8 * plan.seconds:
                choices.append(steps)
    best = timed(make, z, digits, [None, *choices])
    stats, label = best[None], f"{name}, to {z}, {digits} digits"
    forced = min((best[steps].seconds, steps) for steps in choices)
    return Trial(
        label, stats.steps, plan.terms / stats.terms, plan.seconds / stats.seconds, stats.seconds, *forced
    )


def rows(long: bool) -> Iterator[Row]:
    trials = [trial(*problem) for problem in PROBLEMS]
    total = len(trials)
    close = sum(abs(x.terms_ratio - 1) <= 0.1 for x in trials)
    yield Row(
        "Predicted terms",
        "measured",
        f"within 10% in {close} of {total}",
        "nine in ten",
        close >= 0.9 * total,
    )
    low, high = min(x.seconds_ratio for x in trials), max(x.seconds_ratio for x in trials)
    yield Row(
        "Predicted seconds", "measured", f"{low:.2f}× to {high:.2f}×", "0.5× to 2×", low >= 0.5 and high <= 2
    )
    worst = max((x.seconds - 1e-3) / x.best_forced for x in trials)
    measured = f"at most {worst:.2f}× + 1 ms"
    yield Row("The automatic plan", "the best of 1, 2, 4, … steps", measured, "1.25× + 1 ms", worst <= 1.25)


def show(x: Trial) -> None:
    print(
        f"{x.name:58} {x.steps:4} steps  terms ×{x.terms_ratio:.2f}  seconds ×{x.seconds_ratio:.2f}  "
        f"{x.seconds * 1e3:8.2f} ms  best forced {x.best_forced * 1e3:8.2f} ms ({x.best_forced_steps})"
        f"{'' if x.wins else '  slower'}",
        flush=True,
    )


if __name__ == "__main__":
    for problem in PROBLEMS:
        show(trial(*problem))
