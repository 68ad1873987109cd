"""Carries one solution to every node of a tree of paths, so that no stretch is covered twice."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._continuation.chain import BalancedProduct, Effort, run_routes
from holostep._continuation.evaluate import is_nontrivial, least_input_bits
from holostep._execution.job import Job
from holostep._planning.planner import plan_path
from holostep._planning.route import Route
from holostep._series.expansion import Pair
from holostep._series.start import Basis, Start

LEAST_LEG_SECONDS = 3e-4
_MOST_PASSES = 24


class Leg(NamedTuple):
    """The polygon from the node of an earlier leg, or from the start. Its last vertex is a node."""

    parent: int | None
    vertices: tuple[Number, ...]


class Relay:
    """`values[k]` is ψ and ψ′ at the node of leg k, from the latest pass that reached it."""

    def __init__(self, operator: Operator, start: Start, legs: Sequence[Leg], job: Job) -> None:
        self._operator, self._start, self._legs, self._job = operator, start, legs, job
        self.values: dict[int, Pair] = {}
        self.effort, self.passes = Effort(), 0
        self._extra_bits = 0  # what earlier passes have shown to be lost on the way

    def carry(self, bits: int, wanted: Iterable[int], later_seconds: float = 0.0) -> None:
        """One pass to the wanted nodes. `later_seconds` is work to come, which counts towards the budget."""
        needed = self._with_ancestors(wanted)
        self._job.require_affordable(len(needed) * LEAST_LEG_SECONDS + later_seconds)
        bits += 2 * len(needed).bit_length()  # as for any balanced product
        routes, seconds = [], later_seconds
        for k in needed:
            routes.append(self._route(self._legs[k], bits))
            seconds += routes[-1].seconds
            if self._job.max_seconds is not None and seconds > 10 * self._job.max_seconds:
                break  # hopeless, so the rest is not worth planning
        self._job.require_affordable(seconds)
        outcomes = run_routes(routes, self._job)
        products: dict[int, BalancedProduct] = {}
        self.effort, self.passes = Effort(), self.passes + 1
        for k, (matrix, effort) in zip(needed, outcomes):
            parent = self._legs[k].parent
            product = products[k] = BalancedProduct(bits + 16)
            if parent is not None:
                product.stack = list(products[parent].stack)
            product.push(matrix)
            value, derivative = product.total().entries()
            self.values[k] = (value, derivative)
            self.effort |= effort

    def resolve(self, bits: int, wanted: Collection[int], later_seconds: float = 0.0) -> None:
        """Raises the precision until ψ or ψ′ has `bits` at each wanted node, as far as the inputs allow."""
        vertices = [vertex for leg in self._legs for vertex in leg.vertices]
        ceiling = least_input_bits(self._operator, self._start, vertices) + 64
        for _ in range(_MOST_PASSES):
            working = bits + 12 + self._extra_bits
            self.carry(working, wanted, later_seconds)
            accuracies = {k: pair_accuracy(self.values[k]) for k in wanted}
            wanted = [k for k in wanted if accuracies[k] < bits]
            if not wanted or working > ceiling or not is_nontrivial(self._start):
                return
            least = min(accuracies.values())
            self._extra_bits += bits - int(least) + 8 if least > 2 else working

    def _with_ancestors(self, wanted: Iterable[int]) -> list[int]:
        found: set[int] = set()
        node: int | None
        for node in wanted:
            while node is not None and node not in found:
                found.add(node)
                node = self._legs[node].parent
        return sorted(found)

    def _route(self, leg: Leg, bits: int) -> Route:
        start = self._start if leg.parent is None else Basis(self._legs[leg.parent].vertices[-1])
        return plan_path(self._operator, start, leg.vertices, bits, most_seconds=self._job.max_seconds)


def pair_accuracy(pair: Pair) -> float:
    """The relative bits of the better one, which a zero of the other does not spoil."""
    return max((ball.rel_accuracy_bits() for ball in pair if not ball.is_zero()), default=math.inf)
