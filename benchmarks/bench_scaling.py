"""Time and peak memory of the process at ten times the usual degree, path length and number of vertices."""

import cmath
from collections.abc import Callable, Iterator

from harness import Row, in_own_process, seconds_text

import holostep as hs


def dense(degree: int) -> object:
    return hs.Equation(1, 0, f"(1 + z/{degree})^{degree}").solution().evaluate("10+i", 50)


def singular(degree: int) -> object:
    return hs.Equation(f"z^{degree} - 1", "z", 1).solution().evaluate("3+i/7", 50)


def long_path(length: int) -> object:
    return hs.Equation(1, 0, "1 + 1/(z^2 + 1)").solution().evaluate(length, 50)


def polygon(vertices: int) -> object:
    via = [0.5 + cmath.rect(2, 1 + k / 10) for k in range(vertices)]
    return hs.Equation("z*(1-z)", "3/2 - 10/7*z", "-2/49").frobenius(0).evaluate(2, 50, via=via)


def measured(call: Callable[[int], object], size: int) -> str:
    seconds, megabytes = in_own_process("bench_scaling", f"{call.__name__}({size})")
    return f"{seconds_text(seconds)}, {megabytes:.0f} MB"


def rows(long: bool) -> Iterator[Row]:
    for name, call, usual in (
        ("Degree of p₀", dense, 6),
        ("Degree of p₂", singular, 6),
        ("Length of the path", long_path, 10_000),
        ("Vertices", polygon, 100),
    ):
        yield Row(f"{name} {10 * usual:,}", f"{usual:,}: {measured(call, usual)}", measured(call, 10 * usual))
