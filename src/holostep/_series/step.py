"""One step: the values and derivatives, at its end, of the solutions that start at its centre."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, acb_mat, arb

from holostep._algebra import polynomial
from holostep._algebra.number import ZERO, Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._series.fixed import magnitude_bits
from holostep._series.grading import graded_recurrence
from holostep._series.hop import hop_matrix
from holostep._series.local import LocalForm, start_forms
from holostep._series.majorant import Majorant
from holostep._series.parts import EPSILON, REAL
from holostep._series.recurrence import Recurrence, short_height
from holostep._series.start import Basis, Frobenius, InitialValues, Start
from holostep._series.summation import Seed, Summation

_Pair = tuple[acb, acb]
_Totals = dict[int, tuple[acb, ...]]


@dataclass(frozen=True, slots=True)
class StepTask:
    """A step as plain data. The sums are wanted to 2^tolerance, which is about `bits` relative bits.

    `angle` is the argument of end - centre, continued along the path, to well within π. It picks the
    branch at a singular centre. `forms` saves the re-expansion where the planner has done it. A `two_sided`
    step expands at its midpoint and sums at both ends, which covers twice the length with the same terms.
    `splitting` asks for binary splitting and a `period` for rectangular splitting, where the data allow it.
    """

    operator: Operator
    start: Start
    end: Number
    bits: int
    tolerance: int
    angle: float = 0.0
    splitting: bool = False
    forms: tuple[LocalForm, ...] | None = None
    two_sided: bool = False
    period: int = 1
    hop: bool = False  # between an uncertain point and its midpoint

    @property
    def centre(self) -> Number:
        return (self.start.at + self.end) / 2 if self.two_sided else self.start.at


class StepSum(NamedTuple):
    """`matrix` has the rows ψ and ψ′, and a column for each solution."""

    matrix: acb_mat
    terms: int
    working_bits: int
    lost_bits: float


def finish(summation: Summation) -> None:
    while not summation.state.done:
        summation.advance()


def sum_step(task: StepTask, drive: Callable[[Summation], None] = finish) -> StepSum:
    """`drive` must advance each summation until it is done."""
    if task.hop:
        return StepSum(hop_matrix(task.operator, task.start, task.end, task.bits), 0, task.bits, 0.0)
    sums = _Sums(task, drive)
    forms = task.forms or start_forms(task.operator, Basis(task.centre) if task.two_sided else task.start)
    if task.two_sided:
        columns = _two_sided_columns(sums, forms[0])
    elif forms[0].ordinary:
        columns = _ordinary_columns(sums, forms[0])
    else:
        columns = [_frobenius_column(sums, form) for form in forms]
    matrix = acb_mat(2, len(columns), [column[row] for row in (0, 1) for column in columns])
    return StepSum(matrix, sums.terms, sums.working_bits, sums.lost_bits)


def branch_log(t: acb, angle: float) -> acb:
    """The logarithm of t whose imaginary part is nearest to `angle`."""
    flipped = t.real < 0  # keeps the ball away from the cut
    logarithm = (-t if flipped else t).log()
    turns = round((angle - float(logarithm.imag) - flipped * math.pi) / (2 * math.pi))
    half_turns = 2 * turns + flipped
    return logarithm + acb(0, arb.pi() * half_turns) if half_turns else logarithm


def branch_power(t: Number, exponent: Number, angle: float, bits: int) -> acb:
    """t^exponent on the branch where arg t is nearest to `angle`."""
    size = max(0.0, exponent.log2_abs()) + math.log2(8 + abs(t.log2_abs()) + abs(angle))
    bits += math.ceil(size)
    base, power = t.ball(bits), exponent.ball(bits)
    with working_precision(bits):
        if isinstance(exponent, Exact) and exponent.is_real:
            numerator, denominator = int(exponent.re.numerator), int(exponent.re.denominator)
            if denominator == 1:
                return base**numerator
            if denominator <= 64 and t.is_real and abs(angle) < 1:
                return acb(base.real.root(denominator) ** numerator)
        return (power * branch_log(base, angle)).exp()


class _Sums:
    """Runs the series of one step and keeps their statistics."""

    def __init__(self, task: StepTask, drive: Callable[[Summation], None]) -> None:
        self.task, self._drive = task, drive
        self.h = task.end - task.centre
        self.terms = self.working_bits = 0
        self.lost_bits = 0.0

    def run(self, form: LocalForm, seeds: Callable[[Recurrence, int], list[Seed]]) -> list[_Totals]:
        """`seeds` is told the recurrence, and how many bits of the first terms count."""
        task = self.task
        majorant = Majorant(form, self.h)
        length = max(64, math.ceil(majorant.weight_bits(0, 1)) - task.tolerance)
        max_height = 64 * length if task.splitting else short_height(length)
        graded = (
            task.period > 1
            and not task.two_sided
            and graded_recurrence(form, self.h, max_height, task.period)
        )
        recurrence = graded or Recurrence(form, self.h, max_height, surds=True)
        columns = []
        for seed in seeds(recurrence, length + 8):
            summation = Summation(
                recurrence, majorant, seed, task.tolerance, splitting=task.splitting, two_sided=task.two_sided
            )
            self._drive(summation)
            state = summation.state
            totals = summation.totals()
            size = max(magnitude_bits(sums[0]) for column in totals for sums in column.values())
            self.terms = max(self.terms, state.index)
            self.working_bits = max(self.working_bits, state.longest)
            self.lost_bits = max(self.lost_bits, state.peak_bits - size)
            columns += totals
        return columns


def _ordinary_columns(sums: _Sums, form: LocalForm) -> list[_Pair]:
    start, bits = sums.task.start, sums.task.bits
    zero = acb(0)
    if isinstance(start, InitialValues):
        wanted = (bool(start.value), bool(start.derivative))
    else:  # at an ordinary point, ψ₊ = t + ... and ψ₋ = 1 + 0·t + ...
        wanted = (True, True) if isinstance(start, Basis) else (start.branch == "-", start.branch == "+")
    scale = None

    def seeds(recurrence: Recurrence, seed_bits: int) -> list[Seed]:
        nonlocal scale
        mixed = isinstance(start, InitialValues) and all(wanted) and form.stride == 1
        if mixed and _one_series_is_cheaper(sums.task, recurrence):
            seed, scale = _scaled_seed(sums.task, sums.h, seed_bits)
            return [seed]
        return _basis_seeds(form, wanted)

    totals = [column[REAL] for column in sums.run(form, seeds)]
    h = sums.h.ball(bits)
    factors = (
        [x.ball(bits) for x in (start.value, start.derivative) if x]
        if isinstance(start, InitialValues)
        else []
    )
    with working_precision(bits):
        if scale is not None:
            return [(totals[0][0] * scale, totals[0][1] * scale / h)]
        columns = [(totals[0][0], totals[0][1] / h)] if wanted[0] else []
        if wanted[1]:
            columns.append((totals[-1][0] * h, totals[-1][1]))
        if isinstance(start, Basis | Frobenius):
            return columns
        value = sum((x * column[0] for x, column in zip(factors, columns)), zero)
        return [(value, sum((x * column[1] for x, column in zip(factors, columns)), zero))]


def _basis_seeds(form: LocalForm, wanted: tuple[bool, bool]) -> list[Seed]:
    """(A₀, A₁) = (1, 0) and (0, 1). With a stride, they use different indices and are summed apart."""
    one, zero = acb(1), acb(0)
    if form.stride > 1 or not any(wanted):
        return [Seed(first, [[one]]) for first in (0, 1) if wanted[first]]
    return [Seed(0, [column for column, use in zip(([one, zero], [zero, one]), wanted) if use])]


def _two_sided_columns(sums: _Sums, form: LocalForm) -> list[_Pair]:
    """M(h)·M(-h)⁻¹, where M holds the two solutions and their derivatives in x = t/h."""
    totals = sums.run(form, lambda *_: _basis_seeds(form, (True, True)))
    (f, df, p, dp), (g, dg, q, dq) = (column[REAL] for column in totals)
    bits = sums.task.bits
    h, known = sums.h.ball(bits), _abel_wronskian(form, -sums.h, bits)
    with working_precision(max(bits, sums.working_bits) if known is None else bits):
        wronskian = q * dp - p * dq if known is None else known  # at x = -1 the derivative is -Σ(-1)ᵐ m·Aₘ
        return [
            ((g * dp - f * dq) / wronskian, (dg * dp - df * dq) / (wronskian * h)),
            ((g * p - f * q) * h / wronskian, (dg * p - df * q) / wronskian),
        ]


def _abel_wronskian(form: LocalForm, t: Number, bits: int) -> acb | None:
    """exp(-∫p1/p2) from the centre to t, where that is elementary. Taken from the sums, it cancels."""
    if not any(form.b):
        return acb(1)
    if any(form.a[1:]):
        return None
    exponent = polynomial.evaluate((ZERO, *(-x / j for j, x in enumerate(form.b) if j)), t)
    ball = exponent.ball(bits + 64)
    with working_precision(bits):
        return ball.exp()


def _one_series_is_cheaper(task: StepTask, recurrence: Recurrence) -> bool:
    """Also, the radius of an uncertain value would be inflated by the majorant in a single series."""
    start = task.start
    assert isinstance(start, InitialValues)
    if start.value.uncertain or start.derivative.uncertain or task.end.uncertain or start.at.uncertain:
        return False
    is_complex = not recurrence.is_real and recurrence.square == -1
    return is_complex or (start.value.is_real and start.derivative.is_real and task.end.is_real)


def _scaled_seed(task: StepTask, h: Number, bits: int) -> tuple[Seed, arb]:
    """The terms (ψ, hψ′) brought to size 1, and the factor that undoes it."""
    start = task.start
    assert isinstance(start, InitialValues)
    slope = start.derivative * h
    size = max(start.value.log2_abs(), slope.log2_abs())
    exponent = math.ceil(size) if math.isfinite(size) else 0
    balls = [start.value.ball(bits), slope.ball(bits)]
    with working_precision(bits):
        return Seed(0, [[x * arb((1, -exponent)) for x in balls]]), arb((1, exponent))


def _frobenius_column(sums: _Sums, form: LocalForm) -> _Pair:
    task = sums.task
    (totals,) = sums.run(form, lambda *_: [Seed(0, [[acb(1)]])])
    power = branch_power(sums.h, form.nu, task.angle, task.bits)
    h, nu = sums.h.ball(task.bits), form.nu.ball(task.bits)
    with working_precision(task.bits):
        f, theta_f = totals[REAL]
        if EPSILON in totals:  # f = A + B log t, so θf = θA + B + θB log t
            log_h = branch_log(h, task.angle)
            f, theta_f = totals[EPSILON][0] + f * log_h, totals[EPSILON][1] + f + theta_f * log_h
        return power * f, power * (nu * f + theta_f) / h
