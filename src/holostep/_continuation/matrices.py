"""Transition and monodromy matrices, to the digits asked for."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._continuation.chain import Outcome
from holostep._continuation.evaluate import least_input_bits
from holostep._continuation.refine import refine
from holostep._continuation.transition import connect
from holostep._continuation.turn import has_closed_turn, turned
from holostep._execution.job import Job
from holostep._planning.detours import side_route
from holostep._planning.loops import loop_route
from holostep._series.local import irregular_point_error
from holostep._series.start import Basis


class Circuit(NamedTuple):
    """A polygon. If it ends at `turn`, the path goes once around that point and then back the same way."""

    points: list[Number]
    turn: SingularPoint | None = None


def circuit(operator: Operator, around: Sequence[SingularPoint], base: Number, bits: int) -> Circuit:
    """One anticlockwise loop around these points."""
    home = operator.singularity_at(base)
    if home is not None:
        if not home.regular:
            raise irregular_point_error(operator, home)
        base = home.place
    if len(around) == 1 and has_closed_turn(operator, around[0]):
        return Circuit([base, *side_route(operator, base, around[0].place, "above")], around[0])
    return Circuit([base, *loop_route(operator, around, base, bits)])


def circuit_matrix(operator: Operator, way: Circuit, digits: int, job: Job) -> tuple[Outcome, int]:
    """The matrix, with `digits` digits of its largest entry, and the number of passes."""
    start, vertices = Basis(way.points[0]), way.points[1:]

    def compute(bits: int) -> Outcome:
        matrix, effort = connect(operator, start, vertices, bits, job)
        return Outcome(matrix if way.turn is None else turned(operator, way.turn, matrix, bits), effort)

    return refined(
        compute, digits, least_input_bits(operator, start, vertices), some_nonzero=True, jointly=True
    )


def refined(
    compute: Callable[[int], Outcome], digits: int, input_bits: float, **kind: bool
) -> tuple[Outcome, int]:
    """`refine` for the entries of an outcome, which also counts the passes."""
    tried = []

    def counted(bits: int) -> Outcome:
        tried.append(bits)
        return compute(bits)

    outcome = refine(counted, lambda found: found.matrix.entries(), digits, input_bits=input_bits, **kind)
    return outcome, len(tried)
