"""Proves that a solution is a polynomial, or more generally that ψ′/ψ is a rational function.

Such a solution is one power of t times a regular function at every regular singular point. That is how a
connection coefficient can be known to vanish, which no ball can show.
"""

from collections.abc import Iterator
from itertools import islice

from holostep._algebra import polynomial as poly
from holostep._algebra.number import ONE, ZERO, Number
from holostep._algebra.operator import Operator
from holostep._algebra.polynomial import Polynomial
from holostep._series.local import LocalForm, start_forms
from holostep._series.start import Frobenius, InitialValues

_HIGHEST_DEGREE = 2000  # of a polynomial solution
_HIGHEST_LAZY_DEGREE = 30  # the same, where the data are not Gaussian rationals
_PADE_LENGTHS = (8, 24, 64)
_PADE_HEIGHT = 4000  # bits of a series coefficient, beyond which the search stops

Ratio = tuple[Polynomial, Polynomial]


def exponent_at(operator: Operator, start: InitialValues | Frobenius, place: Number) -> Number | None:
    """The ν with ψ = (z - place)^ν × (a regular function that is not zero there), if that can be proved."""
    (form,) = start_forms(operator, start)
    first_terms: list[Number] = [ONE]
    if form.ordinary and isinstance(start, Frobenius):
        first_terms = [ZERO, ONE] if start.branch == "+" else [ONE, ZERO]
    elif isinstance(start, InitialValues):  # scaled, so that a common irrational factor drops out
        if start.value.is_zero() is False:
            first_terms = [ONE, start.derivative / start.value]
        elif start.value.is_zero():
            first_terms = [ZERO, ONE]
        else:
            return None
    ratio = _polynomial_ratio(form, first_terms) or _pade_ratio(form, first_terms)
    if ratio is None:
        return None
    offset = place - start.at
    residue = _residue(ratio, offset)
    return residue + form.nu if residue is not None and offset.is_zero() else residue


def earlier_weights(form: LocalForm, m: int) -> Iterator[tuple[int, Number]]:
    """The pairs (n, w) of the recurrence m(m + δ) fₘ + Σ w fₙ = 0."""
    for j in range(1, min(m + 1, len(form.a))):
        n = m - j
        yield n, (form.a[j] * (form.delta + n) + form.b[j]) * n + form.c[j]


def _series(form: LocalForm, first_terms: list[Number]) -> Iterator[Number]:
    """The coefficients of f, where ψ = t^ν f. They stop short where a logarithm may enter."""
    terms = list(first_terms)
    yield from terms
    while form.resonance != 0:
        m = len(terms)
        total = sum((weight * terms[n] for n, weight in earlier_weights(form, m)), ZERO)
        divisor = (form.delta + m) * m
        if not divisor and not total.is_zero():
            return
        terms.append(ZERO if not divisor or total.is_zero() else -total / divisor)
        yield terms[-1]


def _polynomial_ratio(form: LocalForm, first_terms: list[Number]) -> Ratio | None:
    """(f′, f), if the series ends: once a whole window of the recurrence is zero, so is all that follows."""
    exact = all(map(poly.is_exact, (form.a, form.b, form.c, (form.delta, *first_terms))))
    highest = _degree_bound(form, _HIGHEST_DEGREE if exact else _HIGHEST_LAZY_DEGREE)
    terms: list[Number] = []
    for term in islice(_series(form, first_terms), highest + len(form.a)):
        terms.append(term)
        if len(terms) >= len(form.a) and not any(terms[1 - len(form.a) :]):
            f = poly.trimmed(terms)
            return poly.derivative(f), f
    return None


def _degree_bound(form: LocalForm, most: int) -> int:
    """The degree n of a polynomial solution is a root of the last polynomial of the recurrence."""
    a, b, c = form.a[-1], form.b[-1], form.c[-1]
    linear = a * form.delta + b
    roots = []
    if a.is_zero() is False:
        root = (linear * linear - 4 * a * c).sqrt()
        roots = [(root - linear) / (2 * a), (-root - linear) / (2 * a)]
    elif linear.is_zero() is False:
        roots = [-c / linear]
    near = [complex(root) for root in roots]
    return max((round(x.real) for x in near if abs(x) <= most and abs(x - round(x.real)) < 1e-6), default=0)


def _pade_ratio(form: LocalForm, first_terms: list[Number]) -> Ratio | None:
    """(u, v) with f′/f = u/v. A Padé approximant guesses it, and the equation proves it."""
    if not all(map(poly.is_exact, (form.a, form.b, form.c, (form.delta, *first_terms)))):
        return None
    for length in _PADE_LENGTHS:
        terms = list(islice(_series(form, first_terms), length + 1))
        if len(terms) <= length or max(term.height for term in terms) > _PADE_HEIGHT:
            return None
        quotient = _logarithmic_derivative(terms)
        u, v = _pade(quotient)
        # The first terms fix a solution of this shape, once they include the resonant one.
        if v[0] and len(quotient) > 1 - complex(form.delta).real and _solves(form, u, v):
            return u, (ZERO, *v)
    return None


def _logarithmic_derivative(terms: list[Number]) -> list[Number]:
    """The series of θf/f."""
    skip = 0 if terms[0] else 1
    f = terms[skip:]
    quotient: list[Number] = []
    for m, term in enumerate(f):
        quotient.append((term * (m + skip) - sum((q * x for q, x in zip(quotient, f[m::-1])), ZERO)) / f[0])
    return quotient


def _pade(series: list[Number]) -> Ratio:
    """(u, v) of about half the length, with u = v·series as far as the series goes."""
    earlier: Ratio = ((ZERO,) * len(series) + (ONE,), ())
    u, v = poly.trimmed(series), poly.trimmed([ONE])
    while len(u) > len(series) // 2:
        quotient, remainder = poly.divide(earlier[0], u)
        factor = poly.subtract(earlier[1], poly.multiply(quotient, v))
        scale = ONE / factor[-1]
        earlier, u, v = (u, v), poly.scale(remainder, scale), poly.scale(factor, scale)
    return u, v


def _solves(form: LocalForm, u: Polynomial, v: Polynomial) -> bool:
    """Whether w = θf/f = u/v satisfies a (θw + w² + δw) + b w + c = 0."""
    times, add = poly.multiply, poly.add
    a, b, c = map(poly.trimmed, (form.a, form.b, form.c))
    theta = (ZERO, *poly.subtract(times(poly.derivative(u), v), times(u, poly.derivative(v))))
    bracket = add(poly.trimmed(theta), times(u, add(u, poly.scale(v, form.delta))))
    return not any(add(times(a, bracket), times(v, add(times(b, u), times(c, v)))))


def _residue(ratio: Ratio, place: Number) -> Number | None:
    """Of a ratio with at most a simple pole there."""
    top, bottom = ratio
    while True:  # by l'Hôpital's rule, until the first derivative of `bottom` that does not vanish
        vanishes = poly.evaluate(bottom, place).is_zero()
        if vanishes is None:
            return None
        if not vanishes:
            break
        bottom = poly.derivative(bottom)
    order = len(ratio[1]) - len(bottom)
    if not order:
        return ZERO
    return poly.taylor_coefficient(top, place, order - 1) / poly.taylor_coefficient(ratio[1], place, order)
