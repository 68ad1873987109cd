"""The planner's entry: checks a path, and hands it to the method asked for."""

import math
from collections.abc import Sequence

from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._errors import InputError, PrecisionError
from holostep._planning.automatic import choose_steps
from holostep._planning.forced import direct_step, forced_steps
from holostep._planning.geometry import Chart
from holostep._planning.hopeless import require_few_halvings
from holostep._planning.route import Route, Run
from holostep._planning.uncertain import runs_between_midpoints
from holostep._planning.walk import Segment, Walk
from holostep._series.start import Basis, Start

METHODS = ("auto", "direct", "stepped")
_BOUND_OVERHEAD_BITS = 24  # what the constants in the error bound cost an uncertain coefficient


def plan_path(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    bits: int,
    method: str = "auto",
    steps: int | None = None,
    most_seconds: float | None = None,
) -> Route:
    """The steps from `start` along the polygon, whose last vertex must be an ordinary point.

    Planning gives up, with a BudgetError, on a path that is hopelessly far beyond `most_seconds`.
    """
    check_method(method, steps)

    def plan(start: Start, vertices: Sequence[Number]) -> list[Run]:
        return _runs(operator, start, vertices, bits, method, steps, most_seconds)

    is_free = method != "direct" and steps is None
    if (
        is_free
        and vertices
        and (start.at.uncertain or vertices[-1].uncertain)
        and set(vertices) != {start.at}
    ):
        runs = runs_between_midpoints(operator, start, vertices, bits, plan)
    else:
        runs = plan(start, vertices)
    _require_joined(start, runs, vertices)
    return Route(operator, start, tuple(vertices), bits, tuple(runs))


def _require_joined(start: Start, runs: Sequence[Run], vertices: Sequence[Number]) -> None:
    """A gap in a plan would give wrong digits with a small bound, so the planner is not taken on trust."""
    ends, starts = [start.at, *(run.end for run in runs)], [*(run.start.at for run in runs), *vertices[-1:]]
    joined = all(end is following or (end - following).is_zero() for end, following in zip(ends, starts))
    kinds = all(run.start == start if k == 0 else isinstance(run.start, Basis) for k, run in enumerate(runs))
    if not (joined and kinds):
        raise AssertionError("the planned steps do not join up; please report this as a bug")


def _runs(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    bits: int,
    method: str,
    steps: int | None,
    most_seconds: float | None,
) -> list[Run]:
    chart = Chart(operator)
    segments = path_segments(start.at, vertices, chart)
    if not segments:
        return []
    walk = Walk(operator, chart, start, segments, bits)
    for segment in segments:
        chart.require_clear(
            segment.first, segment.last, walk.first_site.singular_point if segment is segments[0] else None
        )
    if method == "direct" or steps == 1:
        return direct_step(walk)
    if steps is not None:
        return forced_steps(walk, steps)
    require_few_halvings(walk)
    # Within a step, the radius of an uncertain coefficient grows like the largest term.
    most_peak_bits = max(3.0, (operator.input_bits - bits - _BOUND_OVERHEAD_BITS) / 2)
    return choose_steps(walk, method == "auto", most_peak_bits, most_seconds)


def check_method(method: str, steps: int | None) -> None:
    if method not in METHODS:
        raise InputError(f'method must be "auto", "direct" or "stepped", not {method!r}.')
    if steps is None:
        return
    if isinstance(steps, bool) or not isinstance(steps, int) or not 1 <= steps <= 10**12:
        raise InputError("steps must be a whole number from 1 to 10^12, or None.")
    if method == "direct" and steps != 1:
        raise InputError(
            f'method="direct" is one step, so it cannot take steps={steps}. Leave one of them out.'
        )


def path_segments(first: Number, vertices: Sequence[Number], chart: Chart | None = None) -> list[Segment]:
    """With a chart, two points that cannot be told apart are joined through a third point near them."""
    segments = []
    for vertex in vertices:
        segment = Segment(first, vertex)
        same = segment.span.is_zero()
        if same is None and chart is not None and (log_room := chart.nearest(first)[0]) > -math.inf:
            aside = first + Exact(2) ** (math.floor(min(log_room / math.log(2), 0.0)) - 8)
            segments += path_segments(first, [aside, vertex])
        elif same is None:
            raise PrecisionError(
                f"The points {first} and {vertex} of the path cannot be told apart. Give them more digits, "
                "or add a `via` point between them."
            )
        elif not same:
            segments.append(segment)
        first = first if same else vertex
    return segments
