"""Arithmetic on rational functions for the parser: each step is priced before it is taken."""

import math

from holostep._algebra import functions, limits
from holostep._algebra import polynomial as poly
from holostep._algebra.balls import radius_exponent
from holostep._algebra.lazy import CALLABLE, Lazy
from holostep._algebra.number import ONE, ZERO, Exact, I, Number
from holostep._algebra.polynomial import Polynomial, RationalFunction
from holostep._algebra.precision import BITS_PER_DIGIT
from holostep._errors import InputError

# Prices, in the bits of `Allowance`.
_LAZY_PRODUCT = 600
_FUNCTION = 5000
_UNDECIDED = 4e6

# log2 of the largest argument whose function can be evaluated quickly.
_ARGUMENT_BITS = {"zeta": 10, "sin": 4000, "cos": 4000, "tan": 4000}
_ARGUMENT_BITS |= dict.fromkeys(("exp", "sinh", "cosh", "tanh", "gamma", "factorial", "erf"), 24)


def constant(number: Number) -> RationalFunction:
    return RationalFunction((number,) if number else ())


def as_constant(f: RationalFunction) -> Number | None:
    if len(f.numerator) > 1 or len(f.denominator) > 1:
        return None
    return f.numerator[0] if f.numerator else ZERO


def height(number: Number) -> float:
    """That of the longest exact number in it."""
    return getattr(number, "longest", number.height)


class Expander:
    def __init__(self) -> None:
        self.allowance = limits.Allowance()

    def add(self, f: RationalFunction, g: RationalFunction) -> RationalFunction:
        if f.denominator == g.denominator:
            top, other, bottom = f.numerator, g.numerator, f.denominator
        else:
            top, other = self._times(f.numerator, g.denominator), self._times(g.numerator, f.denominator)
            bottom = self._times(f.denominator, g.denominator)
        heights = [height(a) + height(b) for a, b in zip(top, other) if b is not ZERO and a]
        self.allowance.spend(sum(heights) + 2 * len(top))
        return self._lowest_terms(poly.add(top, other), bottom)

    def multiply(self, f: RationalFunction, g: RationalFunction) -> RationalFunction:
        return self._lowest_terms(
            self._times(f.numerator, g.numerator), self._times(f.denominator, g.denominator)
        )

    def invert(self, f: RationalFunction) -> RationalFunction:
        bottom = poly.cleaned(f.numerator)
        if not bottom:
            raise InputError("division by zero")
        if all(c.is_zero() is None for c in bottom):
            raise InputError(
                "division by a number that cannot be told from zero; give it exactly or to more digits"
            )
        return poly.lowest_terms(f.denominator, bottom)

    def power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        number, index = as_constant(base), as_constant(exponent)
        if index is None:
            raise InputError(
                "the variable stands in an exponent; coefficients must be polynomial or rational"
            )
        if number is not None:
            return constant(self._number_power(number, index))
        whole = index.as_integer()
        if whole is None:
            raise InputError(
                "this power of the variable is not whole; coefficients must be polynomial or rational"
            )
        top, bottom, _ = self.invert(base) if whole < 0 else base
        limits.check_degree(abs(whole) * (max(len(top), len(bottom)) - 1))
        return RationalFunction(self._raised(top, abs(whole)), self._raised(bottom, abs(whole)))

    def call(self, name: str, argument: RationalFunction) -> RationalFunction:
        number = as_constant(argument)
        if number is None:
            raise InputError(f"{name} is taken of the variable; coefficients must be polynomial or rational")
        too_large = number.log2_abs() > _ARGUMENT_BITS.get(name, math.inf)
        if too_large or (name in ("sin", "cos", "tan") and number.imag_part().log2_abs() > 24):
            raise InputError(f"the argument of {name} is too large; rescale the problem")
        self.allowance.spend(_FUNCTION + height(number))
        return constant(self._checked(functions.FUNCTIONS[name](number)))

    def _checked(self, number: Number) -> Number:
        if isinstance(number, Lazy) and not number.uncertain and number.expense != CALLABLE:
            ball = number.ball(56)
            if ball.rel_accuracy_bits() < 50 and radius_exponent(ball) > -50:
                raise InputError("cannot tell on which side of a branch cut this lies; write it more simply")
        size = number.log2_abs()
        if size > -math.inf:
            limits.check_magnitude(size / BITS_PER_DIGIT)
        elif number.is_zero() is None:
            self.allowance.spend(_UNDECIDED)
        return number

    def _number_power(self, base: Number, exponent: Number) -> Number:
        if exponent.log2_abs() > 64:
            raise InputError("the exponent is too large; rescale the problem")
        size = abs(complex(exponent))
        if base.log2_abs() > -math.inf:
            limits.check_magnitude(complex(exponent).real * base.log2_abs() / BITS_PER_DIGIT)
        if not (isinstance(base, Exact) and base in (ZERO, ONE, -ONE, I, -I)):
            self.allowance.spend(size * max(height(base) - base.is_real, 0) * (1 if base.is_real else 4))
        if not (isinstance(exponent, Exact) and exponent.re.denominator == 1):
            self.allowance.spend(_FUNCTION)
        return self._checked(functions.power(base, exponent))

    def _raised(self, p: Polynomial, exponent: int) -> Polynomial:
        if not any(p[:-1]):
            lead = p[-1] if p[-1] is ONE else self._number_power(p[-1], Exact(exponent))
            return (ZERO,) * ((len(p) - 1) * exponent) + (lead,)
        result: Polynomial = (ONE,)
        for bit in bin(exponent)[2:]:
            result = self._times(result, result)
            if bit == "1":
                result = self._times(result, p)
        return result

    def _times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        if not p or not q or p == (ONE,) or q == (ONE,):
            return q if p == (ONE,) or not q else p
        length = len(p) + len(q) - 1
        limits.check_degree(length - 1)
        p_heights, q_heights = ([height(c) for c in factor if c is not ZERO] for factor in (p, q))
        products = len(p_heights) * len(q_heights)
        shorter, longer = sorted((max(p_heights), max(q_heights)))
        # Two long fractions cost more than their length, as their product has to be reduced.
        price = min(products, length) * (shorter + longer + 50) * min(1 + shorter / 2e5, 8) + 4 * length
        self.allowance.spend(price + (0 if poly.is_exact(p + q) else products * _LAZY_PRODUCT))
        return poly.multiply(p, q)

    def _lowest_terms(self, top: Polynomial, bottom: Polynomial) -> RationalFunction:
        if len(bottom) > 1:
            top = poly.cleaned(top)
            if not poly.is_rational(top + bottom):
                self.allowance.spend(50 * len(top) * len(bottom))
        return poly.lowest_terms(top, bottom)
