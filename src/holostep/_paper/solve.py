"""The paper's `seriesSolveOde1`, and its two estimates of the error."""

import math
import operator
import time
from typing import Any

from flint import acb

from holostep._algebra.balls import split_midpoint
from holostep._algebra.convert import check_digits
from holostep._algebra.export import bits_to_digits
from holostep._algebra.number import joined_frexp
from holostep._algebra.precision import digits_to_bits, working_precision
from holostep._errors import InputError
from holostep._paper.direct_sum import DirectSum, Limits, Peak
from holostep._paper.problem import Problem
from holostep._paper.result import Diagnostics, SeriesReport, SeriesResult
from holostep._results import Stats

DEFAULT_DIGITS = 50
DEFAULT_TERM_LIMIT = 10_000_000
_WORD_BITS = 64
_GUARD_DIGITS = (4.30, 3.02)  # the paper's G and G′
_CALIBRATION_BITS = 128  # the paper's P = 20
_CALIBRATION_GUARD_DIGITS = 2.0


def series_solve(
    z: Any,
    v: Any,
    nu_plus: Any,
    nu_minus: Any,
    s: Any = 1,
    digits: int = DEFAULT_DIGITS,
    *,
    branch: str = "+",
    derivative: bool = True,
    max_terms: int | None = None,
    term_limit: int | None = DEFAULT_TERM_LIMIT,
    calibrate: bool = False,
) -> SeriesResult:
    """ψ = z^ν (1 + O(z)) for -s²(ψ″ + (1 - ν₊ - ν₋)/z ψ′ + ν₊ν₋/z² ψ) + (1/z) Σ vₙzⁿ ψ = 0, by one sum.

    `digits` is the working precision, so cancellation leaves fewer correct ones; `.error` estimates what is
    lost. ν is `nu_plus` for the branch "+" and `nu_minus` for "-". `max_terms` cuts the sum short, while
    `term_limit` raises a `SeriesError`. `calibrate` sharpens the estimate by a second run at low precision.

    >>> import holostep as hs
    >>> print(hs.series_solve(1, ["1/4"], "1/2", 0, digits=20, branch="-"))  # cosh(√z)
    ψ  = 1.5430806348152437785
    ψ′ = 0.58760059682190072844
    """
    began, digits = time.perf_counter(), check_digits(digits)
    limits, bits = check_limits(max_terms, term_limit), mantissa_bits(digits)
    problem = Problem(z, v, nu_plus, nu_minus, s, branch)
    total = DirectSum(problem, bits, derivative, limits).run()
    power = problem.power(bits + 16)
    numbers = total.totals(power)

    shift = _log2_abs(power)
    peaks = [(total.peak, shift), (total.slope_peak, shift - problem.z_bits)][: 1 + bool(derivative)]
    # An uncertain input acts like a shorter mantissa.
    known_bits = min(bits, problem.input_bits)
    reports = [_report(*peak, known_bits, guard) for peak, guard in zip(peaks, _GUARD_DIGITS)]
    if calibrate:
        low = DirectSum(problem, _CALIBRATION_BITS, derivative, limits).run().totals(power)
        exact = numbers
        if bits <= _CALIBRATION_BITS:
            finer = 2 * _CALIBRATION_BITS
            exact = DirectSum(problem, finer, derivative, limits).run().totals(problem.power(finer))
        reports = [_calibrated(report, x, y, known_bits) for report, x, y in zip(reports, low, exact)]

    lost_bits = min(bits, max(0.0, total.peak.size + shift - _log2_abs(numbers[0])))
    stats = Stats(1, total.terms, bits, bits_to_digits(lost_bits), time.perf_counter() - began)
    assert total.status is not None
    diagnostics = Diagnostics(total.status, bool(calibrate), reports[0], reports[1] if derivative else None)
    return SeriesResult(*numbers, digits, stats, diagnostics)


def mantissa_bits(digits: int) -> int:
    return -(-digits_to_bits(digits) // _WORD_BITS) * _WORD_BITS


def check_limits(max_terms: Any, term_limit: Any) -> Limits:
    return Limits(_check_count(max_terms, "max_terms"), _check_count(term_limit, "term_limit"))


def _check_count(count: Any, name: str) -> int | None:
    if count is None:
        return None
    if isinstance(count, float) and count.is_integer():
        count = int(count)
    if isinstance(count, bool) or not hasattr(count, "__index__") or count < 1:
        raise InputError(f"{name} must be a whole number of at least 1, or None, not {count!r}.")
    return operator.index(count)


def _report(peak: Peak, shift: float, bits: float, guard_digits: float) -> SeriesReport:
    """lg ε = (Ā - M) lg 2 + G."""
    if peak.size == -math.inf:
        return SeriesReport(None, None, -math.inf)
    exponent = math.floor(peak.size + shift + 1e-11) + 1  # an exact power of two must not round down
    return SeriesReport(exponent, peak.at, bits_to_digits(exponent - bits) + guard_digits)


def _calibrated(report: SeriesReport, low: acb, exact: acb, bits: float) -> SeriesReport:
    """lg ε = lg ε̃ - (M - M̃) lg 2 + 2. An ε̃ below the last bit of the largest term is luck, and is raised."""
    if report.exponent is None:
        return report
    with working_precision(64):
        difference = low - exact
    error_bits = max(_log2_abs(difference), report.exponent - _CALIBRATION_BITS - 1)
    lg_error = bits_to_digits(error_bits - (bits - _CALIBRATION_BITS)) + _CALIBRATION_GUARD_DIGITS
    return report._replace(lg_error=lg_error)


def _log2_abs(ball: acb) -> float:
    fraction, exponent = joined_frexp(split_midpoint(ball.real), split_midpoint(ball.imag))
    return math.log2(abs(fraction)) + exponent if fraction else -math.inf
