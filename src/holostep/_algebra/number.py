"""Numbers: the common interface, and exact Gaussian rationals. The other kind is in `lazy`."""

from __future__ import annotations

import hashlib
import math
from typing import Any

from flint import acb, arb
from gmpy2 import mpq, mpz

from holostep._errors import PrecisionError

_Q0 = mpq(0)
_new = object.__new__
INTEGER_TYPES = (int, type(mpz(0)))


class Number:
    """An immutable complex number that can be enclosed as tightly as its inputs allow."""

    __slots__ = ()

    is_real: bool  # known to be real
    uncertain: bool  # depends on an input ball of nonzero radius
    height: float  # bits of the longest numerator or denominator; inf unless exact
    input_bits: float  # the least relative accuracy among those input balls

    def ball(self, bits: int) -> acb:
        """An enclosure with about `bits` of relative accuracy, or the best that can be had."""
        raise NotImplementedError

    def is_zero(self) -> bool | None:
        """A proved answer, or None."""
        raise NotImplementedError

    def sign(self) -> int | None:
        """The proved sign of the real part, or None."""
        raise NotImplementedError

    def as_integer(self) -> int | None:
        """The value if it is an integer, None if it is proved not to be; else PrecisionError."""
        raise NotImplementedError

    def frexp(self) -> tuple[complex, int]:
        """(m, e) with value ≈ m·2^e and |m| ≈ 1; (0j, 0) for what cannot be told from zero."""
        raise NotImplementedError

    def rounded(self, exponent: int) -> Exact:
        """Each part to a multiple of 2^exponent, off by at most that (plus the radius, if uncertain)."""
        raise NotImplementedError

    def fingerprint(self) -> str:
        """A name for the number that is the same in every process and release."""
        raise NotImplementedError

    def conjugate(self) -> Number:
        return lazy.conjugate(self)

    def real_part(self) -> Number:
        return lazy.real_part(self)

    def imag_part(self) -> Number:
        return lazy.imag_part(self)

    def sqrt(self) -> Number:
        from holostep._algebra.functions import root

        return root(self, 2)

    def log2_abs(self) -> float:
        mantissa, exponent = self.frexp()
        return math.log2(abs(mantissa)) + exponent if mantissa else -math.inf

    def __complex__(self) -> complex:
        mantissa, exponent = self.frexp()
        return complex(_scaled(mantissa.real, exponent), _scaled(mantissa.imag, exponent))

    def __add__(self, other: Number | int) -> Number:
        return lazy.add(self, _operand(other))

    def __sub__(self, other: Number | int) -> Number:
        return lazy.subtract(self, _operand(other))

    def __mul__(self, other: Number | int) -> Number:
        return lazy.multiply(self, _operand(other))

    def __truediv__(self, other: Number | int) -> Number:
        return lazy.divide(self, _operand(other))

    def __radd__(self, other: int) -> Number:
        return self + other

    def __rsub__(self, other: int) -> Number:
        return _operand(other) - self

    def __rmul__(self, other: int) -> Number:
        return self * other

    def __rtruediv__(self, other: int) -> Number:
        return _operand(other) / self

    def __neg__(self) -> Number:
        return self * -1

    def __pow__(self, exponent: int) -> Number:
        return lazy.power(self, int(exponent))

    def __str__(self) -> str:
        from holostep._algebra.display import number_text

        return number_text(self)

    def __repr__(self) -> str:
        return f"<{self}>"


class Exact(Number):
    """The Gaussian rational re + im·i."""

    __slots__ = ("im", "re")

    uncertain = False
    input_bits = math.inf

    def __init__(self, re: Any, im: Any = 0) -> None:
        self.re = mpq(re)
        self.im = mpq(im) if im else _Q0

    @property
    def is_real(self) -> bool:  # type: ignore[override]
        return not self.im

    @property
    def height(self) -> float:  # type: ignore[override]
        re, im = self.re, self.im
        bits = max(re.numerator.bit_length(), re.denominator.bit_length())
        return max(bits, im.numerator.bit_length(), im.denominator.bit_length()) if im else bits

    def __add__(self, other: Number | int) -> Number:
        if type(other) is Exact:
            return _exact(self.re + other.re, self.im + other.im if other.im else self.im)
        if isinstance(other, INTEGER_TYPES):
            return _exact(self.re + other, self.im)
        return super().__add__(other)

    def __sub__(self, other: Number | int) -> Number:
        if type(other) is Exact:
            return _exact(self.re - other.re, self.im - other.im if other.im else self.im)
        if isinstance(other, INTEGER_TYPES):
            return _exact(self.re - other, self.im)
        return super().__sub__(other)

    def __mul__(self, other: Number | int) -> Number:
        a, b = self.re, self.im
        if type(other) is Exact:
            c, d = other.re, other.im
            if not d:
                return _exact(a * c, b * c if b else b)
            return _exact(a * c - b * d, a * d + b * c) if b else _exact(a * c, a * d)
        if isinstance(other, INTEGER_TYPES):
            return _exact(a * other, b * other if b else b)
        return super().__mul__(other)

    def __truediv__(self, other: Number | int) -> Number:
        a, b = self.re, self.im
        if type(other) is Exact:
            c, d = other.re, other.im
            if not d:
                return _exact(a / c, b / c if b else b)
            norm = c * c + d * d
            return _exact((a * c + b * d) / norm, (b * c - a * d) / norm)
        if isinstance(other, INTEGER_TYPES):
            return _exact(a / other, b / other if b else b)
        return super().__truediv__(other)

    def __neg__(self) -> Exact:
        return _exact(-self.re, -self.im if self.im else _Q0)

    def __pow__(self, exponent: int) -> Number:
        if exponent < 0:
            return (ONE / self) ** -exponent
        if not self.im:
            return _exact(self.re**exponent, _Q0)
        result: Number = ONE
        for bit in bin(exponent)[2:]:
            result = result * result * self if bit == "1" else result * result
        return result

    def __bool__(self) -> bool:
        return bool(self.re or self.im)

    def __eq__(self, other: object) -> bool:
        if type(other) is Exact:
            return self.re == other.re and self.im == other.im
        return isinstance(other, INTEGER_TYPES) and not self.im and self.re == other

    def __hash__(self) -> int:
        return hash((self.re, self.im)) if self.im else hash(self.re)

    def __reduce__(self) -> tuple[Any, ...]:
        return Exact, (self.re, self.im)

    def __complex__(self) -> complex:
        return complex(_scaled(*_split(self.re)), _scaled(*_split(self.im)) if self.im else 0.0)

    def conjugate(self) -> Exact:
        return _exact(self.re, -self.im) if self.im else self

    def real_part(self) -> Exact:
        return _exact(self.re, _Q0) if self.im else self

    def imag_part(self) -> Exact:
        return _exact(self.im, _Q0)

    def ball(self, bits: int) -> acb:
        real = _enclose(self.re, bits)
        return acb(real, _enclose(self.im, bits)) if self.im else acb(real)

    def is_zero(self) -> bool:
        return not (self.re or self.im)

    def sign(self) -> int:
        return (self.re > 0) - (self.re < 0)

    def as_integer(self) -> int | None:
        return int(self.re.numerator) if not self.im and self.re.denominator == 1 else None

    def frexp(self) -> tuple[complex, int]:
        real, real_exponent = _split(self.re)
        if not self.im:
            return complex(real), real_exponent
        return joined_frexp((real, real_exponent), _split(self.im))

    def rounded(self, exponent: int) -> Exact:
        return _exact(_round(self.re, exponent), _round(self.im, exponent) if self.im else _Q0)

    def fingerprint(self) -> str:
        return digest_text(self.re.digits(16), self.im.digits(16))


def digest_text(*parts: str) -> str:
    return hashlib.blake2b("|".join(parts).encode(), digest_size=16).hexdigest()


def joined_frexp(real: tuple[float, int], imag: tuple[float, int]) -> tuple[complex, int]:
    """Puts two (mantissa, exponent) pairs on their larger exponent."""
    exponent = max((e for mantissa, e in (real, imag) if mantissa), default=0)
    return complex(_scaled(real[0], real[1] - exponent), _scaled(imag[0], imag[1] - exponent)), exponent


def dyadic(mantissa: Any, exponent: int) -> Any:
    """mantissa·2^exponent as an mpq."""
    return mpq(mpz(mantissa) << exponent) if exponent >= 0 else mpq(mantissa, mpz(1) << -exponent)


def undecided(question: str) -> PrecisionError:
    return PrecisionError(
        f"cannot decide whether {question}; give the input exactly, in a simpler form, or to more digits"
    )


def _exact(re: Any, im: Any) -> Exact:
    number = _new(Exact)
    number.re = re
    number.im = im
    return number


def _operand(value: Number | int) -> Number:
    if isinstance(value, Number):
        return value
    if isinstance(value, (*INTEGER_TYPES, type(_Q0))):
        return Exact(value)
    raise TypeError(f"cannot combine a Number with {type(value).__name__}")


def _scaled(mantissa: float, exponent: int) -> float:
    try:
        return math.ldexp(mantissa, exponent)
    except OverflowError:
        return math.copysign(math.inf, mantissa)


def _split(value: Any) -> tuple[float, int]:
    """`math.frexp` for a rational of any size."""
    top, bottom = value.numerator, value.denominator
    top_cut, bottom_cut = top.bit_length() - 128, bottom.bit_length() - 128
    if top_cut <= 0 and bottom_cut <= 0:
        return math.frexp(int(top) / int(bottom))
    top_cut, bottom_cut = max(top_cut, 0), max(bottom_cut, 0)
    mantissa, exponent = math.frexp(int(top >> top_cut) / int(bottom >> bottom_cut))
    return mantissa, exponent + top_cut - bottom_cut


def _divide_scaled(value: Any, shift: int) -> tuple[Any, Any]:
    """floor(value·2^shift), and a remainder that is zero only if nothing was cut."""
    top, bottom = value.numerator, value.denominator
    return divmod(top << shift, bottom) if shift >= 0 else divmod(top, bottom << -shift)


def _round(value: Any, exponent: int) -> Any:
    return dyadic((_divide_scaled(value, 1 - exponent)[0] + 1) >> 1, exponent)


def _enclose(value: Any, bits: int) -> arb:
    """Needs no working precision: arb's constructor takes (mantissa, exponent) pairs as they are."""
    top, bottom = value.numerator, value.denominator
    if top.bit_length() <= bits and bottom.bit_count() == 1:
        return arb(int(top)) if bottom == 1 else arb((int(top), 1 - bottom.bit_length()))
    shift = int(bits) + 4 + bottom.bit_length() - top.bit_length()
    quotient, remainder = _divide_scaled(value, shift)
    return arb((int(quotient), -shift), (1, -shift)) if remainder else arb((int(quotient), -shift))


ZERO = Exact(0)
ONE = Exact(1)
I = Exact(0, 1)  # noqa: E741

# Arithmetic that leaves the Gaussian rationals builds lazy numbers, which in turn hold exact ones.
from holostep._algebra import lazy  # noqa: E402
