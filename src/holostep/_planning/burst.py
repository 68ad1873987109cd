"""The bit-burst method: a long point is reached through ever better short approximations of it.

A step of size 2^-k needs only bits/k terms, and its data have about k bits, so each one is cheap.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from holostep._algebra.number import Number
from holostep._planning.geometry import polar
from holostep._planning.route import Run
from holostep._planning.site import Estimate, Site
from holostep._planning.walk import SHORT_POINT_HEIGHT, Walk
from holostep._planning.wkb import LN2
from holostep._series.start import Basis

_LEAST_SECONDS = 4e-3  # a cheaper step cannot repay the planning and the overhead of further ones
_FIRST_DEPTHS = (10, 24)
_DEEPENING = (2, 3, 5)


class _Approach(NamedTuple):
    """Nodes at 2^(top - depth) from the point, for each depth. `near` is the site at the first of them."""

    near: Site
    top: int
    depths: tuple[int, ...]
    seconds: float


def shorten_ends(walk: Walk, runs: list[Run]) -> list[Run]:
    """Replaces the last and the first step where that is cheaper."""
    if runs and _is_long(runs[-1].end, runs[-1]):
        runs = [*runs[:-1], *_arrival(walk, runs[-1])]
    if runs and _is_long(runs[0].start.at, runs[0]) and walk.first_site.singular_point is None:
        runs = [*_departure(walk, runs[0]), *runs[1:]]
    return runs


def _is_long(point: Number, run: Run) -> bool:
    is_single = run.count == 1 and not (run.two_sided or run.hop)
    return is_single and point.height > SHORT_POINT_HEIGHT and run.seconds > _LEAST_SECONDS


def _arrival(walk: Walk, last: Run) -> list[Run]:
    site = walk.first_site if last.start is walk.first_site.start else walk.site_at(last.start)
    options = [
        (replace(last, end=x.near.start.at, estimate=site.estimate_to(x.near.start.at)), x)
        for x in _approaches(walk, last.end, last.start.at)
    ]
    chosen = _cheapest(options, last)
    return [chosen[0], *_tiny_steps(chosen[1], last.end, arriving=True)] if chosen else [last]


def _departure(walk: Walk, first: Run) -> list[Run]:
    options = [
        (Run(x.near.start, first.end, x.near.estimate_to(first.end), x.near.forms), x)
        for x in _approaches(walk, first.start.at, first.end)
    ]
    chosen = _cheapest(options, first)
    if not chosen:
        return [first]
    leaving, *others = _tiny_steps(chosen[1], first.start.at, arriving=False)
    return [replace(leaving, start=first.start), *others, chosen[0]]


def _cheapest(options: list[tuple[Run, _Approach]], whole: Run) -> tuple[Run, _Approach] | None:
    best = min(options, key=lambda option: option[0].seconds + option[1].seconds, default=None)
    return best if best and best[0].seconds + best[1].seconds < whole.seconds else None


def _approaches(walk: Walk, point: Number, other_end: Number) -> list[_Approach]:
    top = math.floor(min(polar(point - other_end)[0], walk.chart.nearest(point)[0] - 2) / LN2)
    found = []
    for depth in _FIRST_DEPTHS:
        node = point.rounded(top - depth)
        if (point - node).is_zero() is False:
            near = walk.site_at(Basis(node))
            found += [_deepened(near, point, top, depth, factor, walk.bits) for factor in _DEEPENING]
    return found


def _deepened(near: Site, point: Number, top: int, depth: int, factor: int, bits: int) -> _Approach:
    """Adds nodes of `factor` times the digits of the last, as many as make the approach cheapest."""
    depths: tuple[int, ...] = (depth,)
    spent, options = 0.0, []
    while True:
        last = _estimate(near, top, depths[-1], point.height)
        options.append(_Approach(near, top, depths, spent + last.seconds))
        deeper = factor * depths[-1]
        if deeper >= min(bits, point.height) or last.seconds < _LEAST_SECONDS / 4:
            return min(options, key=lambda option: option.seconds)
        spent += _estimate(near, top, depths[-1], deeper + abs(top)).seconds
        depths = (*depths, deeper)


def _estimate(near: Site, top: int, depth: int, height: float) -> Estimate:
    """The equation hardly changes over these steps, so one site predicts them all."""
    direction = 1 if near.start.at.is_real else 0.6 + 0.8j
    extra_height = max(0.0, depth + abs(top) - near.start.at.height)
    return near.estimate((top - depth - 2) * LN2, direction, height, centre_height=extra_height)


def _tiny_steps(approach: _Approach, point: Number, arriving: bool) -> list[Run]:
    near, nodes = approach.near, [approach.near.start.at]
    for depth in approach.depths[1:]:
        node = point.rounded(approach.top - depth)
        if node != nodes[-1] and (point - node).is_zero() is False:
            nodes.append(node)
    runs = []
    for outer, inner in pairwise([*nodes, point]):
        centre, end = (outer, inner) if arriving else (inner, outer)
        extra_height = max(0.0, centre.height - near.start.at.height)
        estimate = near.estimate(*polar(end - centre), inner.height, centre_height=extra_height)
        runs.append(Run(Basis(centre), end, estimate))
    return runs if arriving else runs[::-1]
