"""The equation re-expanded at a point, in the form that the series uses."""

import math
from dataclasses import dataclass
from itertools import zip_longest

from holostep._algebra import polynomial
from holostep._algebra.number import ONE, ZERO, Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.polynomial import Polynomial
from holostep._algebra.singularities import SingularPoint
from holostep._errors import InputError
from holostep._series.start import Frobenius, InitialValues, Start

_MINUS_ONE = Exact(-1)


@dataclass(frozen=True, slots=True)
class LocalForm:
    """a(t) θ(θ + δ) f + b(t) θ f + c(t) f = 0, where ψ = t^ν f, t = z - centre and θ = t d/dt.

    The three polynomials have one length, a(0) = 1 and b(0) = c(0) = 0. At an ordinary point ν = 0 and
    δ = -1. `resonance` is k where δ = -k ≤ 0 and f may hold a logarithm. Only the powers of t that are
    multiples of `stride` occur.
    """

    a: Polynomial
    b: Polynomial
    c: Polynomial
    nu: Number
    delta: Number
    stride: int
    ordinary: bool
    resonance: int | None


def ordinary_form(operator: Operator, centre: Number) -> LocalForm:
    a, p1, p0 = _monic_at(operator, centre, 0)
    return _form(a, (ZERO, *p1), (ZERO, ZERO, *p0), ZERO, _MINUS_ONE, True, None)


def frobenius_form(operator: Operator, point: SingularPoint, branch: str) -> LocalForm:
    if point.exponents is None:
        raise irregular_point_error(operator, point)
    a, p1, p0 = _monic_at(operator, point.place, point.order)
    upper, lower = point.exponents
    nu, delta, resonance = upper, upper - lower, None
    if branch == "-":
        resonance = point.gap()
        nu, delta = lower, -delta if resonance is None else Exact(-resonance)
    # The coefficients dropped here are zero because the point is regular.
    b = _less_multiple((ZERO, *p1)[point.order :], a)
    c = _less_multiple((ZERO, ZERO, *p0)[point.order :], a)
    return _form(
        a, b, tuple(nu * x + y for x, y in zip_longest(b, c, fillvalue=ZERO)), nu, delta, False, resonance
    )


def start_forms(operator: Operator, start: Start) -> tuple[LocalForm, ...]:
    """One form at an ordinary point, and one for each branch followed at a singular point."""
    point = None if isinstance(start, InitialValues) else operator.singularity_at(start.at)
    if point is None:
        return (ordinary_form(operator, start.at),)
    branches = start.branch if isinstance(start, Frobenius) else "+-"
    return tuple(frobenius_form(operator, point, branch) for branch in branches)


def irregular_point_error(operator: Operator, point: SingularPoint) -> InputError:
    return InputError(
        f"{operator.variable} = {point.place} is an irregular singular point, so no Frobenius series "
        "converges there. Use an ordinary point near it instead."
    )


def _monic_at(operator: Operator, centre: Number, order: int) -> tuple[Polynomial, Polynomial, Polynomial]:
    """p2/t^order, p1 and p0 in powers of t, divided by the first coefficient of p2/t^order."""
    lead, *rest = polynomial.shift(operator.p2, centre)[order:]
    p1, p0 = polynomial.shift(operator.p1, centre), polynomial.shift(operator.p0, centre)
    if lead == ONE:
        return (ONE, *rest), p1, p0
    inverse = ONE / lead
    return (ONE, *(x * inverse for x in rest)), polynomial.scale(p1, inverse), polynomial.scale(p0, inverse)


def _less_multiple(p: Polynomial, a: Polynomial) -> Polynomial:
    """p - p(0)·a, whose constant term is exactly zero."""
    first = p[0] if p else ZERO
    return (ZERO, *(x - first * y for x, y in zip_longest(p[1:], a[1:], fillvalue=ZERO)))


def _form(
    a: Polynomial,
    b: Polynomial,
    c: Polynomial,
    nu: Number,
    delta: Number,
    ordinary: bool,
    resonance: int | None,
) -> LocalForm:
    lags = [j for p in (a, b, c) for j in range(1, len(p)) if p[j]] or [1]
    length, stride = max(lags) + 1, math.gcd(*lags)
    if resonance is not None and resonance % stride:
        resonance = None  # the recurrence steps over the resonant index, so no logarithm arises
    a, b, c = ((p + (ZERO,) * length)[:length] for p in (a, b, c))
    return LocalForm(a, b, c, nu, delta, stride, ordinary, resonance)
