"""One solution at one point, to the digits asked for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._continuation.chain import Effort, Outcome, transport
from holostep._continuation.job import Job
from holostep._continuation.refine import accuracy_bits, refine
from holostep._planning.planner import plan_path
from holostep._planning.route import Route
from holostep._series.start import InitialValues, Start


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
) -> Values:
    """ψ and ψ′ at the last vertex, which must be an ordinary point."""
    tried: list[int] = []

    def compute(bits: int) -> Outcome:
        outcome = transport(operator, start, vertices, bits, job, method, steps)
        tried.append(bits)
        return outcome

    matrix, effort = refine(
        compute,
        lambda outcome: outcome.matrix.entries(),
        digits,
        input_bits=least_input_bits(operator, start, vertices),
        some_nonzero=is_nontrivial(start),
    )
    value, derivative = matrix.entries()
    if effort.steps > 1:  # the product of the steps cancels too, where the solution decays
        lost = max(0.0, tried[-1] - max(accuracy_bits(value), accuracy_bits(derivative)))
        effort = effort._replace(lost_bits=effort.lost_bits + (lost if lost < math.inf else 0.0))
    return Values(value, derivative, effort, len(tried))


def plan_evaluation(
    operator: Operator, start: Start, vertices: Sequence[Number], bits: int, method: str, steps: int | None
) -> Route:
    """The route of the first pass of `evaluate`."""
    return plan_path(operator, start, vertices, bits, method, steps)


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
