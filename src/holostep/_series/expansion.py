"""Series that are kept, so that they serve a whole disc. docs/proofs-integrals.md has the arguments."""

import math
from collections.abc import Sequence
from itertools import accumulate, repeat, starmap, zip_longest
from operator import mul
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, arb, arb_poly, fmpz_poly

from holostep._algebra.balls import man_exp, radius_exponent
from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._series.local import LocalForm, ordinary_form, start_forms
from holostep._series.majorant import Majorant
from holostep._series.parts import EPSILON, IMAGINARY, REAL
from holostep._series.recurrence import Recurrence, short_height
from holostep._series.start import Basis, Frobenius
from holostep._series.step import branch_log, branch_power, finish
from holostep._series.summation import Seed, Summation

Pair = tuple[acb, acb]  # ψ and ψ′
BallPolynomial: TypeAlias = "arb_poly | acb_poly"  # real ones multiply twice as fast


class Series(NamedTuple):
    """A power series Σ (pₘ + eₘ) xᵐ on |x| ≤ 1, with pₘ in the balls of `polynomial` and Σ|eₘ| ≤ `error`.

    Σ|pₘ| ≤ `norm`. The methods round to the working precision. Series from `local_solutions`, and their
    linear combinations, also have Σ m|eₘ| ≤ `error`.
    """

    polynomial: BallPolynomial
    error: arb
    norm: arb

    def plus(self, other: "Series") -> "Series":
        return Series(self.polynomial + other.polynomial, self.error + other.error, self.norm + other.norm)

    def scaled(self, factor: acb) -> "Series":
        scalar, size = factor.real if factor.imag.is_zero() else factor, factor.abs_upper()
        return Series(self.polynomial * scalar, self.error * size, self.norm * size)

    def times(self, other: "Series") -> "Series":
        error = self.norm * other.error + (other.norm + other.error) * self.error
        product, norm = self.polynomial * other.polynomial, self.norm * other.norm
        # Where the terms fall faster than a geometric series, the last third of the product is below the error.
        kept = 4 * max(self.polynomial.length(), other.polynomial.length()) // 3
        dropped = sum([x.abs_upper() for x in product.right_shift(kept).coeffs()], arb(0))
        if dropped < error:
            return Series(product.truncate(kept), error + dropped, norm)
        return Series(product, error, norm)


class LocalSolution(NamedTuple):
    """t^exponent Σₖ series[k](t/radius) logᵏ t. `is_real` says that the true series have real coefficients."""

    exponent: Number
    series: tuple[Series, ...]
    is_real: bool


def series_of(terms: list[acb], error: arb) -> Series:
    is_real = all(x.imag.is_zero() for x in terms)
    with working_precision(53):
        norm = sum([x.abs_upper() for x in terms], arb(0))
    return Series(arb_poly([x.real for x in terms]) if is_real else acb_poly(terms), error, norm)


def error_ball(bound: arb, is_real: bool = False) -> acb:
    """Holds every number, or every real one, whose modulus is at most the bound."""
    interval = arb(0, bound.abs_upper())
    return acb(interval) if is_real else acb(interval, interval)


def local_solutions(
    operator: Operator, start: Basis | Frobenius, radius: Exact, tolerance: int
) -> list[LocalSolution]:
    """1 + O(x²) and x + O(x²) at an ordinary point, and the branches that `start` names at a singular one.

    The errors are about 2^tolerance. The terms shown are exact, as is the first term of a branch.
    """
    one, zero = acb(1), acb(0)
    solutions = []
    for form in start_forms(operator, start):
        if not form.ordinary:
            seeds = [Seed(0, [[one]])]
        elif form.stride > 1:
            seeds = [Seed(0, [[one]]), Seed(1, [[one]])]
        else:
            seeds = [Seed(0, [[one, zero], [zero, one]])]
        solutions += _summed(form, Majorant(form, radius), radius, seeds, tolerance)
    return solutions


def single_series(
    operator: Operator, centre: Number, values: Pair, radius: Exact, tolerance: int, bits: int
) -> Series | None:
    """The solution with these values at an ordinary centre, for half the work of a basis.

    The error is about 2^tolerance times their size. The majorant inflates their radii, and the answer is None
    where that would exceed it, or where nothing is saved.
    """
    form, step = ordinary_form(operator, centre), radius.ball(bits)
    with working_precision(bits):
        first = [values[0], values[1] * step]
        size = first[0].abs_upper().max(first[1].abs_upper()).abs_upper()
        if form.stride > 1 or size.is_zero() or not size.is_finite():
            return None
        mantissa, exponent = man_exp(size)
        exponent += mantissa.bit_length()
        first = [x * arb((1, -exponent)) for x in first]
    majorant = Majorant(form, radius)
    if max(map(radius_exponent, first)) + majorant.weight_bits(0, 1) > tolerance:
        return None
    (solution,) = _summed(form, majorant, radius, [Seed(0, [first])], tolerance)
    with working_precision(bits):
        return solution.series[0].scaled(acb(arb((1, exponent))))


def _summed(
    form: LocalForm, majorant: Majorant, radius: Exact, seeds: list[Seed], tolerance: int
) -> list[LocalSolution]:
    length = max(64, math.ceil(majorant.weight_bits(0, 1)) - tolerance)
    recurrence = Recurrence(form, radius, short_height(length))
    solutions = []
    for seed in seeds:
        summation = Summation(recurrence, majorant, seed, tolerance, keep=True)
        finish(summation)
        solutions += [_kept(summation, form, column) for column in range(len(seed.columns))]
    return solutions


def _kept(summation: Summation, form: LocalForm, column: int) -> LocalSolution:
    parts, is_real = summation.parts, IMAGINARY not in summation.parts
    chunks = summation.chunks or []
    finest = min(chunk.unit for chunk in chunks)

    # The bound holds for the real and the imaginary parts apart, so twice it holds for the terms.
    error = arb((1, math.ceil(summation.state.error_bits) + (not is_real)))

    def real_polynomial(part: int) -> tuple[arb_poly, int]:
        """With the sum of the moduli of its terms, in the finest unit."""
        lane, terms = column * len(parts) + parts.index(part), [0] * summation.state.index
        for first, unit, lanes in chunks:
            last, lift = first + len(lanes[lane]) * form.stride, unit - finest
            terms[first : last : form.stride] = [int(term << lift) for term in lanes[lane]]
        integers = fmpz_poly(terms)
        with working_precision(integers.height_bits() + 8):
            return arb_poly(integers) * arb((1, finest)), sum(map(abs, terms))

    def series(part: int) -> Series:
        real, norm = real_polynomial(part)
        if is_real:
            return Series(real, error, arb((norm, finest)))
        imaginary, more = real_polynomial(part | IMAGINARY)
        terms = starmap(acb, zip_longest(real.coeffs(), imaginary.coeffs(), fillvalue=arb(0)))
        return Series(acb_poly(list(terms)), error, arb((norm + more, finest)))

    return LocalSolution(form.nu, tuple(series(part) for part in (EPSILON, REAL) if part in parts), is_real)


def combined(basis: Sequence[LocalSolution], values: Pair, radius: Exact, bits: int) -> LocalSolution:
    """The solution with these values at an ordinary centre."""
    even, odd = basis
    step = radius.ball(bits)
    with working_precision(bits):
        series = even.series[0].scaled(values[0]).plus(odd.series[0].scaled(values[1] * step))
    is_real = even.is_real and odd.is_real and all(x.imag.is_zero() for x in values)
    return LocalSolution(even.exponent, (series,), is_real)


def coordinates_in(columns: Sequence[Pair], values: Pair, bits: int) -> list[acb]:
    """The coefficients of two solutions in a third, from the values of all three at one point."""
    (a, c), (b, d) = columns
    with working_precision(bits):
        wronskian = a * d - b * c
        return [(d * values[0] - b * values[1]) / wronskian, (a * values[1] - c * values[0]) / wronskian]


def _in_powers_of_t(series: Series, radius: Exact, exact_terms: int, is_real: bool, bits: int) -> acb_poly:
    """A polynomial in t = radius·x whose values enclose the series, and whose derivative its derivative.

    The error joins the first term that has one, so it vanishes towards the centre as the true error does.
    """
    terms = series.polynomial.coeffs()
    terms += [acb(0)] * (exact_terms + 1 - len(terms))
    step = radius.ball(bits).real
    with working_precision(bits):
        terms[exact_terms] = error_ball(series.error, is_real) + terms[exact_terms]
        return acb_poly(list(map(mul, terms, accumulate(repeat(1 / step), mul, initial=arb(1)))))


class OrdinaryExpansion:
    """One solution on a disc about an ordinary point. If `on_axis`, it serves real points only."""

    def __init__(
        self, solution: LocalSolution, centre: Number, radius: Exact, bits: int, on_axis: bool
    ) -> None:
        self._is_real, self._bits = solution.is_real and on_axis and centre.is_real, bits
        self._point_bits = bits + math.ceil(max(0.0, centre.log2_abs() - radius.log2_abs()))
        self._centre = centre.ball(self._point_bits)
        value = _in_powers_of_t(solution.series[0], radius, 2, self._is_real, bits)
        self._value = arb_poly([x.real for x in value.coeffs()]) if self._is_real else value
        with working_precision(bits):
            self._derivative = self._value.derivative()
        self.terms: int = value.length()

    def value(self, point: Number) -> acb:
        ball = point.ball(self._point_bits)
        with working_precision(self._bits):
            t = ball - self._centre
            return acb(self._value(t.real if self._is_real else t))

    def values(self, points: Sequence[Number]) -> list[Pair]:
        """The caller answers for the points lying in the disc."""
        bits, centre, value, derivative = self._point_bits, self._centre, self._value, self._derivative
        balls = [point.ball(bits) for point in points]
        with working_precision(self._bits):
            offsets = [ball - centre for ball in balls]
            if self._is_real:
                return [(acb(value(t)), acb(derivative(t))) for t in [offset.real for offset in offsets]]
            return [(value(t), derivative(t)) for t in offsets]


class SingularExpansion:
    """One branch on a disc about a regular singular point. If `on_axis`, it serves real offsets only."""

    def __init__(self, solution: LocalSolution, radius: Exact, bits: int, on_axis: bool) -> None:
        self._exponent, self._bits = solution.exponent, bits
        self._nu = solution.exponent.ball(bits)
        values = [_in_powers_of_t(f, radius, 1, solution.is_real and on_axis, bits) for f in solution.series]
        with working_precision(bits):
            self._polynomials = [(p, p.derivative()) for p in values]
        self.terms: int = sum(p.length() for p in values)

    def at(self, offset: Number, angle: float) -> Pair:
        """At the centre plus `offset`, on the branch where its argument is nearest to `angle`."""
        t, power = offset.ball(self._bits), branch_power(offset, self._exponent, angle, self._bits)
        with working_precision(self._bits):
            (f, slope), *logarithmic = [(p(t), derivative(t)) for p, derivative in self._polynomials]
            for factor, factor_slope in logarithmic:
                log_t = branch_log(t, angle)
                f, slope = f + factor * log_t, slope + factor_slope * log_t + factor / t
            return power * f, power * (slope + self._nu * f / t)
