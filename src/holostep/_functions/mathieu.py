"""Solutions of Mathieu's equation w″ + (a - 2q cos 2x) w = 0, and its characteristic exponent.

With s = sin x it becomes (1 - s²) w″ - s w′ + (a - 2q + 4qs²) w = 0. A shift of x by π/2 changes the sign
of q, so x is a whole number of quarter periods plus a rest y with |Re y| ≤ π/4, where sin y avoids s = ±1.
"""

import math
import time
from collections.abc import Callable
from typing import Any, Unpack

from flint import acb, acb_mat, arb

from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.functions import PI, cos, sin
from holostep._algebra.number import ONE, ZERO, Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._continuation.chain import Outcome, transport
from holostep._continuation.matrices import refined
from holostep._continuation.transition import connect
from holostep._errors import BudgetError
from holostep._execution.job import Job, Options
from holostep._functions.value import FunctionValue
from holostep._results import Evaluation, Result, Stats, stats_of
from holostep._series.start import Basis, InitialValues

_MOST_PERIOD_BITS = 1000
_MOST_IMAGINARY = 10_000


def mathieu_even(a: Any, q: Any, x: Any, digits: int, **options: Unpack[Options]) -> Evaluation:
    """The solution with w(0) = 1 and w′(0) = 0, for any complex a, q and x: DLMF's w_I.

    >>> from holostep.special import mathieu_even
    >>> print(mathieu_even(4, 0, "1/2", 20))
    0.54030230586813971740
    """
    return _solution(0, a, q, x, digits, options)


def mathieu_odd(a: Any, q: Any, x: Any, digits: int, **options: Unpack[Options]) -> Evaluation:
    """The solution with w(0) = 0 and w′(0) = 1, for any complex a, q and x: DLMF's w_II."""
    return _solution(1, a, q, x, digits, options)


def mathieu_exponent(a: Any, q: Any, digits: int, **options: Unpack[Options]) -> Result:
    """The characteristic exponent ν, with cos πν = w_I(π): some solution has w(x + π) = exp(iπν) w(x).

    Of all ±ν + 2n this is the one with 0 ≤ Re ν ≤ 1, and Im ν ≥ 0 if Re ν is 0 or 1.

    >>> from holostep.special import mathieu_exponent
    >>> print(mathieu_exponent("17/3", "1/2", 20))
    0.37472448001814669297
    """
    digits, a, q = check_digits(digits), to_number(a, "a"), to_number(q, "q")
    if q.is_zero() and isinstance(root := a.sqrt(), Exact) and (whole := root.as_integer()) is not None:
        return Result(acb(whole % 2), digits)
    operator = _operator(a, q)
    is_real = a.is_real and bool((q * q).imag_part().is_zero())  # cos πν is even in q

    def compute(bits: int, job: Job) -> Outcome:
        quarter, effort = _quarter_period(operator, bits, job)
        with working_precision(bits + 16):
            return Outcome(acb_mat([[_exponent(quarter, is_real)]]), effort)

    (exponent,), stats = _run("mathieu_exponent", [a, q], compute, digits, options)
    return Result(exponent, digits, stats=stats)


def _operator(a: Number, q: Number) -> Operator:
    return Operator.from_coefficients([1, 0, -1], [0, -1], [a - 2 * q, 0, 4 * q])


def _run(
    task: str,
    inputs: list[Number],
    compute: Callable[[int, Job], Outcome],
    digits: int,
    options: Options,
    some_nonzero: bool = False,
) -> tuple[list[acb], Stats]:
    began, input_bits = time.perf_counter(), min(number.input_bits for number in inputs)
    with Job(**options).running(lambda: {"task": task, "inputs": inputs, "digits": digits}) as job:
        (matrix, effort), passes = refined(
            lambda bits: compute(bits, job), digits, input_bits, some_nonzero=some_nonzero
        )
    return matrix.entries(), stats_of(effort, time.perf_counter() - began, passes)


def _solution(parity: int, a: Any, q: Any, x: Any, digits: int, options: Options) -> Evaluation:
    digits, a, q, x = check_digits(digits), to_number(a, "a"), to_number(q, "q"), to_number(x, "x")
    if x.log2_abs() > _MOST_PERIOD_BITS or abs(complex(x).imag) > _MOST_IMAGINARY:
        raise BudgetError(
            f"x is too large: |x| must be below 2^{_MOST_PERIOD_BITS}, and |Im x| below {_MOST_IMAGINARY}."
        )
    quarters = int((2 * x.real_part() / PI).rounded(-4).rounded(0).re)
    rest = x - PI * quarters / 2
    s, slope = sin(rest), cos(rest)
    vertices = [s] if s.is_zero() is not None else [Exact(1) / 4, s]
    operator = _operator(a, q)
    local = _operator(a, -q) if quarters % 2 else operator
    start = Basis(ZERO) if quarters else InitialValues(ZERO, Exact(1 - parity), Exact(parity))

    def compute(bits: int, job: Job) -> Outcome:
        matrix, effort = transport(local, start, vertices, bits + 8 * bool(quarters), job)
        if quarters:
            bits += 3 * quarters.bit_length()  # each squaring of the period's matrix widens its balls
            quarter, more = _quarter_period(operator, bits, job)
            with working_precision(bits + 16):
                matrix = matrix * _quarters(quarter, quarters) * acb_mat([[1 - parity], [parity]])
            effort |= more
        factor = slope.ball(bits + 16)
        with working_precision(bits + 16):
            return Outcome(acb_mat([[matrix[0, 0]], [matrix[1, 0] * factor]]), effort)

    pair, stats = _run(f"mathieu_{parity}", [a, q, x], compute, digits, options, some_nonzero=True)
    if operator.is_real and x.real_part().is_zero():  # an even function that is real is so on both axes
        pair[parity] = acb(pair[parity].real)
    return FunctionValue(pair[0], pair[1], digits, stats=stats)


def _quarter_period(operator: Operator, bits: int, job: Job) -> Outcome:
    """The matrix that takes (w, w′) from x = 0 to π/2. Near s = 1, ψ₋ ≈ 1 and ψ₊ ≈ i(π/2 - x)/√2."""
    matrix, effort = connect(operator, Basis(ZERO), [ONE], bits, job)
    with working_precision(bits + 16):
        matrix = acb_mat([[0, 1], [acb(0, -arb(2).rsqrt()), 0]]) * matrix
    if operator.is_real:
        matrix = acb_mat(2, 2, [acb(entry.real) for entry in matrix.entries()])
    return Outcome(matrix, effort)


def _quarters(quarter: acb_mat, count: int) -> acb_mat:
    """From x = 0 to count·π/2. The equation is even about 0 and about π/2, and the determinant is 1."""
    a, b, c, d = quarter.entries()
    if count < 0:
        b, c = -b, -c
    quarter = acb_mat([[a, b], [c, d]])
    period, total = acb_mat([[d, b], [c, a]]) * quarter, acb_mat([[1, 0], [0, 1]])
    for bit in bin(abs(count) // 2)[2:]:
        total = total * total * period if bit == "1" else total * total
    return quarter * total if count % 2 else total


def _exponent(quarter: acb_mat, is_real: bool) -> acb:
    """sin²(πν/2) = -bc and cos²(πν/2) = ad. The smaller one keeps its digits near the edge of a band."""
    a, b, c, d = quarter.entries()
    from_one = (a * d + b * c).real.mid() < 0
    square = a * d if from_one else -b * c
    square = acb(square.real) if is_real else square
    if square.contains(0):  # |2 asin(u)/π| ≤ |u| for |u| ≤ 1
        size = square.abs_upper()
        spread = arb(0, size.sqrt().upper() if size <= 1 else math.inf)
        return int(from_one) + acb(spread, spread)
    if square.real < 0 and square.imag.contains(0):
        return int(from_one) + acb(0, 2) * (-square).sqrt().asinh() / arb.pi()
    angle = 2 * square.sqrt().asin() / arb.pi()
    return 1 - angle if from_one else angle
