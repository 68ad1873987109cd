"""Refuses, before a step is planned, a path that is far beyond any budget."""

import math
from itertools import pairwise

from holostep._algebra import polynomial
from holostep._errors import BudgetError
from holostep._planning.geometry import polar
from holostep._planning.walk import MOST_RUNS, Walk, too_many_steps

_SECONDS_PER_RADIAN = 1.5e-6  # about e terms a radian, for two solutions
_MARGIN = 1000  # the estimate is rough, so it only judges jobs this far over their budget
_LN10 = math.log(10)


def require_few_halvings(walk: Walk) -> None:
    """A step changes the distance to a singular point by a bounded factor."""
    if not walk.chart:
        return
    radii = [walk.first_site.log_radius, *(walk.chart.nearest(x.last)[0] for x in walk.segments)]
    if sum(abs(x - y) for x, y in pairwise(radii) if x < math.inf) > 0.3 * MOST_RUNS:
        raise too_many_steps()


def require_moderate_phase(walk: Walk, most_seconds: float) -> None:
    """Prices the last stretch of the path from the wave number at its end."""
    operator, segment = walk.operator, walk.segments[-1]
    end = segment.last
    log_stretch = min(segment.log_length, walk.chart.nearest(end)[0])
    end = end.rounded(math.floor(log_stretch / math.log(2)) - 8)
    rows = (operator.p2, operator.p1, operator.p0)
    p2, p1, p0 = (polar(polynomial.evaluate(p, end))[0] for p in rows)
    log_phase = max(p1 - p2, (p0 - p2) / 2) + log_stretch - math.log(max(map(len, rows)))
    log_seconds = log_phase + math.log(_SECONDS_PER_RADIAN)
    if log_seconds > math.log(_MARGIN * most_seconds):
        raise BudgetError(
            f"This job is predicted to take about 10^{log_seconds / _LN10:.0f} seconds, more than max_seconds = "
            f"{most_seconds:g}: the solution turns through 10^{log_phase / _LN10:.0f} radians or e-folds near "
            "the end of the path. Choose a nearer point, or raise max_seconds."
        )
