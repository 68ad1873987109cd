"""Short binary fractions, which serve as trial energies, nodes and cut-offs."""

import math
from typing import Any

from flint import arb

from holostep._algebra import balls
from holostep._algebra.number import Exact, dyadic

Rational = Any  # gmpy2.mpq, which has no types


def two_to(exponent: float) -> Rational:
    """The largest power of two up to 2^exponent."""
    return dyadic(1, math.floor(exponent))


def log2(value: Rational) -> float:
    return Exact(value).log2_abs()


def centre(ball: arb) -> Rational:
    return dyadic(*balls.man_exp(ball.mid()))


def enclosed(value: Rational, bits: int) -> arb:
    return Exact(value).ball(bits).real


def rounded_down(value: Rational, grid: Rational) -> Rational:
    return (value // grid) * grid


def off_grid(value: Rational, grid: Rational) -> Rational:
    """A nearby odd multiple of `grid`: short, and yet no round number that an eigenvalue is likely to be."""
    return (value // grid | 1) * grid
