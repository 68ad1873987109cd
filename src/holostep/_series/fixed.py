"""Conversions between balls and fixed-point integers."""

import math

from flint import acb, arb
from gmpy2 import mpz

from holostep._algebra.precision import working_precision


def shifted(integer: mpz, exponent: int) -> mpz:
    """floor(integer · 2^exponent)."""
    return integer << exponent if exponent >= 0 else integer >> -exponent


def to_fixed(ball: arb, unit: int) -> mpz:
    """The midpoint in units of 2^unit, rounded down."""
    mantissa, exponent = ball.mid().man_exp()
    if mantissa.bit_length() + exponent < unit:
        return mpz(-1 if mantissa < 0 else 0)
    return shifted(mpz(int(mantissa)), int(exponent) - unit)


def from_fixed(integer: mpz, unit: int) -> arb:
    """integer · 2^unit, exactly."""
    return arb((int(integer), unit))


def magnitude_bits(ball: acb) -> float:
    """About log2 of the largest modulus in the ball."""
    with working_precision(30):
        mantissa, exponent = ball.abs_upper().man_exp()
    return mantissa.bit_length() + int(exponent)


def add_bits(first: float, second: float) -> float:
    """An upper bound of log2(2^first + 2^second)."""
    high, low = (first, second) if first > second else (second, first)
    if low == -math.inf:
        return high
    return high + math.log2(1 + 2.0 ** max(low - high, -60)) + 1e-15 * (abs(high) + 1)
