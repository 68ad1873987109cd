"""A number given as a callable f(digits): asked rarely, and checked against its earlier answers."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from flint import acb, arb

from holostep._algebra import balls
from holostep._algebra.number import Exact, Number, digest_text
from holostep._algebra.precision import BITS_PER_DIGIT, digits_to_bits, working_precision
from holostep._errors import PrecisionError

_FIRST_BITS = 72
_SPARE_DIGITS = 10  # asked for but not trusted, as the callable has rounding errors of its own
_SHORT_BITS = 20  # a float with so short a mantissa, such as 0.75, is meant exactly


class Source:
    def __init__(
        self, function: Callable[[int], Any], name: str, convert: Callable[[Any, str], Number]
    ) -> None:
        self._function, self._name, self._convert = function, name, convert
        ball, self.is_real = self._ask(_FIRST_BITS)
        self._known = (_FIRST_BITS, balls.pack(ball))
        owner = (getattr(function, "__self__", None), getattr(function, "__func__", function))
        self._label = digest_text(*(hex(n) for n in (*map(id, owner), *self._known[1])))

    def __str__(self) -> str:
        """The same for two uses of one callable, so that they are known to be equal."""
        return self._label

    def ball(self, bits: int) -> acb:
        known_bits, packed = self._known
        known = balls.unpack(packed)
        if bits <= known_bits:
            return known
        bits += 64 + bits // 32  # requests tend to creep upwards
        ball, _ = self._ask(bits)
        if not ball.overlaps(known) or (self.is_real and not ball.imag.contains(0)):
            raise PrecisionError(
                f"{self._name}: two calls of the callable contradict each other; "
                "f(digits) must return the same number each time, correct to that many digits"
            )
        ball = acb(ball.real) if self.is_real else ball
        self._known = (bits, balls.pack(ball))
        return ball

    def _ask(self, bits: int) -> tuple[acb, bool]:
        digits = math.ceil(bits / BITS_PER_DIGIT) + 1
        answer = self._function(digits + _SPARE_DIGITS)
        number = self._convert(answer, f"the value of the callable given for {self._name}")
        is_real = number.is_real and not (isinstance(answer, complex) or hasattr(answer, "_mpc_"))
        ball = number.ball(bits + 16)
        if not isinstance(number, Exact) or isinstance(answer, (arb, acb)) or hasattr(answer, "_as_ball"):
            return ball, is_real
        carried = _carried_bits(answer, number)
        if _SHORT_BITS < carried < digits_to_bits(digits) - 8:
            raise PrecisionError(
                f"{self._name}: the callable was asked for {digits + _SPARE_DIGITS} digits and returned a "
                f"{type(answer).__name__} with about {round(carried / BITS_PER_DIGIT)}; "
                "compute under mpmath.workdps(digits), or pass the number itself if it is exact"
            )
        with working_precision(bits + 16):
            error = arb(0, ball.abs_upper() * arb((1, -bits)))
            return ball + acb(error, 0 if is_real else error), is_real


def _carried_bits(answer: Any, number: Exact) -> float:
    """The length of a floating-point answer's mantissa; inf for other kinds of answer."""
    if isinstance(answer, Decimal):
        return len(answer.as_tuple().digits) * BITS_PER_DIGIT
    if isinstance(answer, str) or hasattr(answer, "denominator") or getattr(answer, "is_Rational", False):
        return math.inf
    if number.height <= 32 and number.as_integer() is not None:
        return math.inf
    tops = [part.numerator for part in (number.re, number.im) if part]
    return max((top.bit_length() - top.bit_scan1() for top in tops), default=0)
