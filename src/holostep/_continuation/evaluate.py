"""One solution at one point, to the digits asked for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._continuation.chain import Effort, Outcome, transport
from holostep._continuation.limit import Limit
from holostep._continuation.refine import accuracy_bits, refine
from holostep._execution.job import Job
from holostep._planning.approach import plan_any_path
from holostep._planning.route import Route
from holostep._series.start import Basis, InitialValues, Start


class Values(NamedTuple):
    value: acb
    derivative: acb
    effort: Effort
    passes: int


def evaluate(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    digits: int,
    job: Job,
    method: str = "auto",
    steps: int | None = None,
    *,
    value_only: bool = False,
) -> Values:
    """ψ and ψ′ at the last vertex, or their limits if that is a regular singular point.

    With `value_only`, ψ′ need not have a limit there, and is returned as nan.
    """
    tried: list[int] = []
    input_bits, limit = least_input_bits(operator, start, vertices), None
    if vertices and operator.singularity_at(vertices[-1]) is not None:
        assert not isinstance(start, Basis)
        limit = Limit(operator, start, vertices, job, method, steps, value_only)
        limit.require(input_bits)

    def compute(bits: int) -> Outcome:
        outcome = (
            limit.compute(bits) if limit else transport(operator, start, vertices, bits, job, method, steps)
        )
        tried.append(bits)
        return outcome

    matrix, effort = refine(
        compute,
        lambda outcome: outcome.matrix.entries(),
        digits,
        input_bits=input_bits,
        some_nonzero=limit is None and is_nontrivial(start),
    )
    value, derivative = [*matrix.entries(), acb("nan")][:2]
    if _is_real_on_any_path(operator, start, vertices):
        value, derivative = acb(value.real), acb(derivative.real)
    if effort.steps > 1:  # the product of the steps cancels too, where the solution decays
        lost = max(0.0, tried[-1] - max(accuracy_bits(value), accuracy_bits(derivative)))
        effort = effort._replace(lost_bits=effort.lost_bits + (lost if lost < math.inf else 0.0))
    return Values(value, derivative, effort, len(tried))


def _is_real_on_any_path(operator: Operator, start: Start, vertices: Sequence[Number]) -> bool:
    """Without singular points, a complex detour gives the value of the real path."""
    if len(vertices) < 2 or operator.singularities or not isinstance(start, InitialValues):
        return False
    return operator.is_real and all(
        x.is_real for x in (start.at, start.value, start.derivative, vertices[-1])
    )


def plan_evaluation(
    operator: Operator, start: Start, vertices: Sequence[Number], bits: int, method: str, steps: int | None
) -> Route:
    """The route of the first pass of `evaluate`."""
    return plan_any_path(operator, start, vertices, bits, method, steps)


def least_input_bits(operator: Operator, start: Start, points: Sequence[Number]) -> float:
    numbers = [
        start.at,
        *points,
        *((start.value, start.derivative) if isinstance(start, InitialValues) else ()),
    ]
    return min(operator.input_bits, *(number.input_bits for number in numbers))


def is_nontrivial(start: Start) -> bool:
    """Whether the solution is known not to be zero, so that ψ and ψ′ never vanish together."""
    return not isinstance(start, InitialValues) or False in (
        start.value.is_zero(),
        start.derivative.is_zero(),
    )
