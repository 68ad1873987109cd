"""The differential operator p2 d²/dz² + p1 d/dz + p0, with polynomial coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from holostep._algebra import polynomial as poly
from holostep._algebra.cached import cached
from holostep._algebra.convert import (
    to_linear_form,
    to_number,
    to_parameters,
    to_polynomial,
    to_rational_function,
)
from holostep._algebra.display import polynomial_text, product_text, sum_text
from holostep._algebra.number import ONE, ZERO, Number, digest_text, undecided
from holostep._algebra.polynomial import Polynomial, RationalFunction
from holostep._algebra.singularities import SingularPoint, singular_points
from holostep._errors import InputError

Parameters = Mapping[str, Any] | None


@dataclass(frozen=True)
class Operator:
    """The constructor trusts its polynomials to be trimmed and free of common factors."""

    p2: Polynomial
    p1: Polynomial
    p0: Polynomial
    variable: str = field(default="z", compare=False)

    @classmethod
    def from_coefficients(cls, p2: Any, p1: Any, p0: Any, parameters: Parameters = None) -> Operator:
        known = to_parameters(parameters)
        given = [to_rational_function(p, name, known) for p, name in ((p2, "p2"), (p1, "p1"), (p0, "p0"))]
        names = sorted({p.variable for p in given if p.variable})
        if len(names) > 1:
            raise InputError(
                f"the coefficients are written in different variables, {' and '.join(names)}; "
                "use one, and give values to the other names in `parameters`"
            )
        return cls._cleared(given, names[0] if names else "z")

    @classmethod
    def parse(cls, text: Any, parameters: Parameters = None) -> Operator:
        coefficients, variable = to_linear_form(text, parameters)
        return cls._cleared(coefficients, variable or "z")

    @classmethod
    def standard(cls, v: Any, nu_plus: Any, nu_minus: Any, s: Any = 1) -> Operator:
        """-s²(ψ″ + (1 - ν₊ - ν₋)/z ψ′ + ν₊ν₋/z² ψ) + (1/z) Σ vₙ zⁿ ψ = 0, multiplied by -z²."""
        potential = to_polynomial(v, "v")
        plus, minus, square = (
            to_number(nu_plus, "nu_plus"),
            to_number(nu_minus, "nu_minus"),
            to_number(s, "s") ** 2,
        )
        if square.is_zero():
            raise InputError("s is zero, so the equation is not of second order; give a nonzero s")
        p1 = (ZERO, square * (1 - plus - minus))
        p0 = (square * plus * minus, *poly.scale(potential, -1))
        return cls._reduced((ZERO, ZERO, square), p1, p0, "z")

    @classmethod
    def _cleared(cls, coefficients: Sequence[RationalFunction], variable: str) -> Operator:
        multiple: Polynomial = (ONE,)
        cleared: list[Polynomial] = []
        for numerator, denominator, _ in coefficients:
            common = poly.common_factor(multiple, denominator)
            missing = poly.exact_quotient(denominator, common)
            cleared = [poly.multiply(p, missing) for p in cleared]
            cleared.append(poly.multiply(numerator, poly.exact_quotient(multiple, common)))
            multiple = poly.multiply(multiple, missing)
        return cls._reduced(cleared[0], cleared[1], cleared[2], variable)

    @classmethod
    def _reduced(cls, p2: Polynomial, p1: Polynomial, p0: Polynomial, variable: str) -> Operator:
        p2, p1, p0 = poly.cleaned(p2), poly.cleaned(p1), poly.cleaned(p0)
        if not p2:
            raise InputError(
                "p2, the coefficient of the second derivative, is zero; give an equation of second order"
            )
        if all(c.is_zero() is not False for c in p2):
            raise InputError(
                "p2, the coefficient of the second derivative, cannot be told from zero; "
                "give it exactly or to more digits"
            )
        common = poly.common_factor(poly.common_factor(p2, p1), p0)
        p2, p1, p0 = (poly.exact_quotient(p, common) for p in (p2, p1, p0))
        return cls(p2, p1, p0, variable)

    @cached
    def is_real(self) -> bool:
        return all(c.is_real for c in self.p2 + self.p1 + self.p0)

    @cached
    def uncertain(self) -> bool:
        return any(c.uncertain for c in self.p2 + self.p1 + self.p0)

    @cached
    def input_bits(self) -> float:
        return min(c.input_bits for c in self.p2 + self.p1 + self.p0)

    @cached
    def singularities(self) -> tuple[SingularPoint, ...]:
        return singular_points(self.p2, self.p1, self.p0) if len(self.p2) > 1 else ()

    def singularity_at(self, point: Number) -> SingularPoint | None:
        if len(self.p2) == 1 or poly.plainly_nonzero(self.p2, point):
            return None
        for singular in self.singularities:
            if singular.place == point:
                return singular
        verdicts = [(singular, (singular.place - point).is_zero()) for singular in self.singularities]
        possible = [(singular, equal) for singular, equal in verdicts if equal is not False]
        if not possible:
            return None
        singular, equal = next((pair for pair in possible if pair[1]), possible[0])
        if equal or (len(possible) == 1 and poly.evaluate(self.p2, point).is_zero()):
            return singular
        raise undecided(f"{point} is the singular point {singular.place}")

    def shifted(self, centre: Any) -> Operator:
        """The operator in t = z - centre."""
        centre = to_number(centre, "the shift")
        p2, p1, p0 = (poly.cleaned(poly.shift(p, centre)) for p in (self.p2, self.p1, self.p0))
        return Operator(p2, p1, p0, "t")

    def mobius(self, a: Any, b: Any, c: Any, d: Any) -> Operator:
        """The operator in t, where z = (a t + b)/(c t + d)."""
        a, b, c, d = (to_number(value, name) for value, name in zip((a, b, c, d), "abcd"))
        determinant = a * d - b * c
        degenerate = determinant.is_zero()
        if degenerate is None:
            raise undecided("a·d - b·c is zero")
        if degenerate:
            raise InputError("a·d - b·c is zero, so (a t + b)/(c t + d) is constant; choose other values")
        top, bottom = poly.cleaned((b, a)), poly.cleaned((d, c))
        powers: list[Polynomial] = [(ONE,)]
        degree = max(len(self.p2), len(self.p1), len(self.p0)) - 1
        for _ in range(max(degree, 4)):
            powers.append(poly.multiply(powers[-1], bottom))

        def substituted(p: Polynomial) -> Polynomial:
            """bottom^degree · p(top/bottom)."""
            total: Polynomial = ()
            for k in reversed(range(len(p))):
                total = poly.add(poly.multiply(total, top), poly.scale(powers[degree - k], p[k]))
            return total

        # d/dz = (bottom²/determinant) d/dt, and the whole is multiplied by determinant².
        q2, q1, q0 = substituted(self.p2), substituted(self.p1), substituted(self.p0)
        p1 = poly.add(
            poly.scale(poly.multiply(q2, powers[3]), 2 * c),
            poly.scale(poly.multiply(q1, powers[2]), determinant),
        )
        return self._reduced(poly.multiply(q2, powers[4]), p1, poly.scale(q0, determinant**2), "t")

    def fingerprint(self) -> str:
        return digest_text(*(",".join(c.fingerprint() for c in p) for p in (self.p2, self.p1, self.p0)))

    def __str__(self) -> str:
        unknown = "u" if self.variable == "y" else "y"
        terms = [
            product_text(polynomial_text(p, self.variable), unknown + primes)
            for p, primes in ((self.p2, "''"), (self.p1, "'"), (self.p0, ""))
            if p
        ]
        return sum_text(terms) + " = 0"
