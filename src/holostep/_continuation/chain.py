"""Carries solutions along a planned route: one pass at one precision."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from flint import acb_mat

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._errors import SingularPathError
from holostep._execution.job import Job
from holostep._planning.planner import plan_path
from holostep._planning.route import Route
from holostep._series.hop import initial_matrix
from holostep._series.start import Start
from holostep._series.step import StepSum

if TYPE_CHECKING:
    from holostep._execution.checkpoint import SavedPass


class Effort(NamedTuple):
    """What one pass did. `lost_bits` is the worst cancellation within a step."""

    steps: int = 0
    terms: int = 0
    working_bits: int = 0
    lost_bits: float = 0.0

    def __or__(self, other: Effort) -> Effort:
        return Effort(
            self.steps + other.steps,
            self.terms + other.terms,
            max(self.working_bits, other.working_bits),
            max(self.lost_bits, other.lost_bits),
        )


class Outcome(NamedTuple):
    """`matrix` encloses ψ and ψ′ (rows) of each solution (columns) at the end of the path."""

    matrix: acb_mat
    stats: Effort


class BalancedProduct:
    """A running product of matrices, later ones on the left, multiplied as a balanced tree.

    Multiplying them one by one would inflate the balls at every step: the wrapping effect.
    """

    def __init__(self, bits: int) -> None:
        self._bits = bits
        #: (number of factors, their product), earliest first; the numbers fall like binary digits.
        self.stack: list[tuple[int, acb_mat]] = []

    def push(self, matrix: acb_mat) -> None:
        count = 1
        while self.stack and self.stack[-1][0] == count:
            with working_precision(self._bits):
                count, matrix = 2 * count, matrix * self.stack.pop()[1]
        self.stack.append((count, matrix))

    def total(self) -> acb_mat:
        matrix = self.stack[-1][1]
        for _, earlier in reversed(self.stack[:-1]):
            with working_precision(self._bits):
                matrix = matrix * earlier
        return matrix


def transport(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    bits: int,
    job: Job,
    method: str = "auto",
    steps: int | None = None,
) -> Outcome:
    """The error is about 2^-bits times the size of the solution that grows most along the path."""
    return run_route(plan_path(operator, start, vertices, bits, method, steps, job.max_seconds), job)


def run_route(route: Route, job: Job) -> Outcome:
    return run_routes([route], job)[0]


def run_routes(routes: Sequence[Route], job: Job) -> list[Outcome]:
    """Routes that do not depend on each other. Workers share the steps of all, even if each has only one."""
    with job:
        passes = [(route, job.saved_pass(route) if route.runs else None) for route in routes]
        steps = job.step_sums(
            [(route, saved) for route, saved in passes if not (saved and saved.is_finished)]
        )
        return [_chained(route, saved, steps) for route, saved in passes]


def _chained(route: Route, saved: SavedPass | None, steps: Iterator[StepSum]) -> Outcome:
    """Takes from `steps` those of this route that are not saved."""
    if not route.runs:
        return Outcome(_at_start(route), Effort(working_bits=route.bits))
    product, effort = BalancedProduct(route.step_bits + 16), Effort()
    if saved is not None:
        product.stack, effort = [*saved.stack], Effort(**saved.effort)
        if saved.is_finished:
            return Outcome(product.total(), effort)
    for _ in range(route.step_count - (0 if saved is None else saved.steps_done)):
        step = next(steps)
        product.push(step.matrix)
        effort |= Effort(1, step.terms, step.working_bits, step.lost_bits)
        if saved is not None:
            saved.note_step(product.stack, effort._asdict())
    matrix = product.total()
    if saved is not None:
        saved.note_end(matrix, effort._asdict())
    return Outcome(matrix, effort)


def _at_start(route: Route) -> acb_mat:
    start = route.start
    if route.operator.singularity_at(start.at) is not None:
        raise SingularPathError(
            f"The path ends at the singular point {route.operator.variable} = {start.at}."
        )
    return initial_matrix(start, route.bits)
