"""One solution of an equation."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Unpack

from mpmath import mp

from holostep._algebra.cached import cached
from holostep._algebra.convert import check_digits, int_if_whole, to_number
from holostep._algebra.export import bits_to_digits, to_mpmath
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._comparison import DEFAULT_ROW_SECONDS, Comparison, compare
from holostep._continuation.evaluate import evaluate, plan_evaluation
from holostep._continuation.integrals.factor import Factor
from holostep._continuation.integrals.integral import integrate
from holostep._continuation.integrals.pieces import obstacles
from holostep._continuation.integrals.weight import to_weight
from holostep._continuation.points.layout import Course
from holostep._continuation.points.many import evaluate_many
from holostep._continuation.points.memory import Memory
from holostep._continuation.refine import first_bits
from holostep._errors import InputError
from holostep._execution.job import Job, Options
from holostep._paths import path_vertices
from holostep._plan import Plan
from holostep._results import Evaluation, Result, stats_of
from holostep._series.start import Frobenius, InitialValues

_CALL_GUARD_BITS = 10  # ψ(z) is rounded from a value with so many more proved bits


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
        vertices = self._vertices(z, via)
        with Job(**options).running(lambda: self._problem("evaluate", digits, path=vertices)) as job:
            found = evaluate(self._operator, self._start, vertices, digits, job, method, int_if_whole(steps))
        stats = stats_of(found.effort, time.perf_counter() - began, found.passes)
        return Evaluation(found.value, found.derivative, digits, stats=stats)

    def __call__(self, z: Any) -> Any:
        """ψ(z) as an mpmath number at mpmath's current precision. Calls near earlier ones are cheap."""
        point, bits = to_number(z, "z"), mp.prec + _CALL_GUARD_BITS
        ball = self._memory.value(point, bits)
        if ball is None:
            digits = math.ceil(bits_to_digits(bits))
            ball = evaluate(self._operator, self._start, [point], digits, Job(), value_only=True).value
        return +to_mpmath(ball)

    def evaluate_many(
        self,
        points: Iterable[Any],
        digits: int,
        *,
        path: bool = False,
        via: Any = (),
        **options: Unpack[Options],
    ) -> list[Evaluation]:
        """What `evaluate(z, digits, via=via)` gives for each point, in the order given, at a shared cost.

        With `path=True` the points are the corners of one polygon, which the solution follows in order.
        The results share one `stats`, which describes the whole call.

        >>> import holostep as hs
        >>> sine = hs.Equation.parse("y'' = -y").solution(at=0, value=0, derivative=1)
        >>> [round(float(result), 6) for result in sine.evaluate_many([3, 1, 2], 20)]
        [0.14112, 0.841471, 0.909297]
        """
        began, digits = time.perf_counter(), check_digits(digits)
        if not isinstance(path, bool):
            raise InputError("path must be True or False. Give the corners of a path as `points`.")
        numbers, way = _to_points(points), self._vertices(self._start.at, via)
        if isinstance(via, str):
            course = Course((), path, partial(path_vertices, self._operator, via=via))
        else:
            course = Course(way[:-1], path)
        side = via if isinstance(via, str) else list(course.prefix)
        describe = partial(
            self._problem, "evaluate_many", digits, points=numbers, via=side, in_order=int(path)
        )
        with Job(**options).running(describe) as job:
            found = evaluate_many(self._operator, self._start, numbers, digits, job, course)
        stats = stats_of(found.effort, time.perf_counter() - began, found.passes)
        return [Evaluation(value, derivative, digits, stats=stats) for value, derivative in found.pairs]

    def integrate(
        self,
        a: Any,
        b: Any,
        digits: int,
        *,
        times: Solution | None = None,
        weight: Any = 1,
        via: Any = (),
        parameters: Mapping[str, Any] | None = None,
        **options: Unpack[Options],
    ) -> Result:
        """∫ weight·ψ dz, or ∫ weight·ψ·times dz, along the polygon a → via → b. Nothing is conjugated.

        Each solution reaches `a` as in `evaluate(a)`. Either end may be a regular singular point. `weight`
        is a polynomial or rational function, perhaps times powers such as "z^(-1/2)". `parameters`
        gives values to the other names in it.

        >>> import holostep as hs
        >>> sine = hs.Equation.parse("y'' = -y").solution(at=0, value=0, derivative=1)
        >>> print(sine.integrate(0, "pi", 20, times=sine))
        1.5707963267948966192
        """
        began, digits = time.perf_counter(), check_digits(digits)
        if times is not None and not isinstance(times, Solution):
            raise InputError(
                f"times must be a solution, not a {type(times).__name__}. Give other factors as `weight`."
            )
        first, last, factor = to_number(a, "a"), to_number(b, "b"), to_weight(weight, parameters)
        solutions = [self] if times is None else [self, times]
        side = via if isinstance(via, str) else ""
        avoided = obstacles([x._operator for x in solutions], factor) if side else self._operator
        path = [first, *path_vertices(avoided, first, last, via)]
        factors = [
            Factor(x._operator, x._start, tuple(x._vertices(first, side or ())[:-1]), side) for x in solutions
        ]
        describe = partial(
            self._problem,
            "integrate",
            digits,
            path=path,
            factors=[[x.operator, x.start, list(x.via), side] for x in factors],
            weight=factor.numbers(),
        )
        with Job(**options).running(describe) as job:
            found = integrate(factors, path, digits, job, factor)
        return Result(
            found.value, digits, stats=stats_of(found.effort, time.perf_counter() - began, found.passes)
        )

    def plan(
        self, z: Any, digits: int, *, via: Any = (), method: str = "auto", steps: int | None = None
    ) -> Plan:
        """The steps that `evaluate` would take, with predicted terms, lost digits and seconds."""
        bits, steps = first_bits(check_digits(digits)), int_if_whole(steps)
        return Plan(plan_evaluation(self._operator, self._start, self._vertices(z, via), bits, method, steps))

    def compare(
        self,
        z: Any,
        digits: int,
        *,
        via: Any = (),
        max_seconds: float | None = DEFAULT_ROW_SECONDS,
        steps: Iterable[int] | None = None,
    ) -> Comparison:
        """One step against many: predicted and measured cost. A row predicted to exceed `max_seconds` is not run."""
        vertices = self._vertices(z, via)
        if isinstance(steps, Iterable) and not isinstance(steps, str):
            steps = [int_if_whole(count) for count in steps]
        return compare(self._operator, self._start, vertices, digits, max_seconds=max_seconds, steps=steps)

    @cached
    def _memory(self) -> Memory:
        return Memory(self._operator, self._start)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_memory"}

    def _vertices(self, z: Any, via: Any) -> list[Number]:
        return path_vertices(self._operator, self._start.at, to_number(z, "z"), via)

    def _problem(self, task: str, digits: int, **details: object) -> dict[str, object]:
        """What a checkpoint is kept for."""
        return {"task": task, "equation": self._operator, "start": self._start, **details, "digits": digits}

    def __repr__(self) -> str:
        start = self._start
        if isinstance(start, Frobenius):
            return f"<Solution of {self._operator}: branch {start.branch} at {start.at}>"
        return f"<Solution of {self._operator}: value {start.value} and derivative {start.derivative} at {start.at}>"


def _to_points(points: Any) -> list[Number]:
    dimensions = getattr(points, "ndim", 1)
    if isinstance(points, str | bytes | Mapping) or dimensions == 0 or not _is_iterable(points):
        raise InputError(
            "points must be a list, a generator or an array of numbers. For one point, use `evaluate`."
        )
    if dimensions > 1:
        raise InputError(f"points has {dimensions} dimensions. Pass points.ravel(), and reshape the results.")
    return [to_number(point, f"points[{index}]") for index, point in enumerate(points)]


def _is_iterable(value: Any) -> bool:
    return isinstance(value, Iterable) or hasattr(value, "__getitem__")
