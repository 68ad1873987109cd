"""Redoes the paper's experiments on rounding errors and the Wronskian, with its random equations.

python examples/paper_errors.py [--full] [FOLDER]
"""

import argparse
import random
import statistics
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from mpmath import mp

import holostep as hs

FULL_DRAWS, QUICK_DRAWS = 2000, 8
LOW, HIGH = 20, 200  # the working digits whose errors are measured
WRONSKIAN_DIGITS = 500
PROVED_DIGITS = 30
GRID = 256  # the random numbers are multiples of 1/GRID


class Trial(NamedTuple):
    """One random equation. Every error is a log10, and a pair is (real, estimated)."""

    largest_term: float
    errors: dict[str, tuple[float, float]]  # "low", "high", "derivative", "calibrated" and "wronskian"
    bound_used: float  # the largest real error of `evaluate`, as a share of its proved bound

    def excess(self, name: str) -> float:
        real, estimated = self.errors[name]
        return real - estimated


def draw(rng):
    """z, v, ν₊, ν₋ and s from the paper's distribution."""

    def number(limit):
        return complex(*(rng.randint(-limit * GRID, limit * GRID) / GRID for _ in range(2)))

    real, imaginary = (Fraction(rng.choice([-3, -1, 1, 3]), 3) for _ in range(2))
    exponents = sorted([number(10), number(10)], key=lambda nu: -nu.real)
    return (
        number(20),
        [number(5) for _ in range(rng.randint(1, 4) + 1)],
        *exponents,
        f"{real}+({imaginary})*i",
    )


def lg(x):
    return float(mp.log10(abs(x)))


def wronskian_estimate(plus, minus):
    """The paper's δW: the largest product of a value and an error."""
    return max(
        max(lg(x.value) + y.lg_error_derivative, lg(x.derivative) + y.lg_error)
        for x, y in ((plus, minus), (minus, plus))
    )


def wronskian_error(problem, plus, minus):
    z, _, nu_plus, nu_minus, _ = problem
    with mp.workdps(plus.digits + 40):
        z, nu_plus, nu_minus = map(mp.mpc, (z, nu_plus, nu_minus))
        exact = (nu_minus - nu_plus) * z ** (nu_plus + nu_minus - 1)
        difference = plus.value * minus.derivative - minus.value * plus.derivative - exact
    return lg(difference)


def trial(problem, branch):
    # A cheap run tells how many digits the Wronskian loses. The runs with those digits are the truth below.
    low = {sign: hs.series_solve(*problem, LOW, branch=sign) for sign in "+-"}
    lost = wronskian_estimate(*low.values()) + low["+"].working_bits * mp.log10(2)
    digits = max(int(WRONSKIAN_DIGITS + lost) + 1, 2 * HIGH)
    fine = {sign: hs.series_solve(*problem, digits, branch=sign) for sign in "+-"}
    truth = fine[branch]

    high = hs.series_solve(*problem, HIGH, branch=branch)
    calibrated = hs.series_solve(*problem, HIGH, branch=branch, derivative=False, calibrate=True)
    errors = {
        name: (lg(run.value - truth.value), run.lg_error)
        for name, run in (("low", low[branch]), ("high", high), ("calibrated", calibrated))
    }
    errors["derivative"] = (lg(high.derivative - truth.derivative), high.lg_error_derivative)
    errors["wronskian"] = (wronskian_error(problem, *fine.values()), wronskian_estimate(*fine.values()))

    proved = hs.Equation.standard(*problem[1:]).frobenius(0, branch).evaluate(problem[0], PROVED_DIGITS)
    bound_used = max(
        (abs(proved.value - truth.value) + truth.error) / proved.error,
        (abs(proved.derivative - truth.derivative) + truth.derivative_error) / proved.derivative_error,
    )
    return Trial(float(truth.max_exponent * mp.log10(2)), errors, float(bound_used))


def trials(count, seed=2012):
    rng = random.Random(seed)
    return [trial(draw(rng), rng.choice("+-")) for _ in range(count)]


def report(results):
    print(f"{len(results)} random equations; lg(real error / estimate): least, median, most")
    for name in results[0].errors:
        excess = [result.excess(name) for result in results]
        print(f"  {name:10} {min(excess):6.1f} {statistics.median(excess):6.1f} {max(excess):6.1f}")
    wronskian = [result.errors["wronskian"][0] for result in results]
    print(f"lg(error of the Wronskian): {min(wronskian):.1f} to {max(wronskian):.1f}")
    print(f"evaluate uses at most {max(result.bound_used for result in results):.2g} of its proved bound")


def picture(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 6.4), layout="constrained")
    (scatter, excess), (wronskian, wronskian_excess) = figure.subplots(2, 2)
    shown = [result for result in results if result.largest_term < 600]
    for name, digits in (("low", LOW), ("high", HIGH)):
        sizes, errors = [x.largest_term for x in shown], [x.errors[name][0] for x in shown]
        scatter.plot(sizes, errors, ".", markersize=2, label=f"{digits} digits")
    scatter.set(title="The error follows the largest term", xlabel="lg largest term", ylabel="lg real error")
    scatter.legend(markerscale=4)

    bins = [k / 5 for k in range(-45, 26)]
    labels = {"low": f"ψ, {LOW} digits", "high": f"ψ, {HIGH} digits", "derivative": f"ψ′, {HIGH} digits"}
    for name, label in (labels | {"calibrated": "ψ, calibrated"}).items():
        excess.hist([x.excess(name) for x in results], bins, histtype="step", label=label)
    excess.set(title="Real error against estimate", xlabel="lg (real / estimated)", ylabel="equations")
    excess.legend()

    wronskian.hist([x.errors["wronskian"][0] for x in results], 60, log=True)
    wronskian.axvline(-WRONSKIAN_DIGITS, color="black", linestyle="--", label="aim")
    wronskian.set(title="Error of the Wronskian", xlabel="lg real error", ylabel="equations")
    wronskian.legend()
    wronskian_excess.hist([x.excess("wronskian") for x in results], bins)
    wronskian_excess.set(title="The same against its estimate", xlabel="lg (real / estimated)")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="where to draw paper-errors.png")
    parser.add_argument("--full", action="store_true", help=f"{FULL_DRAWS} equations, which takes minutes")
    arguments = parser.parse_args()
    if arguments.folder:
        arguments.folder.mkdir(parents=True, exist_ok=True)
    found = trials(FULL_DRAWS if arguments.full else QUICK_DRAWS)
    report(found)
    if arguments.folder:
        picture(found, arguments.folder / "paper-errors.png")
