"""Plans with a given number of steps."""

import heapq
import math

from gmpy2 import mpq

from holostep._errors import InputError, PrecisionError
from holostep._planning.geometry import polar
from holostep._planning.route import Run
from holostep._planning.walk import MOST_RUNS, Walk, too_many_steps

_WIDEST = 0.85  # measured from the true path, so it leaves room for the rounded centre
_Cut = tuple[int, mpq]  # a segment, and the share of it that one step takes


def direct_step(walk: Walk) -> list[Run]:
    site = walk.first_site
    centre = site.start.at
    for segment in walk.segments:
        if site.log_radius < math.inf and polar(segment.last - centre)[0] > site.log_radius - 1e-7:
            radius = (
                math.exp(site.log_radius)
                if abs(site.log_radius) < 700
                else f"10^{site.log_radius / math.log(10):.0f}"
            )
            raise InputError(
                f"A direct sum at {centre} converges only within the radius {radius:.6} set by the nearest "
                f'singular point, and {segment.last} is not safely inside it. Use method="auto" or "stepped".'
            )
    closed = (walk.target - centre).is_zero()
    if closed is None:
        raise PrecisionError(
            f'The end of the path cannot be told from its start {centre}. Use method="auto".'
        )
    if closed:
        return []
    return [walk.single_step(len(walk.segments) - 1, walk.target, walk.target)]


def forced_steps(walk: Walk, count: int) -> list[Run]:
    """Steps of equal length, but shorter where a singular point is near."""
    if count < len(walk.segments):
        raise _too_few(count, len(walk.segments))
    if not walk.chart:
        for parts in _apportion(count, [math.exp(x.log_length - walk.log_extent) for x in walk.segments]):
            left = parts
            while left:
                left -= walk.advance(mpq(1, parts), left)
        return walk.runs
    if count > MOST_RUNS:
        raise too_many_steps()
    cuts = _equal_ratio_cuts(walk, count)
    lengths = [walk.segments[index].log_part(share) for index, share in cuts]
    # The first step stays whole: its second half would lie too near a singular start.
    weights = [math.exp(x - max(lengths[1:])) for x in lengths[1:]]
    for (_, share), parts in zip(cuts, [1, *_apportion(count - 1, weights)]):
        for _ in range(parts):
            walk.advance(share / parts)
    return walk.runs


def _apportion(count: int, weights: list[float]) -> list[int]:
    """At least one part each, and the rest where the parts are longest."""
    spare, total = count - len(weights), sum(weights)
    parts = [1 + max(0, int(spare * mpq(weight / total * (1 - 1e-12)))) for weight in weights]
    heap = [(-weight / n, i) for i, (weight, n) in enumerate(zip(weights, parts))]
    heapq.heapify(heap)
    left = count - sum(parts)
    while left:
        _, i = heapq.heappop(heap)
        more = max(1, left // (2 * len(parts)))
        parts[i], left = parts[i] + more, left - more
        heapq.heappush(heap, (-weights[i] / parts[i], i))
    return parts


def _equal_ratio_cuts(walk: Walk, count: int) -> list[_Cut]:
    best, used = _cuts(walk, _WIDEST)
    if len(best) > count:
        raise _too_few(count, len(best))
    fits, fails, ratio = _WIDEST, 0.0, _WIDEST
    for _ in range(8):
        ratio *= used / (count - 0.1)
        if not fails < ratio < fits:
            ratio = (fails + fits) / 2
        cuts, used = _cuts(walk, ratio)
        if len(cuts) > count:
            fails = ratio
            continue
        best, fits = cuts, ratio
        if used > count - 0.3 - count / 100:
            break
    return best


def _cuts(walk: Walk, ratio: float) -> tuple[list[_Cut], float]:
    """Steps of `ratio` times the whole path where the radius allows, and their number, the last counted in part."""
    cuts: list[_Cut] = []
    log_radius, last_part = walk.first_site.log_radius, 1.0
    for index, segment in enumerate(walk.segments):
        done = mpq(0)
        while done < 1:
            if len(cuts) > 2 * MOST_RUNS:
                raise too_many_steps()
            if cuts:
                log_radius = walk.chart.nearest(segment.point(done))[0]
            wanted = segment.share(
                min(log_radius + math.log(max(ratio, 0.5)), walk.log_extent + math.log(ratio))
            )
            share = min(wanted, 1 - done)
            if share < 1 - done < share * 5 / 4:  # leave no sliver
                share = (1 - done) * 5 / 8
            cuts.append((index, share))
            done, last_part = done + share, int(1024 * share / wanted) / 1024
    return cuts, len(cuts) - 1 + last_part


def _too_few(count: int, least: int) -> InputError:
    return InputError(
        f"This path cannot be covered in {count} steps: each segment needs a step, and each step must stay "
        f"inside its radius of convergence. Use steps={least} or more, or leave `steps` out."
    )
