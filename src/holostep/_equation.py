"""The equation, and its singular points."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from holostep._algebra.convert import to_number
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._constants import exact_constant
from holostep._errors import InputError, SingularPathError
from holostep._series.local import irregular_point_error
from holostep._series.start import Frobenius, InitialValues
from holostep._solution import Solution


class Singularity:
    """A finite singular point. It, or its `place`, stands for the exact point wherever one is wanted."""

    __slots__ = ("_point",)

    def __init__(self, point: SingularPoint) -> None:
        self._point = point

    @property
    def place(self) -> Any:
        """An mpmath number."""
        return exact_constant(self._point.place)

    @property
    def regular(self) -> bool:
        return self._point.regular

    @property
    def exponents(self) -> tuple[Any, Any] | None:
        """(ν₊, ν₋) as mpmath numbers, or None at an irregular point."""
        pair = self._point.exponents
        return None if pair is None else (exact_constant(pair[0]), exact_constant(pair[1]))

    def _as_number(self) -> Number:
        return self._point.place

    def __complex__(self) -> complex:
        return complex(self._point.place)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Singularity) and self._point == other._point

    def __hash__(self) -> int:
        return hash(self._point)

    def __repr__(self) -> str:
        pair = self._point.exponents
        kind = "irregular" if pair is None else f"regular, exponents {pair[0]} and {pair[1]}"
        return f"<Singularity at {self._point.place}: {kind}>"


class Equation:
    """p2 ψ″ + p1 ψ′ + p0 ψ = 0.

    Each p is a number, a list with the constant term first, or text or a SymPy expression for a polynomial or
    rational function of one variable. `parameters` gives values to the other names.

    >>> import holostep as hs
    >>> hs.Equation("z^2", "z", "z^2 - 1/9").singularities
    (<Singularity at 0: regular, exponents 1/3 and -1/3>,)
    """

    __slots__ = ("_operator",)

    def __init__(self, p2: Any, p1: Any, p0: Any, *, parameters: Mapping[str, Any] | None = None) -> None:
        self._operator = Operator.from_coefficients(p2, p1, p0, parameters)

    @classmethod
    def _of(cls, operator: Operator) -> Equation:
        equation = object.__new__(cls)
        equation._operator = operator
        return equation

    @classmethod
    def parse(cls, text: str, parameters: Mapping[str, Any] | None = None) -> Equation:
        """From text such as "y'' + (E - x^4)*y = 0"."""
        return cls._of(Operator.parse(text, parameters))

    @classmethod
    def standard(cls, v: Any, nu_plus: Any, nu_minus: Any, s: Any = 1) -> Equation:
        """Noreen and Olaussen's form: -s²(ψ″ + (1 - ν₊ - ν₋)/z ψ′ + ν₊ν₋/z² ψ) + (1/z) Σ vₙzⁿ ψ = 0."""
        return cls._of(Operator.standard(v, nu_plus, nu_minus, s))

    @property
    def singularities(self) -> tuple[Singularity, ...]:
        """The finite singular points, from left to right."""
        return tuple(map(Singularity, self._operator.singularities))

    def shifted(self, zeta0: Any) -> Equation:
        """The equation in t = z - ζ₀."""
        return self._of(self._operator.shifted(zeta0))

    def mobius(self, a: Any, b: Any, c: Any, d: Any) -> Equation:
        """The equation in t, where z = (a t + b)/(c t + d). `mobius(0, 1, 1, 0)` brings infinity to t = 0."""
        return self._of(self._operator.mobius(a, b, c, d))

    def solution(self, at: Any = 0, value: Any = 1, derivative: Any = 0) -> Solution:
        """The solution with this value and derivative at an ordinary point."""
        start = InitialValues(
            to_number(at, "at"), to_number(value, "value"), to_number(derivative, "derivative")
        )
        point = self._operator.singularity_at(start.at)
        if point is not None:
            remedy = 'frobenius(at=..., branch="+") there, or ' if point.regular else ""
            raise SingularPathError(
                f"{self._operator.variable} = {point.place} is a singular point, so a value and a derivative "
                f"do not fix a solution there. Use {remedy}an ordinary point."
            )
        return Solution(self._operator, start)

    def frobenius(self, at: Any = 0, branch: str = "+") -> Solution:
        """ψ± = t^ν± (1 + O(t)) with t = z - at, at a regular singular point; ψ₋ may hold a logarithm.

        At an ordinary point the exponents are 1 and 0.
        """
        if branch not in ("+", "-"):
            raise InputError(f'branch must be "+" or "-", not {branch!r}.')
        place = to_number(at, "at")
        point = self._operator.singularity_at(place)
        if point is not None and not point.regular:
            raise irregular_point_error(self._operator, point)
        return Solution(self._operator, Frobenius(place if point is None else point.place, branch))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equation) and self._operator == other._operator

    def __hash__(self) -> int:
        return hash(self._operator)

    def __str__(self) -> str:
        return str(self._operator)

    def __repr__(self) -> str:
        return f"<Equation {self._operator}>"
