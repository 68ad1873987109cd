"""Chooses the steps that the cost model finds cheapest."""

import math
from collections.abc import Callable
from functools import cache

from gmpy2 import mpq

from holostep._errors import BudgetError
from holostep._planning.geometry import polar
from holostep._planning.route import Run
from holostep._planning.site import Estimate, Site
from holostep._planning.walk import LOG_WIDEST, SHORT_POINT_HEIGHT, Walk

_NOT_WORTH_PLANNING = 1.2e-3  # seconds: looking for a better plan would cost as much as it could save
_SITE_SECONDS = 2.5e-4  # to plan one more expansion point
_LADDER = math.log(1.35)
_HOPELESS_RUNS = 1200


def choose_steps(walk: Walk, allow_direct: bool, most_lost_bits: float, most_seconds: float) -> list[Run]:
    """Walks greedily by cost per progress, and lets the first step swallow any prefix that it beats.

    The first step is special: it may keep a symmetry, and it follows one solution instead of two. No step
    may have a term above 2^most_lost_bits. A walk far beyond `most_seconds` is abandoned.
    """
    first = walk.first_site
    # The first disc holds the polygon up to this vertex.
    inside = next(
        (
            i
            for i, segment in enumerate(walk.segments)
            if first.log_radius < math.inf
            and polar(segment.last - first.start.at)[0] > first.log_radius + LOG_WIDEST
        ),
        len(walk.segments),
    )
    direct = None
    if allow_direct and inside == len(walk.segments) and not (walk.target - first.start.at).is_zero():
        direct = walk.single_step(inside - 1, walk.target, walk.target)
        if direct.estimate.peak_bits > most_lost_bits:
            direct = None
        elif direct.seconds < _NOT_WORTH_PLANNING:
            return [direct]
    runs_over_budget = 0
    while not walk.finished and runs_over_budget < _HOPELESS_RUNS:
        must_split = not allow_direct and not walk.runs and len(walk.segments) == 1
        passed = walk.index
        walk.advance(*_next_steps(walk, must_split, most_lost_bits))
        if len(walk.runs) > 1 and not walk.finished and passed <= inside:
            _try_one_step(walk, passed, most_lost_bits)
        if direct and walk.runs and walk.runs[0].seconds >= direct.seconds and len(walk.runs) == 1:
            return [direct]
        runs_over_budget += walk.seconds > most_seconds
    if direct and (_priced(direct, walk) if walk.finished else direct.seconds) <= walk.seconds:
        return [direct]
    if not walk.finished:
        raise BudgetError(
            f"The first part of this path alone is predicted to take {walk.seconds:.1e} seconds, and planning "
            "stopped there. Choose a nearer point."
        )
    return walk.runs


def _priced(direct: Run, walk: Walk) -> float:
    """The cost of the direct sum, counting that a long end point can be approached in short steps."""
    h = direct.end - direct.start.at
    if h.height <= SHORT_POINT_HEIGHT or not walk.runs:
        return direct.seconds
    last = walk.runs[-1]
    long_end = last.seconds - walk.site_at(last.start).estimate(*polar(last.end - last.start.at)).seconds
    return min(direct.seconds, walk.first_site.estimate(*polar(h)).seconds + long_end)


def _try_one_step(walk: Walk, vertices_passed: int, most_lost_bits: float) -> None:
    first, end = walk.first_site, walk.runs[-1].end
    log_h, _ = polar(end - first.start.at)
    if not -math.inf < log_h < first.log_radius + LOG_WIDEST:
        return
    if first.profile.peak_index(log_h) * 1e-8 > walk.seconds:  # its terms alone would take longer
        return
    run = walk.single_step(vertices_passed, walk.position, end)
    if run.seconds < walk.seconds and run.estimate.peak_bits <= most_lost_bits:
        walk.runs, walk.seconds = [run], run.seconds


def _next_steps(walk: Walk, must_split: bool, most_lost_bits: float) -> tuple[mpq, int]:
    """The share of the segment that the next steps take, and how many such steps there is room for."""
    site, segment, left = walk.site, walk.segment, 1 - walk.done
    log_left = segment.log_part(left)
    log_most = min(log_left - must_split * math.log(2), site.log_radius + LOG_WIDEST)

    @cache
    def estimate(log_h: float) -> Estimate:
        return site.estimate(log_h, segment.direction)

    def seconds(log_h: float) -> float:
        found = estimate(log_h)
        excess = max(0.0, found.peak_bits - most_lost_bits)
        return (found.seconds + _SITE_SECONDS * (log_h > log_drift)) * (1 + excess) ** 2

    log_drift = site.profile.log_drift_radius() - 1
    guess = site.profile.log_reach(min(walk.bits / 2, most_lost_bits), min(log_most, site.log_radius - 0.8))
    log_h = _descend(
        lambda x: math.log(seconds(x)) - _log_progress(site, x, segment.direction), guess, log_most
    )
    if log_left - log_h > math.log(4):
        share = segment.share(log_h)
        return share, int(left / share) - 2
    fewest = max(1 + must_split, math.floor(math.exp(log_left - log_h) + 1e-9))
    counts = [n for n in (fewest, fewest + 1) if log_left - math.log(n) <= log_most + 1e-9]
    count = min(counts, key=lambda n: n * seconds(log_left - math.log(n)))
    return (left if count == 1 else segment.share(log_left - math.log(count))), 1


def _log_progress(site: Site, log_h: float, direction: complex) -> float:
    """Length, weighted by 1/(distance to the singular point), as the steps to come will scale with that."""
    if site.singular_point is not None or log_h < site.log_radius - 5:
        return log_h
    change = abs(site.bearing - direction * math.exp(log_h - site.log_radius))
    return log_h + (math.log(math.log(change) / (change - 1)) if abs(change - 1) > 1e-6 else 0.0)


def _descend(price: Callable[[float], float], start: float, ceiling: float) -> float:
    """A local minimum on a ladder through `start`."""
    best, lowest = start, price(start)
    for move in (_LADDER, -_LADDER):
        for _ in range(200):
            trial = min(best + move, ceiling)
            value = price(trial) if trial != best else math.inf
            if not (value < lowest or (lowest == math.inf and move < 0)):
                break
            best, lowest = trial, value
        if best != start:
            break
    return best
