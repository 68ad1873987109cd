"""The bit-burst method: a long point is reached through ever better short approximations of it.

A step of size 2^-k needs only bits/k terms, and its data have about k bits, so each one is cheap.
"""

import math
from dataclasses import replace
from itertools import pairwise

from holostep._algebra.number import Number
from holostep._planning.geometry import polar
from holostep._planning.profile import LN2
from holostep._planning.route import Run, total_seconds
from holostep._planning.site import Site
from holostep._planning.walk import SHORT_POINT_HEIGHT, Walk
from holostep._series.start import Basis

_LEAST_BITS = 600  # below this, another step costs more than long coefficients do
_FIRST_DEPTHS = (8, 14, 24)


def shorten_ends(walk: Walk, runs: list[Run]) -> list[Run]:
    """Replaces the last and the first step where that is cheaper.

    An uncertain point is always split off, as a long step would inflate its radius.
    """
    if runs and _is_long(runs[-1].end, walk) and not runs[-1].two_sided:
        runs = [*runs[:-1], *_arrival(walk, runs[-1])]
    if runs and _is_long(runs[0].start.at, walk) and walk.first_site.singular_point is None:
        runs = [*_departure(walk, runs[0]), *runs[1:]]
    return runs


def _is_long(point: Number, walk: Walk) -> bool:
    return point.uncertain or (point.height > SHORT_POINT_HEIGHT and walk.bits > _LEAST_BITS)


def _arrival(walk: Walk, last: Run) -> list[Run]:
    site = walk.site_at(last.start)
    options = [] if last.end.uncertain else [[last]]
    for nodes, near in _approaches(walk, last.end, last.start.at):
        main = replace(last, end=nodes[0], estimate=site.estimate_to(nodes[0]))
        options.append([main, *_tiny_steps(near, nodes)])
    return min(options or [[last]], key=total_seconds)


def _departure(walk: Walk, first: Run) -> list[Run]:
    options = [] if first.start.at.uncertain else [[first]]
    for nodes, near in _approaches(walk, first.start.at, first.end):
        steps = _tiny_steps(near, nodes[::-1])
        steps[0] = replace(steps[0], start=first.start)
        options.append([*steps, Run(near.start, first.end, near.estimate_to(first.end), near.forms)])
    return min(options or [[first]], key=total_seconds)


def _approaches(walk: Walk, point: Number, other_end: Number) -> list[tuple[list[Number], Site]]:
    """Chains of nodes that end in `point`, each with the site at its first node."""
    log_room = min(polar(point - other_end)[0], walk.chart.nearest(point)[0] - 2)
    top = math.floor(log_room / LN2)
    chains = []
    for depth in _FIRST_DEPTHS[: 1 if point.uncertain else None]:
        node = point.rounded(top - depth)
        gap = (point - node).is_zero()
        if gap is None:  # the node lies inside the ball
            node = (node + (other_end - point) / 2**depth).rounded(top - depth - 4)
            gap = (point - node).is_zero()
        if gap is not False:
            continue
        near = walk.site_at(Basis(node))
        for factor in (2, 3):
            chains.append((_deepened(near, point, top, depth, factor, walk.bits), near))
    return chains


def _deepened(near: Site, point: Number, top: int, depth: int, factor: int, bits: int) -> list[Number]:
    """Adds nodes of `factor` times the digits of the last, as many as make the approach cheapest."""
    nodes = best = [near.start.at]
    lowest = total_seconds(_tiny_steps(near, [*nodes, point]))
    while factor * depth < min(bits, point.height) and not point.uncertain:
        depth *= factor
        node = point.rounded(top - depth)
        if (point - node).is_zero() is not False:
            break
        if node != nodes[-1]:
            nodes = [*nodes, node]
            if (seconds := total_seconds(_tiny_steps(near, [*nodes, point]))) < lowest:
                best, lowest = nodes, seconds
    return [*best, point]


def _tiny_steps(near: Site, nodes: list[Number]) -> list[Run]:
    """The equation hardly changes over these steps, so one site predicts them all."""
    runs = []
    for centre, end in pairwise(nodes):
        h = end - centre
        runs.append(Run(Basis(centre), end, near.estimate(*polar(h), max(h.height, centre.height))))
    return runs
