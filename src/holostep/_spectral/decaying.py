"""The solution that meets one end's condition, as a `Solution`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from flint import acb
from mpmath import mp

from holostep._algebra.convert import check_digits, from_ball, to_number
from holostep._algebra.export import bits_to_digits
from holostep._algebra.number import ONE, Number
from holostep._algebra.precision import working_precision
from holostep._continuation.refine import accuracy_bits, first_bits, refine
from holostep._errors import InputError
from holostep._execution.job import Job, Options
from holostep._results import Evaluation, Result
from holostep._series.expansion import Pair
from holostep._series.start import Frobenius, InitialValues
from holostep._solution import Solution
from holostep._spectral.ends import end_values
from holostep._spectral.hamiltonian import Hamiltonian, Kind
from holostep._spectral.reading import read_points

_SPARE_DIGITS = 2  # of each factor in a quotient


@dataclass(frozen=True)
class _EndSolution:
    """`view` has the chosen end on its left, and its variable is sign·x."""

    view: Hamiltonian
    sign: int
    energy: Number
    at: Number

    def pairs(self, points: list[Number], bits: int, job: Job) -> tuple[acb, list[Pair] | None]:
        """The raw ψ(at), and (ψ, ψ′)/ψ(at) at points ordered from the end inwards, if ψ(at) is resolved."""
        found = end_values(self.view, self.energy, [x * self.sign for x in (*points, self.at)], bits, job)
        scale = found[-1][0]
        if accuracy_bits(scale) < 4:
            return scale, None
        with working_precision(bits + 16):
            return scale, [(value / scale, self.sign * slope / scale) for value, slope in found]

    @property
    def input_bits(self) -> float:
        return min(self.view.input_bits, self.energy.input_bits, self.at.input_bits)

    def __call__(self, digits: int) -> acb:
        """ψ′(at)/ψ(at). The caller asks again if it is small, as it may be zero."""
        job = Job()
        if self.input_bits < float("inf"):
            pairs = self.pairs([], int(self.input_bits) + 64, job)[1]
        else:
            pairs = refine(
                lambda bits: self.pairs([], bits, job),
                lambda found: [found[0]] if found[1] is None else [found[1][0][1], acb(1)],
                digits,
                jointly=True,
            )[1]
        if pairs is None:
            raise InputError(
                f"this solution vanishes at {self.view.variable} = {self.at}, or cannot be told from zero "
                "there, so it cannot be scaled to 1; choose another point `at`"
            )
        return pairs[0][1]


class DecayingSolution(Solution):
    """Between `at` and its end, values are carried inwards, which is the way in which they are stable."""

    def __init__(self, hamiltonian: Hamiltonian, energy: Number, side: str, at: Number) -> None:
        if not isinstance(side, str) or side not in ("left", "right"):
            raise InputError(f'side must be "left" or "right", not {side!r}')
        end = hamiltonian.end_at(at, "at")
        if end is not None and end.kind is not Kind.WALL:
            raise InputError(
                f"the potential has a pole at {hamiltonian.end_text(end)}, so the solution cannot be scaled to 1 "
                f"there; choose a point inside the domain, as in at={hamiltonian.inner_point}"
            )
        view, sign = (hamiltonian, 1) if side == "left" else (hamiltonian.reflected, -1)
        self._end = solution = _EndSolution(view, sign, energy, at.real_part())
        exact = solution.input_bits == float("inf")
        slope = to_number(solution, "the decaying solution") if exact else from_ball(solution(1))
        super().__init__(hamiltonian.operator(energy), InitialValues(solution.at, ONE, slope))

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
        vertices = self._vertices(z, via)
        if len(vertices) > 1 or method != "auto" or steps is not None or not self._in_tail(vertices[0]):
            return super().evaluate(
                vertices[-1], digits, via=vertices[:-1], method=method, steps=steps, **options
            )
        return self._from_the_end(vertices, check_digits(digits), options)[0]

    def evaluate_many(
        self,
        points: Iterable[Any],
        digits: int,
        *,
        path: bool = False,
        via: Any = (),
        **options: Unpack[Options],
    ) -> list[Evaluation]:
        numbers = [to_number(point, name) for name, point in read_points(points, "points").items()]
        is_straight = (
            path is False and not isinstance(via, str) and len(self._vertices(self._start.at, via)) == 1
        )
        tail = [x for x in numbers if is_straight and self._in_tail(x)]
        found = dict(zip(tail, self._from_the_end(tail, check_digits(digits), options))) if tail else {}
        # The start stands in for the points that are done, so that messages keep the indices.
        rest = [self._start.at if x in found else x for x in numbers]
        others = super().evaluate_many(rest, digits, path=path, via=via, **options)
        return [found.get(x, other) for x, other in zip(numbers, others)]

    def __call__(self, z: Any) -> Any:
        point = to_number(z, "z")
        if self._is_own_end(point):
            return mp.zero
        if not self._in_tail(point):
            return super().__call__(point)
        return +self._from_the_end([point], math.ceil(bits_to_digits(mp.prec)) + 3, {})[0].value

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
        """No enclosure shows that ψ holds none of ψ₋. So up to a pole at its end, it is a multiple of ψ₊."""
        ends, digits = [to_number(a, "a"), to_number(b, "b")], check_digits(digits)
        backwards = self._is_own_end(ends[1])
        pole, other = ends[::-1] if backwards else ends
        is_straight = not isinstance(via, str) and len(self._vertices(self._start.at, via)) == 1
        # Within a domain the path crosses no cut, so neither the start nor the direction changes a branch.
        is_inside = (
            not backwards
            or times is None
            or (isinstance(times, DecayingSolution) and all(map(times._holds, ends)))
        )
        if not (is_straight and is_inside and self._is_multiple_of_frobenius(pole, other)):
            return super().integrate(
                a, b, digits, times=times, weight=weight, via=via, parameters=parameters, **options
            )
        factors, scales = [], []
        for solution in (self, times):
            if isinstance(solution, DecayingSolution) and solution._is_multiple_of_frobenius(pole, other):
                factors.append(Solution(solution._operator, Frobenius(pole, "+")))
                scales.append(factors[-1].evaluate(solution._start.at, digits + _SPARE_DIGITS)._as_ball())
        second = factors[1] if len(factors) > 1 else times
        found = factors[0].integrate(
            pole, other, digits + _SPARE_DIGITS, times=second, weight=weight, parameters=parameters, **options
        )
        with working_precision(first_bits(digits)):
            return Result(found._as_ball() / math.prod(scales) * (-1) ** backwards, digits, stats=found.stats)

    def _holds(self, point: Number) -> bool:
        """Whether the point is proved to lie in the closed domain."""
        view, x = self._end.view, point * self._end.sign
        ends = ((view.left.place, 1), (view.right.place, -1))
        return point.is_real and all(end is None or (x - end).sign() in (0, way) for end, way in ends)

    def _is_own_end(self, point: Number) -> bool:
        return self._end.view.left.is_at(point * self._end.sign)

    def _is_multiple_of_frobenius(self, pole: Number, other: Number) -> bool:
        """Whether it is a multiple of the pole's ψ₊ all the way to the other point."""
        return self._end.view.left.kind is Kind.SINGULAR and self._is_own_end(pole) and self._holds(other)

    def _in_tail(self, point: Number) -> bool:
        solution, end = self._end, self._end.view.left
        if not point.is_real or (solution.at - point).sign() != solution.sign:
            return False
        inside = 1 if end.place is None else (point * solution.sign - end.place).sign()
        return inside == 1 or (inside == 0 and end.has_slope)

    def _from_the_end(self, points: list[Number], digits: int, options: Options) -> list[Evaluation]:
        solution = self._end
        ordered = sorted(dict.fromkeys(points), key=lambda x: solution.view.rough(x * solution.sign))
        with Job(**options).running(lambda: self._problem("evaluate", digits, points=points)) as job:
            pairs = refine(
                lambda bits: solution.pairs(ordered, bits, job),
                lambda found: (
                    [acb("nan")] if found[1] is None else [ball for pair in found[1][:-1] for ball in pair]
                ),
                digits,
                input_bits=min(solution.input_bits, *(point.input_bits for point in ordered)),
                some_nonzero=True,
            )[1]
        assert pairs is not None
        results = {point: Evaluation(*pair, digits) for point, pair in zip(ordered, pairs)}
        return [results[point] for point in points]
