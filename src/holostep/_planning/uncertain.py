"""Paths that start or end at a ball. A long step would inflate its radius, so they run between the midpoints."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from holostep._algebra.lazy import midpoint
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._planning.geometry import Chart, principal_angle
from holostep._planning.route import Run
from holostep._planning.site import HOP
from holostep._series.start import Basis, Start


def runs_between_midpoints(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    bits: int,
    plan: Callable[[Start, list[Number]], Sequence[Run]],
) -> list[Run]:
    """`plan` gives the runs of a path with certain ends. A hop at either end covers the rest."""
    chart, singular_start = Chart(operator), operator.singularity_at(start.at)
    sides = [(x, y) for x, y in pairwise([start.at, *vertices]) if (y - x).is_zero() is False]
    for k, (first, last) in enumerate(sides):  # so that every path between the balls is homotopic
        chart.require_clear(first, last, None if k else singular_start)
    if singular_start is not None and sides:
        principal_angle(sides[0][1] - start.at)  # refuses a ball that lies across the cut
    runs, inner = [], list(vertices)
    if start.at.uncertain and singular_start is None:
        runs.append(Run(start, midpoint(start.at.ball(bits)), HOP, hop=True))
        start = Basis(runs[0].end)
    if not inner[-1].uncertain:
        return [*runs, *plan(start, inner)]
    runs += plan(start, [*inner[:-1], midpoint(inner[-1].ball(bits))])
    return [*runs, Run(Basis(runs[-1].end) if runs else start, vertices[-1], HOP, hop=True)]
