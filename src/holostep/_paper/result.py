"""What `series_solve` returns."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import acb, arb

from holostep._algebra.export import to_mpmath
from holostep._algebra.precision import BITS_PER_DIGIT
from holostep._paper.status import SeriesStatus
from holostep._results import Result, Stats


class SeriesReport(NamedTuple):
    """One of the two series: its largest term f·2^exponent with 1/2 ≤ |f| < 1, and log10 of its error."""

    exponent: int | None
    at: int | None
    lg_error: float


@dataclass(frozen=True, slots=True)
class Diagnostics:
    status: SeriesStatus
    calibrated: bool
    value: SeriesReport
    derivative: SeriesReport | None


class SeriesResult(Result):
    """The paper's `OdeResults`. Errors are estimates of the rounding, so `certified` is false.

    What concerns the derivative is None if it was not asked for.
    """

    __slots__ = ("_diagnostics",)
    _diagnostics: Diagnostics

    def __init__(
        self, value: acb, derivative: acb, digits: int, stats: Stats, diagnostics: Diagnostics
    ) -> None:
        pairs = ((value, diagnostics.value), (derivative, diagnostics.derivative))
        balls = tuple(_blurred(number, report.lg_error) for number, report in pairs if report)
        object.__setattr__(self, "_state", (balls, digits, False, stats))
        object.__setattr__(self, "_diagnostics", diagnostics)

    @property
    def derivative(self) -> Any:
        return to_mpmath(self._state[0][1]) if self._diagnostics.derivative else None

    @property
    def derivative_error(self) -> Any:
        return self._slope().error if self._diagnostics.derivative else None

    @property
    def status(self) -> SeriesStatus:
        """With MAX_TERMS, the value and its error are those of the partial sum."""
        return self._diagnostics.status

    @property
    def terms(self) -> int:
        """The sum ran over m = 0, …, terms - 1."""
        return self._stats().terms

    @property
    def seconds(self) -> float:
        return self._stats().seconds

    @property
    def working_bits(self) -> int:
        """The paper's M: `digits`, rounded up to whole words of 64 bits."""
        return self._stats().working_bits

    @property
    def calibrated(self) -> bool:
        """Whether the errors come from a run at low precision, and not from the largest term."""
        return self._diagnostics.calibrated

    @property
    def lg_error(self) -> float:
        """log10 of the estimated absolute error of the value."""
        return self._diagnostics.value.lg_error

    @property
    def max_exponent(self) -> int | None:
        """The paper's Ā: the largest |Aₘ| lies in [2^(Ā - 1), 2^Ā)."""
        return self._diagnostics.value.exponent

    @property
    def max_index(self) -> int | None:
        """The m of the largest |Aₘ|."""
        return self._diagnostics.value.at

    @property
    def lg_error_derivative(self) -> float | None:
        report = self._diagnostics.derivative
        return report.lg_error if report else None

    @property
    def max_exponent_derivative(self) -> int | None:
        """The same for (ν + m) Aₘ/z. It is also None if all those terms are zero."""
        report = self._diagnostics.derivative
        return report.exponent if report else None

    @property
    def max_index_derivative(self) -> int | None:
        report = self._diagnostics.derivative
        return report.at if report else None

    def _stats(self) -> Stats:
        assert self.stats is not None
        return self.stats

    def _slope(self) -> Result:
        return Result(self._state[0][1], self.digits, certified=False)

    def __getstate__(self) -> tuple[Any, ...]:
        return super().__getstate__(), self._diagnostics

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        super().__setstate__(state[0])
        object.__setattr__(self, "_diagnostics", state[1])

    def __str__(self) -> str:
        lines = [f"ψ  = {super().__str__()}"]
        if self._diagnostics.derivative:
            lines.append(f"ψ′ = {self._slope()}")
        if self.status is SeriesStatus.MAX_TERMS:
            lines.append(f"(the partial sum of {self.terms:,} terms)")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return (
            f"SeriesResult(value={self._short(0)}, lg_error={self.lg_error:.1f}, terms={self.terms}, "
            f"status={self.status.name}, {self._footer()})"
        )


def _blurred(number: acb, lg_error: float) -> acb:
    """A ball around the number whose corners lie 10^lg_error away."""
    if lg_error == -math.inf:
        return number
    is_real = number.imag.is_zero()
    exponent, fraction = divmod(lg_error * BITS_PER_DIGIT - (0 if is_real else 0.5), 1)
    radius = (round(2 ** (fraction + 28)), int(exponent) - 28)
    real = arb(number.real.mid(), radius)
    return acb(real) if is_real else acb(real, arb(number.imag.mid(), radius))
