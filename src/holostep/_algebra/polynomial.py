"""Polynomials over Numbers, as tuples with the constant term first and no trailing zero."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from flint import acb_poly, fmpq, fmpq_poly, nmod_poly
from gmpy2 import mpq

from holostep._algebra import balls
from holostep._algebra.limits import Allowance
from holostep._algebra.number import ONE, ZERO, Exact, Number, undecided
from holostep._algebra.precision import working_precision
from holostep._errors import PrecisionError

Polynomial = tuple[Number, ...]

_FLINT_PAYS_FROM = 200  # products of coefficients
_PRIME = 998_244_353
_ROOT_OF_MINUS_ONE = pow(3, (_PRIME - 1) // 4, _PRIME)


def trimmed(coefficients: Iterable[Number]) -> Polynomial:
    result = list(coefficients)
    while result and not result[-1]:
        result.pop()
    return tuple(result)


def cleaned(coefficients: Iterable[Number]) -> Polynomial:
    """Also makes an exact zero of each lazy coefficient that is proved to vanish."""
    return trimmed([ZERO if c.is_zero() else c for c in coefficients])


def valuation(p: Polynomial) -> int:
    """The number of exact zeros that a nonzero polynomial starts with."""
    return next(k for k, c in enumerate(p) if c)


def is_exact(p: Polynomial) -> bool:
    return all(type(c) is Exact for c in p)


def is_rational(p: Polynomial) -> bool:
    return all(type(c) is Exact and not c.im for c in p)


def to_flint(p: Polynomial) -> fmpq_poly:
    """For rational coefficients."""
    return fmpq_poly([fmpq(int(c.re.numerator), int(c.re.denominator)) for c in p])  # type: ignore[attr-defined]


def from_flint(p: fmpq_poly) -> Polynomial:
    return tuple(Exact(mpq(int(c.p), int(c.q))) for c in p.coeffs())


def add(p: Polynomial, q: Polynomial) -> Polynomial:
    if len(p) < len(q):
        p, q = q, p
    total = list(p)
    for k, c in enumerate(q):
        if c is not ZERO:
            total[k] = total[k] + c
    return trimmed(total)


def subtract(p: Polynomial, q: Polynomial) -> Polynomial:
    return add(p, scale(q, -1))


def scale(p: Polynomial, factor: Number | int) -> Polynomial:
    return tuple([c * factor if c else ZERO for c in p]) if factor else ()


def multiply(p: Polynomial, q: Polynomial) -> Polynomial:
    if len(p) < len(q):
        p, q = q, p
    if len(q) <= 1:
        return () if not q else p if q[0] is ONE else scale(p, q[0])
    p_terms, q_terms = ([(k, c) for k, c in enumerate(factor) if c] for factor in (p, q))
    if len(p_terms) * len(q_terms) > _FLINT_PAYS_FROM and is_exact(p) and is_exact(q):
        (a, b), (c, d) = _flint_parts(p), _flint_parts(q)
        return add(from_flint(a * c - b * d), scale(from_flint(a * d + b * c), Exact(0, 1)))
    product: list[Number] = [ZERO] * (len(p) + len(q) - 1)
    for j, x in p_terms:
        for k, y in q_terms:
            product[j + k] += x * y
    return tuple(product)


def _flint_parts(p: Polynomial) -> tuple[fmpq_poly, fmpq_poly]:
    return to_flint(tuple(c.real_part() for c in p)), to_flint(tuple(c.imag_part() for c in p))


def derivative(p: Polynomial) -> Polynomial:
    return tuple([p[k] * k for k in range(1, len(p))])


def evaluate(p: Polynomial, x: Number) -> Number:
    if not p or not x:
        return p[0] if p else ZERO
    total = p[-1]
    for c in p[-2::-1]:
        total = total * x + c if c else total * x
    return total


def plainly_nonzero(p: Polynomial, x: Number) -> bool:
    """Whether short balls suffice to show that p(x) ≠ 0."""
    if not x:
        return bool(p) and p[0].is_zero() is False
    enclosure, point = acb_poly([c.ball(56) for c in p]), x.ball(56)
    with working_precision(64):
        return not balls.holds_zero(enclosure(point))


def taylor_coefficient(p: Polynomial, centre: Number, order: int) -> Number:
    """The coefficient of t^order in p(centre + t)."""
    return evaluate(tuple([p[k] * math.comb(k, order) for k in range(order, len(p))]), centre)


def shift(p: Polynomial, centre: Number) -> Polynomial:
    """p(centre + t), as a polynomial in t."""
    size = len(p)
    if size <= 1 or not centre:
        return p
    if type(centre) is Exact and is_exact(p):
        return _shift_exact(p, centre)  # type: ignore[arg-type]
    # By the binomial theorem, term by term: sparse input and a lone lazy coefficient stay cheap.
    powers = [centre**k for k in range(size)]
    shifted: list[Number] = [ZERO] * size
    for k, c in enumerate(p):
        if c:
            for order in range(k + 1):
                shifted[order] += powers[k - order] * math.comb(k, order) * c
    return tuple(shifted)


def _shift_exact(p: tuple[Exact, ...], centre: Exact) -> Polynomial:
    """Repeated synthetic division, on bare rationals."""
    re, im = [c.re for c in p], [c.im for c in p]
    x, y, top = centre.re, centre.im, len(p) - 2
    if y:
        for low in range(top + 1):
            for k in range(top, low - 1, -1):
                a, b = re[k + 1], im[k + 1]
                re[k] += a * x - b * y
                im[k] += a * y + b * x
    else:
        for part in (re, im) if any(im) else (re,):
            for low in range(top + 1):
                for k in range(top, low - 1, -1):
                    part[k] += part[k + 1] * x
    return tuple(map(Exact, re, im))


def divide(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder. The leading coefficient of q must not vanish."""
    if q == (ONE,):
        return p, ()
    if len(p) * len(q) > _FLINT_PAYS_FROM and is_rational(p) and is_rational(q):
        whole, rest = divmod(to_flint(p), to_flint(q))
        return from_flint(whole), from_flint(rest)
    remainder, quotient = list(p), []
    lower = [(k, c) for k, c in enumerate(q[:-1]) if c]
    for offset in range(len(p) - len(q), -1, -1):
        factor = remainder.pop() / q[-1]
        quotient.append(factor)
        if factor:
            for k, c in lower:
                remainder[offset + k] -= factor * c
    return trimmed(reversed(quotient)), trimmed(remainder)


def exact_quotient(p: Polynomial, q: Polynomial) -> Polynomial:
    """p/q, where q is known to divide p."""
    return p if q == (ONE,) else cleaned(divide(p, q)[0])


def monic(p: Polynomial) -> Polynomial:
    if not p or p[-1] == 1:
        return p
    if p[-1].is_zero() is None:
        raise undecided(f"the leading coefficient {p[-1]} is zero")
    return (*scale(p[:-1], 1 / p[-1]), ONE)


def gcd(p: Polynomial, q: Polynomial) -> Polynomial:
    """The monic greatest common divisor; PrecisionError if inexact input leaves it undecidable."""
    if len(p) == 1 or len(q) == 1:
        return (ONE,)
    if not p or not q:
        return monic(p or q)
    p_zeros, q_zeros = valuation(p), valuation(q)
    if p_zeros or q_zeros:
        return (ZERO,) * min(p_zeros, q_zeros) + gcd(p[p_zeros:], q[q_zeros:])
    if is_rational(p) and is_rational(q):
        return from_flint(to_flint(p).gcd(to_flint(q)))
    if _plainly_coprime(p, q):
        return (ONE,)
    allowance = Allowance()
    allowance.grant(sum(c.height for c in p + q if type(c) is Exact) / 10)
    while q:
        q = monic(q)
        allowance.spend(
            (abs(len(p) - len(q)) + 1) * sum(5 * c.height + 200 if type(c) is Exact else 10_000 for c in q)
        )
        p, q = q, cleaned(divide(p, q)[1])
    return p


def _plainly_coprime(p: Polynomial, q: Polynomial) -> bool:
    """A proof that spares the exact algorithm of Euclid its growing coefficients."""
    a, b = _modular_image(p), _modular_image(q)
    if a is not None and b is not None:
        # With the degrees kept, the resultant of the images is the image of the resultant.
        return a.gcd(b).degree() == 0
    bits = 48 + 8 * min(len(p), len(q))
    return _coprime_as_balls(p, q, bits) or _coprime_as_balls(p, q, 4 * bits)


def _modular_image(p: Polynomial) -> nmod_poly | None:
    """p modulo a prime, with a square root of -1 for i; None unless that exists and keeps the degree."""
    residues = []
    for c in p:
        if type(c) is not Exact or not (c.re.denominator % _PRIME and c.im.denominator % _PRIME):
            return None
        re, im = (int(x.numerator % _PRIME * pow(x.denominator, -1, _PRIME)) for x in (c.re, c.im))
        residues.append((re + im * _ROOT_OF_MINUS_ONE) % _PRIME)
    return nmod_poly(residues, _PRIME) if residues[-1] else None


def _coprime_as_balls(p: Polynomial, q: Polynomial, bits: int) -> bool:
    a, b = acb_poly([c.ball(bits) for c in p]), acb_poly([c.ball(bits) for c in q])
    with working_precision(bits):
        while b.length() and not balls.holds_zero(b[b.degree()]):
            if b.length() == 1:
                return True
            a, b = b, a % b if a.length() >= b.length() else a
    return False


def common_factor(p: Polynomial, q: Polynomial) -> Polynomial:
    """The gcd where it is decidable, else the common power of the variable."""
    try:
        return gcd(p, q)
    except PrecisionError:
        return (ZERO,) * min(valuation(factor) for factor in (p, q) if factor) + (ONE,)


class RationalFunction(NamedTuple):
    """In lowest terms where that is decidable. `variable` is the name it was written in, if any."""

    numerator: Polynomial
    denominator: Polynomial = (ONE,)
    variable: str | None = None


def lowest_terms(numerator: Polynomial, denominator: Polynomial) -> RationalFunction:
    if not numerator:
        return RationalFunction(())
    common = common_factor(numerator, denominator)
    numerator, denominator = exact_quotient(numerator, common), exact_quotient(denominator, common)
    if len(denominator) == 1 and denominator[0] is not ONE:
        return RationalFunction(scale(numerator, 1 / denominator[0]))
    return RationalFunction(numerator, denominator)
