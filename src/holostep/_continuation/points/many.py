"""One solution at many points, for little more than the price of one path."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from flint import acb

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import digits_to_bits
from holostep._continuation.chain import Effort, transport
from holostep._continuation.evaluate import evaluate, least_input_bits
from holostep._continuation.points.layout import Course, Layout, naming_point
from holostep._continuation.points.patches import Patch
from holostep._continuation.points.relay import Relay
from holostep._continuation.refine import first_bits, refine
from holostep._execution.job import Job
from holostep._series.expansion import Pair
from holostep._series.start import Start

_POINT_SECONDS = 8e-6  # what a point costs besides its polynomials
_RETRIED_TOGETHER = 5  # fewer points than this are retried one by one
_STRAIGHT = Course()


class ManyValues(NamedTuple):
    pairs: list[Pair]
    effort: Effort
    passes: int


def values_at(operator: Operator, start: Start, points: Sequence[Number], bits: int, job: Job) -> list[Pair]:
    """Balls around ψ and ψ′ at ordinary points, each reached straight from the start: one pass.

    As with `transport`, the error is about 2^-bits times the size of the solution that grows most on the
    way. `start` names one solution.
    """
    sweep = _Sweep(operator, start, points, _STRAIGHT, bits, job)
    found = sweep.run(bits, None, resolve=False)
    for index in sweep.layout.apart:
        with naming_point(index):
            value, derivative = transport(operator, start, [points[index]], bits, job).matrix.entries()
        found[index] = (value, derivative)
    return [found[index] for index in range(len(points))]


def evaluate_many(
    operator: Operator,
    start: Start,
    points: Sequence[Number],
    digits: int,
    job: Job,
    course: Course = _STRAIGHT,
) -> ManyValues:
    """What `evaluate` gives at each point, on the same sheet and under the same rule for zeros."""
    bits = first_bits(digits)
    sweep = _Sweep(operator, start, points, course, bits, job)
    found = sweep.one_by_one(sweep.layout.apart, digits)
    shared = sweep.run(bits, None)
    short = _short_of(digits, shared)
    input_bits = least_input_bits(operator, start, [*course.prefix, *points]) if short else math.inf
    if short and (course.in_order or (len(short) >= _RETRIED_TOGETHER and input_bits == math.inf)):
        wanted = set(short)
        retried = refine(lambda more: sweep.run(bits + more, wanted), _balls, digits, input_bits=input_bits)
        shared |= retried
        # Without p0, the solution may be constant, and no further effort would tell ψ′ from zero.
        short = _short_of(digits, retried) if operator.p0 and not course.in_order else []
    found = shared | found | sweep.one_by_one(short, digits)
    return ManyValues([found[index] for index in range(len(points))], sweep.effort, max(1, sweep.passes))


def _short_of(digits: int, found: dict[int, Pair]) -> list[int]:
    needed = digits_to_bits(digits) + 2  # Arb measures the two parts apart
    return [
        index
        for index, (value, derivative) in found.items()
        if value.rel_accuracy_bits() < needed or derivative.rel_accuracy_bits() < needed
    ]


def _balls(found: dict[int, Pair]) -> list[acb]:
    return [ball for pair in found.values() for ball in pair]


class _Task(NamedTuple):
    operator: Operator
    patch: Patch
    values: Pair | None
    points: list[Number]
    bits: int


def _serve(task: _Task) -> tuple[list[Pair], int]:
    expansion = task.patch.expansion(task.operator, task.values, task.bits)
    return expansion.values(task.points), expansion.terms


class _Sweep:
    """Runs one layout, for all of its points or for some."""

    def __init__(
        self, operator: Operator, start: Start, points: Sequence[Number], course: Course, bits: int, job: Job
    ) -> None:
        job.require_affordable(len(points) * _POINT_SECONDS, len(points) * (600 + bits / 2))
        self._operator, self._start, self._points, self._job = operator, start, points, job
        self.layout = Layout(operator, start, points, course, bits)
        self._relay = Relay(operator, start, self.layout.legs, job)
        self.effort = Effort()

    @property
    def passes(self) -> int:
        return self._relay.passes

    def run(self, bits: int, wanted: Collection[int] | None, resolve: bool = True) -> dict[int, Pair]:
        """With `resolve`, the precision on the way is raised until every node has the bits."""
        relay = self._relay
        groups = [
            (patch, chosen, leg)
            for (patch, indices), leg in self.layout.groups
            if (chosen := indices if wanted is None else [i for i in indices if i in wanted])
        ]
        shared = [(patch, indices, leg) for patch, indices, leg in groups if patch is not None]
        seconds = sum(
            patch.disc.seconds + len(indices) * (_POINT_SECONDS + patch.disc.point_seconds(bits))
            for patch, indices, _ in shared
        )
        lost = max((patch.disc.lost_bits for patch, _, _ in shared), default=0)
        nodes = [leg for _, _, leg in groups if leg is not None]
        (relay.resolve if resolve else relay.carry)(bits + lost, nodes, seconds)
        found = {
            indices[0]: relay.values[leg] for patch, indices, leg in groups if not patch and leg is not None
        }
        tasks = [
            _Task(
                self._operator,
                patch,
                None if leg is None else relay.values[leg],
                [self._points[index] for index in indices],
                bits,
            )
            for patch, indices, leg in shared
        ]
        self.effort |= relay.effort
        for (patch, indices, _), (pairs, terms) in zip(shared, self._job.map(_serve, tasks, seconds)):
            found.update(zip(indices, pairs))
            self.effort |= Effort(1, terms, patch.disc.working_bits(bits), patch.disc.peak_bits)
        return found

    def one_by_one(self, indices: Sequence[int], digits: int) -> dict[int, Pair]:
        found: dict[int, Pair] = {}
        known: dict[tuple[Number, ...], Pair] = {}
        for index in indices:
            with naming_point(index):
                vertices = tuple(self.layout.vertices_to(index))
                if vertices not in known:
                    values = evaluate(self._operator, self._start, vertices, digits, self._job)
                    known[vertices] = (values.value, values.derivative)
                    self.effort |= values.effort
            found[index] = known[vertices]
        return found
