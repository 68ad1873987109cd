"""H = -s² d²/dx² + V as immutable data: the potential, the two ends of the domain, and symmetry.

Everything that depends on an end is written for the left one. `Hamiltonian.reflected` serves the right.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from holostep._algebra import polynomial as poly
from holostep._algebra.cached import cached
from holostep._algebra.number import ONE, ZERO, Exact, Number, undecided
from holostep._algebra.operator import Operator
from holostep._algebra.polynomial import Polynomial
from holostep._algebra.precision import working_precision
from holostep._errors import InputError
from holostep._spectral import signs
from holostep._spectral.dyadics import Rational, centre


class Kind(Enum):
    WALL = auto()  # V is finite and ψ = 0
    MIRROR = auto()  # V is finite and ψ′ = 0: the centre of an even state
    SINGULAR = auto()  # a pole of order 1 or 2, and ψ is the Frobenius solution ψ₊
    STEEP = auto()  # a pole of higher order, and ψ decays
    INFINITE = auto()  # ψ decays
    DISTANT = auto()  # one of the first three, so deep in the forbidden region that a cut-off stands in


@dataclass(frozen=True)
class End:
    """Near it V ≈ strength·d^-order, at a distance d from a finite end, or strength·|x|^order at infinity."""

    kind: Kind
    place: Number | None
    order: int
    strength: Number

    @property
    def open(self) -> bool:
        """Whether no series starts at the end, so that it needs a cut-off."""
        return self.kind in (Kind.STEEP, Kind.INFINITE, Kind.DISTANT)

    @property
    def has_slope(self) -> bool:
        """Whether ψ′ is known to have a limit at this finite end."""
        return self.order < 2 or self.strength.sign() == 1

    def is_at(self, point: Number) -> bool:
        return self.place is not None and bool((point - self.place).is_zero())

    @property
    def at(self) -> Number:
        assert self.place is not None
        return self.place

    def reflected(self) -> End:
        return self if self.place is None else replace(self, place=-self.place)


@dataclass(frozen=True)
class Hamiltonian:
    """V = numerator/denominator. `inner` is the denominator without its factors (x - a) and (b - x).

    It has no zero in the closed domain, and it is positive there if V is real.
    """

    numerator: Polynomial
    denominator: Polynomial
    inner: Polynomial
    s_squared: Number
    left: End
    right: End
    variable: str

    def operator(self, energy: Number) -> Operator:
        """(H - E)ψ = 0, as ψ″ + (p0/p2) ψ = 0."""
        p0 = poly.cleaned(poly.subtract(poly.scale(self.denominator, energy), self.numerator))
        return Operator(poly.scale(self.denominator, self.s_squared), (), p0, self.variable)

    @cached
    def _numbers(self) -> tuple[Number, ...]:
        places = (end.place for end in (self.left, self.right) if end.place is not None)
        return (*self.numerator, *self.denominator, self.s_squared, *places)

    @cached
    def is_real(self) -> bool:
        return all(number.is_real for number in self._numbers)

    @cached
    def input_bits(self) -> float:
        return min(number.input_bits for number in self._numbers)

    @cached
    def degree(self) -> int:
        return max(len(self.numerator), len(self.denominator)) - 1

    @cached
    def rough_bits(self) -> int:
        """A precision for estimates and signs, which allows for what may cancel in V - E."""
        places = [end.place for end in (self.left, self.right) if end.place is not None]
        lengths = [*places, places[1] - places[0]] if len(places) == 2 else places
        spread = 2 * _largest_exponent(self._numbers) + (self.degree + 1) * _largest_exponent(tuple(lengths))
        return 96 + 2 * self.degree + math.ceil(spread)

    @cached
    def span(self) -> tuple[Rational | None, Rational | None]:
        """The ends, rounded; None at infinity."""
        low, high = (
            None if end.place is None else centre(end.place.ball(self.rough_bits).real)
            for end in (self.left, self.right)
        )
        return low, high

    @cached
    def threshold(self) -> Number | None:
        """The finite limit of V at an infinite end, where the continuum begins."""
        for end in (self.left, self.right):
            if end.kind is Kind.INFINITE and end.order <= 0:
                return end.strength if end.order == 0 else ZERO
        return None

    @cached
    def reflected(self) -> Hamiltonian:
        """The same operator in -x."""
        numerator, denominator, inner = map(reflected, (self.numerator, self.denominator, self.inner))
        left, right = self.right.reflected(), self.left.reflected()
        return Hamiltonian(numerator, denominator, inner, self.s_squared, left, right, self.variable)

    @cached
    def cut_off(self) -> Hamiltonian:
        """The same operator, for sweeps that start at a cut-off before the left end."""
        return self if self.left.open else replace(self, left=replace(self.left, kind=Kind.DISTANT))

    @cached
    def axis(self) -> Number | None:
        """The point about which the potential and the domain are proved to be symmetric, if any."""
        middle = self._middle
        if middle is None:
            return None
        odd = (c for p in (self.numerator, self.denominator) for c in poly.shift(p, middle)[1::2])
        return middle if all(c.is_zero() for c in odd) else None

    @cached
    def is_pt_symmetric(self) -> bool:
        """Whether a reflection of the domain is proved to turn V into its conjugate."""
        if self._middle is None:
            return False
        top, bottom = (poly.shift(p, self._middle) for p in (self.numerator, self.denominator))
        product = poly.multiply(top, reflected(tuple(c.conjugate() for c in bottom)))
        return all((c.real_part() if k % 2 else c.imag_part()).is_zero() for k, c in enumerate(product))

    @cached
    def _middle(self) -> Number | None:
        """The only point that a symmetry could be about."""
        if (self.left.place is None) != (self.right.place is None):
            return None
        if self.left.place is not None:
            return (self.left.at + self.right.at) / 2
        p = max(self.numerator, self.denominator, key=len)
        return (-p[-2] / (p[-1] * (len(p) - 1))).real_part() if len(p) > 1 else ZERO

    @cached
    def inner_point(self) -> Number:
        """Some short point of the open domain."""
        low, high = self.left.place, self.right.place
        if low is not None and high is not None:
            return short_middle(low, high)
        return low.rounded(0) + 2 if low is not None else high.rounded(0) - 2 if high is not None else ZERO

    def half(self, odd: bool) -> Hamiltonian:
        """The operator to the right of the axis, moved to 0, on the odd or the even states."""
        assert self.axis is not None
        numerator, denominator, inner = (
            poly.cleaned(poly.shift(p, self.axis)) for p in (self.numerator, self.denominator, self.inner)
        )
        right = self.right
        if right.place is not None:
            right = replace(right, place=right.place - self.axis)
            for _ in range(right.order):
                inner = poly.multiply(inner, (right.at, ONE))  # the left end's pole is now outside
        left = End(Kind.WALL if odd else Kind.MIRROR, ZERO, 0, ZERO)
        return Hamiltonian(numerator, denominator, inner, self.s_squared, left, right, self.variable)

    def end_at(self, point: Number, name: str) -> End | None:
        """The end that a real point is, or None for an inner point. InputError for any other."""
        if not point.is_real and not point.imag_part().is_zero():
            raise InputError(f"{name} = {point} is not real; give a point of the domain {self.domain_text()}")
        for end, inwards in ((self.left, 1), (self.right, -1)):
            sign = inwards if end.place is None else (point - end.place).sign()
            if sign is None:
                raise undecided(f"{name} = {point} lies in the domain {self.domain_text()}")
            if sign == 0:
                return end
            if sign != inwards:
                raise InputError(
                    f"{name} = {point} lies outside the domain; give a point of {self.domain_text()}"
                )
        return None

    def keeps_positive(self, p: Polynomial) -> bool:
        """Whether Re p is proved positive on the closed domain."""
        low, high, bits = self.left.place, self.right.place, 4 * self.rough_bits
        origin = low if low is not None else high if high is not None else ZERO
        directions: list[Number] = [direction for end, direction in ((low, -ONE), (high, ONE)) if end is None]
        positive = signs.positive_on_ray
        if low is not None and high is not None:
            directions, positive = [high - low], signs.positive_on_unit_interval
        enclosure = signs.ball_polynomial(p, bits)
        charts = [signs.ball_polynomial((origin, direction), bits) for direction in directions]
        with working_precision(bits):
            return all(positive(signs.real_part(enclosure(chart))) for chart in charts)

    def rough(self, point: Number) -> Rational:
        """A real point, rounded finely enough for estimates, however near to an end it is."""
        distances = [
            (point - end.place).log2_abs() for end in (self.left, self.right) if end.place is not None
        ]
        nearest = min([0.0, *(distance for distance in distances if distance > -math.inf)])
        return point.rounded(math.floor(nearest) - self.rough_bits).re

    def problem(self, task: str, digits: int, **details: object) -> dict[str, object]:
        """What a checkpoint is kept for."""
        ends = ["infinite" if end.place is None else end.place for end in (self.left, self.right)]
        return {
            "task": task,
            "equation at E = 0": self.operator(ZERO),
            "domain": ends,
            **details,
            "digits": digits,
        }

    def domain_text(self) -> str:
        low, high = self.left.place, self.right.place
        return f"({'-inf' if low is None else low}, {'inf' if high is None else high})"

    def end_text(self, end: End) -> str:
        place = end.place if end.place is not None else "-inf" if end is self.left else "inf"
        return f"{self.variable} = {place}"


def reflected(p: Polynomial) -> Polynomial:
    """p(-x)."""
    return tuple(-c if k % 2 else c for k, c in enumerate(p))


def short_middle(first: Number, last: Number) -> Exact:
    return ((first + last) / 2).rounded(math.floor((last - first).log2_abs()) - 4)


def _largest_exponent(numbers: tuple[Number, ...]) -> int:
    return max((abs(number.frexp()[1]) for number in numbers), default=0)


def without_root(p: Polynomial, place: Number | None, inwards: int) -> tuple[Polynomial, int]:
    """p without its factors inwards·(x - place), and their number."""
    order = 0
    while place is not None and len(p) > 1:
        vanishes = poly.evaluate(p, place).is_zero()
        if vanishes is None:
            raise undecided(f"there is a pole at the end {place}")
        if not vanishes:
            break
        p, order = poly.exact_quotient(p, poly.scale((-place, ONE), inwards)), order + 1
    return p, order
