"""Guesses at a root from values on both sides of it. Nothing here is trusted."""

from flint import arb

from holostep._algebra.balls import log2_centre
from holostep._algebra.precision import working_precision
from holostep._spectral.dyadics import Rational, centre, log2, two_to


def secant(values: list[arb], multiplicity: int, bits: int) -> Rational:
    """Where a root of this multiplicity lies between the two values, as a share of the way."""
    with working_precision(bits + 16):
        left, right = (abs(value.mid()).root(multiplicity) for value in values)
        return centre(left / (left + right))


def ridders(values: list[arb], bits: int) -> tuple[Rational, float]:
    """The root of (linear)·(exponential) through the ends and the middle, and the bits a secant would give."""
    with working_precision(bits + 16):
        first, last, middle = (value.mid() for value in values)
        shift = middle / (middle * middle + abs(first * last)).sqrt() * (1 if first > last else -1)
        straightness = log2_centre(last - first) - log2_centre(first + last - 2 * middle)
        return centre((1 + shift) / 2) if shift.is_finite() else two_to(-1), max(straightness, 0)


def beside_split(a: Rational, b: Rational, values: list[arb], cluster: int) -> tuple[Rational, Rational]:
    """One end has just fallen inside a cluster, which from the other still looks like a multiple root."""
    near = int(log2_centre(values[1]) < log2_centre(values[0]))
    share = (log2_centre(values[near]) - log2_centre(values[1 - near])) / cluster
    reach = two_to(log2(b - a) + min(max(share, -1e6) + 3, -1))
    return (b - reach, b) if near else (a, a + reach)
