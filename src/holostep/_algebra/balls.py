"""Reading python-flint balls. Nothing here rounds, so nothing needs a working precision."""

import math

from flint import acb, arb

BallData = tuple[int, ...]


def man_exp(point: arb) -> tuple[int, int]:
    mantissa, exponent = point.man_exp()
    return int(mantissa), int(exponent)


def split_midpoint(ball: arb) -> tuple[float, int]:
    """`math.frexp` of the midpoint, whatever its size."""
    mantissa, exponent = man_exp(ball.mid())
    cut = max(mantissa.bit_length() - 64, 0)
    fraction, scale = math.frexp(mantissa >> cut)
    return fraction, scale + cut + exponent


def log2_centre(ball: arb) -> float:
    """log2 of the modulus of the midpoint, to the accuracy of a float."""
    mantissa, exponent = split_midpoint(ball)
    return math.log2(abs(mantissa)) + exponent if mantissa else -math.inf


def radius_exponent(ball: acb) -> float:
    """An e such that the radii of both parts are below 2^e."""
    if not ball.is_finite():
        return math.inf
    radii = (man_exp(ball.real.rad()), man_exp(ball.imag.rad()))
    return max((m.bit_length() + e for m, e in radii if m), default=-math.inf)


def holds_zero(ball: acb) -> bool:
    return not ball.is_finite() or ball.contains(0)


def pack(ball: acb) -> BallData:
    """Plain integers, which can be hashed and pickled."""
    points = (ball.real.mid(), ball.real.rad(), ball.imag.mid(), ball.imag.rad())
    return tuple(integer for point in points for integer in man_exp(point))


def unpack(data: BallData) -> acb:
    return acb(arb(data[0:2], data[2:4]), arb(data[4:6], data[6:8]))
