"""The equation, and its singular points."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import Any, Unpack

from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.display import latex_text
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._constants import exact_constant
from holostep._continuation.matrices import Circuit, circuit, circuit_matrix
from holostep._continuation.refine import first_bits
from holostep._errors import InputError, SingularPathError
from holostep._estimates import CoefficientEstimate
from holostep._execution.job import Job, Options
from holostep._paths import encircled_points, polygon
from holostep._plan import Plan
from holostep._planning.approach import plan_any_path
from holostep._results import MatrixResult, stats_of
from holostep._series.local import irregular_point_error
from holostep._series.start import Basis, Frobenius, InitialValues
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
    [<Singularity at 0: regular, exponents 1/3 and -1/3>]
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
    def parse(cls, text: Any, parameters: Mapping[str, Any] | None = None) -> Equation:
        """From text such as "y'' + (E - x^4)*y = 0", or from a SymPy equation in y(x)."""
        return cls._of(Operator.parse(text, parameters))

    @classmethod
    def standard(cls, v: Any, nu_plus: Any, nu_minus: Any, s: Any = 1) -> Equation:
        """Noreen and Olaussen's form: -s²(ψ″ + (1 - ν₊ - ν₋)/z ψ′ + ν₊ν₋/z² ψ) + (1/z) Σ vₙzⁿ ψ = 0."""
        return cls._of(Operator.standard(v, nu_plus, nu_minus, s))

    @property
    def singularities(self) -> list[Singularity]:
        """The finite singular points, from left to right."""
        return list(map(Singularity, self._operator.singularities))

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

    def estimate(self, at: Any = 0, *, branch: str | None = None) -> CoefficientEstimate:
        """The predicted sizes of the coefficients of the series at `at`, for one branch or for the larger."""
        start = self.frobenius(at, "+" if branch is None else branch)._start
        return CoefficientEstimate(
            self._operator, Basis(start.at) if branch is None else Frobenius(start.at, branch)
        )

    def transition(
        self, path: Any, digits: int, *, via: Any = (), **options: Unpack[Options]
    ) -> MatrixResult:
        """The matrix that maps coordinates at the first point of the polygon `path` to those at its last.

        They are (ψ, ψ′) at an ordinary point, and the coefficients of (ψ₊, ψ₋) at a regular singular one.
        `via="above"` or `"below"` passes singular points that lie on the path.

        >>> import holostep as hs
        >>> print(hs.Equation.parse("y'' = -y").transition([0, 1], 5))
        [ 0.54030  0.84147]
        [-0.84147  0.54030]
        """
        began, digits = time.perf_counter(), check_digits(digits)
        return self._matrix(Circuit(polygon(self._operator, path, via)), digits, began, options)

    def monodromy(self, around: Any, base: Any, digits: int, **options: Unpack[Options]) -> MatrixResult:
        """The transition matrix of one anticlockwise loop from `base`, an ordinary or regular singular point.

        The loop follows the segment towards `around`, above any singular point on it, circles, and returns.
        For a list of points, those loops are run in the order of arg(point - base) in (-π, π]. "inf" stands
        for all finite singular points: a large anticlockwise circle. `plan_monodromy` shows the route.

        >>> import holostep as hs
        >>> print(hs.Equation("z", 1, 0).monodromy(around=0, base=0, digits=5))
        [1.0000  0 + 6.2832i]
        [     0       1.0000]
        """
        began, digits = time.perf_counter(), check_digits(digits)
        return self._matrix(self._loop(around, base, digits), digits, began, options)

    def plan_transition(self, path: Any, digits: int, *, via: Any = ()) -> Plan:
        """The route and the steps that `transition` would take."""
        return self._plan(Circuit(polygon(self._operator, path, via)), check_digits(digits))

    def plan_monodromy(self, around: Any, base: Any, digits: int) -> Plan:
        """The route and the steps that `monodromy` would take.

        The route to a single regular singular point ends there, as a turn around it is known in closed form.
        """
        digits = check_digits(digits)
        return self._plan(self._loop(around, base, digits), digits)

    def _loop(self, around: Any, base: Any, digits: int) -> Circuit:
        points = encircled_points(self._operator, around)
        return circuit(self._operator, points, to_number(base, "base"), first_bits(digits))

    def _plan(self, way: Circuit, digits: int) -> Plan:
        return Plan(plan_any_path(self._operator, Basis(way.points[0]), way.points[1:], first_bits(digits)))

    def _matrix(self, way: Circuit, digits: int, began: float, options: Options) -> MatrixResult:
        task = "transition" if way.turn is None else "monodromy"
        problem = {"task": task, "equation": self._operator, "path": way.points, "digits": digits}
        with Job(**options).running(lambda: problem) as job:
            (matrix, effort), passes = circuit_matrix(self._operator, way, digits, job)
        stats = stats_of(effort, time.perf_counter() - began, passes)
        return MatrixResult(matrix.entries(), digits, stats=stats)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equation) and self._operator == other._operator

    def __hash__(self) -> int:
        return hash(self._operator)

    def __str__(self) -> str:
        return str(self._operator)

    def __repr__(self) -> str:
        return f"<Equation {self._operator}>"

    def _repr_latex_(self) -> str:
        return f"${latex_text(str(self))}$"
