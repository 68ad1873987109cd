"""Integrals of kept series, term by term. docs/proofs-integrals.md has the arguments."""

import math
from collections.abc import Sequence

from flint import acb, acb_poly

from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._errors import PrecisionError
from holostep._series.expansion import Series, error_ball


def log_product(first: Sequence[Series], second: Sequence[Series], bits: int) -> list[Series]:
    """The product of two polynomials in log t whose coefficients are series."""
    found: dict[int, Series] = {}
    with working_precision(bits):
        for j, f in enumerate(first):
            for k, g in enumerate(second):
                term = f.times(g)
                found[j + k] = found[j + k].plus(term) if j + k in found else term
    return [found[k] for k in range(len(found))]


def ordinary_integral(series: Series, first: Number, last: Number, radius: Exact, bits: int) -> acb:
    """∫ series(t/radius) dt between two offsets in the disc."""
    low, high, step = _in_disc(first, radius, bits), _in_disc(last, radius, bits), radius.ball(bits)
    with working_precision(bits):
        primitive = series.polynomial.integral()
        before, after = (primitive(x.real if x.imag.is_zero() else x) for x in (low, high))
        return step * (after - before + error_ball(2 * series.error))


def singular_integral(
    series: Sequence[Series], exponent: Number, last: Number, log_last: acb, radius: Exact, bits: int
) -> acb:
    """last^-(exponent + 1) ∫ t^exponent Σₖ series[k](t/radius) logᵏ t dt from 0, for Re exponent > -1.

    With s = exponent + 1 + m, ∫ t^(s-1) logᵏ t dt = tˢ Σⱼ (-1)ʲ k!/(k - j)! logᵏ⁻ʲ t / sʲ⁺¹.
    """
    x, shift = _in_disc(last, radius, bits), (exponent + 1).ball(bits)
    least = (exponent + 1).real_part().ball(bits).real
    total = acb(0)
    with working_precision(bits):
        for k, (polynomial, error, _) in enumerate(series):
            terms = polynomial.coeffs()
            for j in range(k + 1):
                terms, error = [term / (shift + m) for m, term in enumerate(terms)], error / least
                factor = (-1) ** j * math.perm(k, j) * log_last ** (k - j)
                total += factor * (acb_poly(terms)(x) + error_ball(error))
    return total


def _in_disc(offset: Number, radius: Exact, bits: int) -> acb:
    ratio = offset / radius
    x = ratio.ball(bits)
    with working_precision(bits):
        is_inside = ratio.re**2 + ratio.im**2 <= 1 if isinstance(ratio, Exact) else x.abs_upper() <= 1
    if not is_inside:
        raise PrecisionError("A point of the path is not known well enough. Give it exactly, or more digits.")
    return x
