"""One solution of an equation."""

from __future__ import annotations

import math
import time
from typing import Any, Unpack

from mpmath import mp

from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.export import bits_to_digits
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._continuation.evaluate import evaluate, plan_evaluation
from holostep._continuation.job import Job, Options
from holostep._continuation.refine import first_bits
from holostep._paths import path_vertices
from holostep._plan import Plan
from holostep._results import Evaluation, stats_of
from holostep._series.start import Frobenius, InitialValues


class Solution:
    """Get one from `Equation.solution` or `Equation.frobenius`."""

    def __init__(self, operator: Operator, start: InitialValues | Frobenius) -> None:
        self._operator, self._start = operator, start

    def evaluate(
        self,
        z: Any,
        digits: int,
        *,
        via: Any = (),
        method: str = "auto",
        steps: int | None = None,
        **options: Unpack[Options],
    ) -> Evaluation:
        """ψ(z) and ψ′(z) to `digits` proved digits, continued along the polygon start → via → z.

        `method` is "auto", "direct" (one sum) or "stepped" (at least two); `steps=k` forces k steps.

        >>> import holostep as hs
        >>> print(hs.Equation.parse("y'' = -y").solution(at=0, value=0, derivative=1).evaluate(1, 20))
        ψ  = 0.84147098480789650665
        ψ′ = 0.54030230586813971740
        """
        began, digits = time.perf_counter(), check_digits(digits)
        found = evaluate(
            self._operator, self._start, self._vertices(z, via), digits, Job(**options), method, steps
        )
        stats = stats_of(found.effort, time.perf_counter() - began, found.passes)
        return Evaluation(found.value, found.derivative, digits, stats=stats)

    def __call__(self, z: Any) -> Any:
        """ψ(z) as an mpmath number at mpmath's current precision."""
        return +self.evaluate(z, math.ceil(bits_to_digits(mp.prec)) + 1).value

    def plan(
        self, z: Any, digits: int, *, via: Any = (), method: str = "auto", steps: int | None = None
    ) -> Plan:
        """The steps that `evaluate` would take, with predicted terms, lost digits and seconds."""
        bits = first_bits(check_digits(digits))
        return Plan(plan_evaluation(self._operator, self._start, self._vertices(z, via), bits, method, steps))

    def _vertices(self, z: Any, via: Any) -> list[Number]:
        return path_vertices(self._operator, self._start.at, to_number(z, "z"), via)

    def __repr__(self) -> str:
        start = self._start
        if isinstance(start, Frobenius):
            return f"<Solution of {self._operator}: branch {start.branch} at {start.at}>"
        return f"<Solution of {self._operator}: value {start.value} and derivative {start.derivative} at {start.at}>"
