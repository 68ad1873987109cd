"""The limits of ψ and ψ′ at a regular singular point, or the reason why there are none."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat

from holostep._algebra.display import polynomial_text
from holostep._algebra.export import ball_text
from holostep._algebra.number import ONE, ZERO, Number, undecided
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._algebra.singularities import SingularPoint
from holostep._continuation.chain import Outcome
from holostep._continuation.elementary import exponent_at
from holostep._continuation.refine import refine
from holostep._continuation.transition import run_approach
from holostep._errors import PrecisionError, SingularPathError
from holostep._execution.job import Job
from holostep._planning.approach import plan_approach
from holostep._series.local import frobenius_form
from holostep._series.start import Frobenius, InitialValues

_NAMES = ("ψ₊", "ψ₋")
_TRIAL_BITS = 80


class _Branch(NamedTuple):
    """The limits of one Frobenius solution and of its derivative; None where there is none."""

    value: Number | None
    derivative: Number | None
    leading_term: str


class Limit:
    """The limits at the last vertex. With `value_only`, ψ′ need not have one, and is left out."""

    def __init__(
        self,
        operator: Operator,
        start: InitialValues | Frobenius,
        vertices: Sequence[Number],
        job: Job,
        method: str,
        steps: int | None,
        value_only: bool,
    ) -> None:
        self._operator, self._start, self._job = operator, start, job
        self._plan = lambda bits: plan_approach(
            operator, start, vertices, bits, method, steps, job.max_seconds
        )
        self._trial = self._plan(_TRIAL_BITS)  # this also checks the path
        point = operator.singularity_at(vertices[-1])
        assert point is not None
        self._point, self._rows = point, 1 if value_only else 2
        self._branches = [_branch(operator, point, branch) for branch in "+-"]

    def require(self, input_bits: float) -> None:
        """Raises unless each Frobenius solution without a limit is proved to be absent."""
        wild = [k for k, branch in enumerate(self._branches) if None in branch[: self._rows]]
        if not wild:
            return
        coefficients = run_approach(self._trial, self._job)[0].matrix.entries()
        wild = [k for k in wild if not coefficients[k].is_zero()]
        if all(coefficients[k].contains(0) for k in wild):
            if not wild or wild == [self._proved_absent()]:
                return
            coefficients = self._sharpened(wild, input_bits) or coefficients
        raise self._explanation(wild, coefficients)

    def compute(self, bits: int) -> Outcome:
        """One pass, once `require` has passed."""
        (matrix, effort), (real,) = run_approach(self._plan(bits), self._job)
        tame = [branch[: self._rows] if None not in branch[: self._rows] else () for branch in self._branches]
        limits = [acb(0)] * self._rows
        for coefficient, numbers in zip(matrix.entries(), tame):
            balls = [number.ball(bits + 16) for number in numbers if isinstance(number, Number)]
            with working_precision(bits + 16):
                limits = [x + coefficient * y for x, y in zip(limits, balls)] or limits
        return Outcome(acb_mat([[acb(x.real) if real else x] for x in limits]), effort)

    def _proved_absent(self) -> int | None:
        exponent = exponent_at(self._operator, self._start, self._point.place)
        if exponent is None:
            return None
        assert self._point.exponents is not None
        upper, lower = self._point.exponents
        if (exponent - upper).is_zero():
            return 1
        return 0 if (exponent - lower).is_zero() and self._point.gap() is None else None

    def _sharpened(self, wild: list[int], input_bits: float) -> list[acb] | None:
        try:
            return refine(
                lambda bits: run_approach(self._plan(bits), self._job)[0].matrix.entries(),
                lambda entries: [entries[k] for k in wild],
                20,
                input_bits=input_bits,
            )
        except PrecisionError:
            return None

    def _explanation(self, wild: list[int], coefficients: list[acb]) -> SingularPathError:
        variable, place = self._operator.variable, self._point.place
        present = [k for k in wild if not coefficients[k].contains(0)]
        k = min(present or wild, key=lambda k: (self._branches[k].value is not None, -k))
        branch = self._branches[k]
        lacking = "ψ" if branch.value is None else "ψ′"
        offset = polynomial_text((-place, ONE), variable)
        where = f"at the singular point {variable} = {place}"
        term = f"{_NAMES[k]} ~ {branch.leading_term}, with t = {offset}"
        size = ball_text(coefficients[k], 6)
        if present:
            verdict = f"{lacking} has no limit {where}: the solution holds {size} times {term}."
        else:
            verdict = (
                f"{lacking} has a limit {where} only if the solution holds none of {term}. That coefficient is "
                f"{size}, but it is not proved to vanish."
            )
        remedy = "`transition` gives the coefficients of ψ₊ and ψ₋ there; or evaluate at a point near it."
        if all(self._branches[j].value is not None for j in wild):
            remedy = f"ψ itself has one, which calling the solution returns. {remedy}"
        return SingularPathError(f"{verdict} {remedy}")


def _branch(operator: Operator, point: SingularPoint, branch: str) -> _Branch:
    form = frobenius_form(operator, point, branch)
    nu, logarithmic = form.nu, form.resonance == 0
    power = "1" if not nu else "t" if nu == 1 else f"t^({nu})"
    if logarithmic:
        return _Branch(_zero_if(nu, 0), _zero_if(nu, 1), f"{power} log t".removeprefix("1 "))
    if _equals(nu, 0):
        if form.c[1].is_zero():  # the recurrence starts (1 + δ) f₁ + c₁ = 0
            return _Branch(ONE, ZERO, power)
        if form.resonance == 1:
            return _Branch(ONE, None, f"1 + ({-form.c[1]}) t log t")
        return _Branch(ONE, -form.c[1] / (form.delta + 1), power)
    return _Branch(_zero_if(nu, 0), ONE if _equals(nu, 1) else _zero_if(nu, 1), power)


def _equals(nu: Number, whole: int) -> bool:
    equal = (nu - whole).is_zero()
    if equal is None:
        raise undecided(f"the exponent {nu} is {whole}, on which the limit depends")
    return equal


def _zero_if(nu: Number, whole: int) -> Number | None:
    """The limit of t^(ν - whole) times any power of log t, where ν is not `whole` or the power is positive."""
    sign = (nu - whole).sign()
    if sign is None:
        raise undecided(f"the exponent {nu} has a real part above {whole}, on which the limit depends")
    return ZERO if sign > 0 else None
