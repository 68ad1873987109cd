"""From balls to what users see: mpmath numbers that keep every bit, and text with correct digits only."""

import math
from typing import Any

from flint import acb, arb
from gmpy2 import mpz
from mpmath import mp
from mpmath.libmp import MPZ, from_man_exp

from holostep._algebra.balls import man_exp
from holostep._algebra.precision import digits_to_bits, working_precision


def _raw(point: arb) -> Any:
    mantissa, exponent = man_exp(point)
    return from_man_exp(MPZ(mantissa), exponent)


def to_mpmath(ball: acb) -> Any:
    """The midpoint, unrounded: an mpf if the ball is known to be real, else an mpc."""
    real, imaginary = ball.real, ball.imag
    if imaginary.is_zero():
        return mp.make_mpf(_raw(real.mid()))
    return mp.make_mpc((_raw(real.mid()), _raw(imaginary.mid())))


def error_bound(*balls: acb) -> Any:
    """An mpf that bounds the distance from the midpoint to any point of each ball."""
    with working_precision(32):
        bounds = [acb(ball.real.rad(), ball.imag.rad()).abs_upper() for ball in balls]
    return max(mp.make_mpf(_raw(bound)) for bound in bounds) if all(map(acb.is_finite, balls)) else mp.inf


def ball_text(ball: acb, digits: int) -> str:
    """Up to `digits` digits of the larger part, each as the true value rounds. It parses back, unless ± shows."""
    real, imaginary = part_texts(ball, digits)
    if ball.contains(0) and not ball.is_zero():
        with working_precision(32):
            return f"0 ± {_leading(ball.abs_upper() * 1.1, 2)}"
    if ball.imag.is_zero():
        return real
    return f"{real} - {imaginary[1:]}i" if imaginary.startswith("-") else f"{real} + {imaginary}i"


def part_texts(ball: acb, digits: int) -> tuple[str, str]:
    """The real and the imaginary part, to the same decimal place at the most."""
    if ball.contains(0):
        return "0", "0"
    place = last_place(ball, digits)
    return rounded_text(ball.real, place, digits), rounded_text(ball.imag, place, digits)


def last_place(ball: acb, digits: int) -> int:
    """The power of ten of the last of `digits` digits of the larger part."""
    with working_precision(64):
        size = ball.real.abs_upper().max(ball.imag.abs_upper())
    return _decade(size) - digits + 1


def _leading(point: arb, digits: int) -> str:
    return rounded_text(point.mid(), _decade(point.mid()) - digits + 1, digits)


def _decade(size: arb) -> int:
    """floor(log10 size), or one more just below a power of ten."""
    with working_precision(96 + abs(man_exp(size.mid())[1]).bit_length()):
        return int((size.mid().log_base(10) + 1e-17).mid().floor().unique_fmpz())


def rounded_text(part: arb, place: int, digits: int) -> str:
    """The part rounded at 10^place, or where else the whole ball rounds alike: at a tie, one place finer."""
    if part.contains(0):
        return "0"
    with working_precision(64):
        if not part.is_exact():
            place = max(place, _decade(part.rad()))
    with working_precision(max(digits_to_bits(digits), part.bits()) + 64 + abs(place).bit_length()):
        scaled = part * arb(10) ** -place if place <= 0 else part / arb(10) ** place
        if _nearest(scaled) is None and _nearest(scaled * 10) is not None:
            scaled, place, digits = scaled * 10, place - 1, digits + 1
        while (whole := _nearest(scaled)) is None:
            scaled, place = scaled / 10, place + 1
        sign = "-" if part < 0 else ""
    if not whole:
        return "0"
    figures = mpz(int(whole)).digits()
    decade = place + len(figures) - 1
    figures = figures[:digits]  # rounding up to a power of ten adds a figure
    if -5 <= decade < 0:
        return f"{sign}0.{'0' * (-decade - 1)}{figures}"
    if 0 <= decade < min(len(figures), 21):
        return f"{sign}{figures[: decade + 1]}.{figures[decade + 1 :]}".rstrip(".")
    return f"{sign}{figures[0]}.{figures[1:]}".rstrip(".") + f"e{decade:+d}"


def _nearest(ball: arb) -> Any:
    return (abs(ball) + 0.5).floor().unique_fmpz()


def bits_to_digits(bits: float) -> float:
    return bits * math.log10(2)
