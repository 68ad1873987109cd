"""Chooses the steps that the cost model finds cheapest."""

import math

from gmpy2 import mpq

from holostep._errors import BudgetError
from holostep._planning.burst import shorten_ends
from holostep._planning.geometry import polar
from holostep._planning.hopeless import require_moderate_phase
from holostep._planning.route import Run, total_seconds
from holostep._planning.stride import next_stride
from holostep._planning.walk import LOG_WIDEST, Walk

_NOT_WORTH_PLANNING = 3e-3  # seconds: looking for a better plan would cost as much as it could save
_LONGEST_STRETCH = mpq(15, 16)  # the whole segment is the direct sum, which is priced apart


def choose_steps(
    walk: Walk, allow_direct: bool, most_peak_bits: float, most_seconds: float | None
) -> list[Run]:
    """Walks greedily by cost per progress, and lets the first step swallow any prefix that it beats.

    The first step is special: it may keep a symmetry, and it follows one solution instead of two. No step
    may have a term above 2^most_peak_bits. A walk far beyond `most_seconds` is abandoned.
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
    plans = []
    if allow_direct and inside == len(walk.segments) and (walk.target - first.start.at).is_zero() is False:
        direct = walk.single_step(inside - 1, walk.target, walk.target)
        if direct.estimate.peak_bits <= most_peak_bits and direct.seconds < math.inf:
            plans.append(shorten_ends(walk, [direct]))
            if direct.seconds < _NOT_WORTH_PLANNING or _cannot_be_beaten(walk, direct):
                return plans[0]
    if most_seconds is not None and not (plans and total_seconds(plans[0]) <= most_seconds):
        require_moderate_phase(walk, most_seconds)
    # Over the budget, planning goes on a little, to price the whole path. Long nodes use that up sooner.
    budget, patience = (1e9, 1500.0) if most_seconds is None else (most_seconds, 200.0)
    while not walk.finished and patience > 0:
        must_split = not allow_direct and not walk.runs and len(walk.segments) == 1
        passed, across = walk.index, bool(walk.runs)
        walk.advance(*next_stride(walk, must_split, across, most_peak_bits), across)
        if len(walk.runs) > 1 and not walk.finished and passed <= inside:
            _try_one_step(walk, passed, most_peak_bits)
        patience -= (walk.seconds > budget) * (1 + abs(walk.log_extent) / 200) ** 2
    if walk.finished:
        plans.append(shorten_ends(walk, walk.runs))
    elif not plans or total_seconds(plans[0]) > walk.seconds:
        raise BudgetError(
            f"The first part of this path alone is predicted to take {walk.seconds:.1e} seconds, and planning "
            "stopped there. Choose a nearer point, or raise max_seconds."
        )
    return min(plans, key=total_seconds)


def _cannot_be_beaten(walk: Walk, direct: Run) -> bool:
    """Whether stepping is bound to cost more, or halving the sum would save under half of it."""
    site = walk.first_site
    log_h, direction = polar(direct.end - direct.start.at)
    if (
        log_h < site.log_radius - 1
        and direct.seconds
        < site.cheapest_stepping(direct.estimate, not direction.imag) + 2 * _NOT_WORTH_PLANNING
    ):
        return True
    whole, half = (site.estimate(x, direction, rough=True).seconds for x in (log_h, log_h - math.log(2)))
    return len(walk.segments) == 1 and 2 * half > whole


def _try_one_step(walk: Walk, vertices_passed: int, most_peak_bits: float) -> None:
    first, end = walk.first_site, walk.runs[-1].end
    log_h, _ = polar(end - first.start.at)
    if not -math.inf < log_h < first.log_radius + LOG_WIDEST:
        return
    if first.profile.peak_index(log_h) * 1e-8 > walk.seconds:  # its terms alone would take longer
        return
    run = walk.single_step(vertices_passed, walk.position, end)
    if run.seconds < walk.seconds and run.estimate.peak_bits <= most_peak_bits:
        last = walk.runs[-1]
        walk.runs, walk.seconds = [run], run.seconds
        if walk.index == 0:
            _stretch_first_step(walk, last, most_peak_bits)


def _stretch_first_step(walk: Walk, rival: Run, most_peak_bits: float) -> None:
    """Lengthens it by leaps while that costs less than the rival's steps, which saves planning those."""
    first, segment = walk.first_site, walk.segment
    log_rival_rate = math.log(rival.seconds) - polar(rival.end - rival.start.at)[0]
    share, seconds = walk.done, walk.seconds
    while share < _LONGEST_STRETCH:
        longer = min(share * 3 / 2, _LONGEST_STRETCH)
        log_h = segment.log_part(longer)
        if log_h > first.log_radius + LOG_WIDEST:
            break
        found = first.estimate(log_h, segment.direction, rough=True)
        log_rate = math.log(max(found.seconds - seconds, 1e-9)) - segment.log_part(longer - share)
        if log_rate > log_rival_rate or found.peak_bits > most_peak_bits:
            break
        share, seconds = longer, found.seconds
    if walk.done < share:
        walk.restart(share)
