"""Pictures. They need matplotlib: pip install "holostep[plot]".

Each function draws on `ax`, or else on a new pyplot figure, and returns the figure.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

from holostep._algebra.convert import to_number
from holostep._algebra.number import Number
from holostep._canvas import BLUE, GREY, ORANGE, RED, coordinate, finished, new_axes
from holostep._comparison import Comparison
from holostep._errors import InputError
from holostep._estimates import CoefficientEstimate
from holostep._plan import Plan, Step
from holostep._results import Result
from holostep._solution import Solution

__all__ = ["coefficients", "cost", "path", "solution", "values"]

_MOST_DISCS = _CURVE_POINTS = 400
_DIGITS = 8  # more than the eye resolves
_DECADES_ON_A_LINEAR_AXIS = 4


def path(plan: Plan, *, ax: Any = None) -> Any:
    """The path of a plan, the disc that each step spans, and the singular points nearby."""
    _require(plan, Plan, "psi.plan(z, digits)")
    count, operator = plan._route.step_count, plan._route.operator
    drawn = min(count, _MOST_DISCS)
    steps = [plan.steps[k * count // drawn] for k in range(drawn)]
    discs = [_disc(step) for step in steps]
    corners = [coordinate(vertex) for vertex in plan.path]

    ax = new_axes(ax)
    from matplotlib.patches import Circle

    for k, (centre, radius) in enumerate(discs):
        colours = {"facecolor": (BLUE, 0.08), "edgecolor": (BLUE, 0.5)}
        ax.add_patch(
            Circle((centre.real, centre.imag), radius, linewidth=0.6, label=None if k else "discs", **colours)
        )
    ax.plot(*_parts(corners), color="black", linewidth=1.2, label="path")
    ax.plot(*_parts([centre for centre, _ in discs]), ".", color=BLUE, markersize=5 if drawn < 60 else 1.5)
    ax.plot(*_parts(corners[:1]), "o", color="black", markerfacecolor="white", label="start")
    ax.plot(*_parts(corners[-1:]), "s", color="black", markersize=5, label="end")
    # A far singular point would shrink the path to a dot.
    reach = 3 * max(abs(corner - corners[0]) for corner in corners) or math.inf
    for regular, marker, label in ((True, "x", "regular singular"), (False, "*", "irregular singular")):
        places = [complex(point.place) for point in operator.singularities if point.regular == regular]
        if near := [place for place in places if abs(place - corners[0]) <= reach]:
            ax.plot(*_parts(near), marker, color=RED, markersize=8, markeredgewidth=1.6, label=label)
    ax.set_aspect("equal", adjustable="datalim")
    title = plan._summary() + (f" ({drawn} discs drawn)" if drawn < count else "")
    return finished(ax, title, f"Re {operator.variable}", f"Im {operator.variable}")


def _disc(step: Step) -> tuple[complex, float]:
    centre = coordinate(step.centre)
    return centre, max(abs(coordinate(end) - centre) for end in (step.start, step.end))


def solution(
    psi: Solution, z: Any, *, via: Any = (), samples: int = 600, log: bool | None = None, ax: Any = None
) -> Any:
    """ψ at about `samples` points of the path that `psi.evaluate(z, ..., via=via)` takes.

    `log=True` draws log₁₀|ψ|. By default that happens where ψ grows or decays too much for a linear axis.
    """
    _require(psi, Solution, "eq.solution() or eq.frobenius()")
    if isinstance(samples, bool) or not isinstance(samples, int) or samples < 2:
        raise InputError(f"samples must be a whole number from 2 up, not {samples!r}")
    ax = new_axes(ax)
    corners = [vertex._as_number() for vertex in psi.plan(z, _DIGITS, via=via).path]
    lengths = [abs(coordinate(last - first)) for first, last in pairwise(corners)]
    points = corners[:1]
    for (first, last), length in zip(pairwise(corners), lengths):
        pieces = math.ceil(samples * length / sum(lengths)) if length else 0
        points += [first + (last - first) * k / pieces for k in range(1, pieces + 1)]
    # At a singular end, ψ or ψ′ may have no value.
    for end in (0, -1):
        if points and psi._operator.singularity_at(points[end]) is not None:
            del points[end]
    results = psi.evaluate_many(points, _DIGITS, path=True)
    return _draw_values(ax, points, results, psi._operator.variable, log, joined=True)


def values(
    points: Iterable[Any], results: Iterable[Result], *, log: bool | None = None, ax: Any = None
) -> Any:
    """Results that are at hand, as from `evaluate_many`: against real points, else along the points in order."""
    numbers, found = [to_number(z, f"points[{k}]") for k, z in enumerate(points)], list(results)
    if len(numbers) != len(found):
        raise InputError(f"there are {len(numbers)} points but {len(found)} results; give one for each point")
    return _draw_values(new_axes(ax), numbers, found, "z", log, joined=False)


def coefficients(estimate: CoefficientEstimate, count: int = 300, *, z: Any = None, ax: Any = None) -> Any:
    """The first `count` coefficients aₘ of a series, estimated and true, for an `eq.estimate(at)`.

    With `z`, it draws the terms aₘ(z - at)ᵐ, whose hump shows the digits that a sum there may lose.
    """
    _require(estimate, CoefficientEstimate, "eq.estimate(at)")
    log_step = 0.0 if z is None else (to_number(z, "z") - estimate._start.at).log2_abs() * math.log(2)
    if log_step == -math.inf:
        raise InputError("z is the centre of the series, where all terms but one vanish; give another point")
    true = estimate.true_log_coefficients(count)

    def curve(logs: Iterable[tuple[int, float]]) -> list[list[float]]:
        finite = [(m, (log + m * log_step) / math.log(10)) for m, log in logs if math.isfinite(log)]
        return [[m for m, _ in finite], [size for _, size in finite]]

    ax = new_axes(ax)
    ax.plot(*curve(enumerate(true)), ".", color=BLUE, markersize=4 if count <= 500 else 1.5, label="true")
    indices = sorted({*range(1, count, 1 + count // _CURVE_POINTS), max(count - 1, 1)})
    ax.plot(*curve((m, estimate.log_coefficient(m)) for m in indices), color=ORANGE, label="estimated")
    return finished(ax, "", "m", r"$\log_{10}|a_m|$" if z is None else r"$\log_{10}|a_m (z - z_0)^m|$")


def cost(comparison: Comparison, *, ax: Any = None) -> Any:
    """Predicted and measured seconds against the number of steps, for a `psi.compare(z, digits)`."""
    _require(comparison, Comparison, "psi.compare(z, digits)")
    ax = new_axes(ax)
    forced = [row for row in comparison if row.method != "auto"]
    automatic = [row.measured or row.predicted for row in comparison if row.method == "auto"]
    for stats, style, colour, label in (
        ([row.predicted for row in forced], "--.", ORANGE, "predicted"),
        ([row.measured for row in forced], "-o", BLUE, "measured"),
        (automatic, "*", RED, "automatic plan"),
    ):
        if known := [(float(figures.steps), figures.seconds) for figures in stats if figures]:
            ax.plot(*zip(*known), style, color=colour, markersize=13 if style == "*" else 5, label=label)
    from matplotlib.ticker import LogLocator, NullFormatter

    ax.set(xscale="log", yscale="log")
    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 2000 * low else (1,)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    return finished(
        ax, f"quickest: {comparison.winner.label}" if comparison.winner else "", "steps", "seconds"
    )


def _require(given: object, kind: type, source: str) -> None:
    if not isinstance(given, kind):
        raise InputError(
            f"this picture needs the {kind.__name__} from {source}, not a {type(given).__name__}"
        )


def _draw_values(
    ax: Any,
    points: Sequence[Number],
    results: Sequence[Result],
    variable: str,
    log: bool | None,
    joined: bool,
) -> Any:
    places = [coordinate(point) for point in points]
    if any(place.imag for place in places):
        distances = (abs(last - first) for first, last in pairwise(places))
        xs, x_label = list(accumulate(distances, initial=0.0)), "distance along the path"
    else:
        xs, x_label = [place.real for place in places], variable
    order = sorted(range(len(xs)), key=xs.__getitem__)
    xs, found = [xs[k] for k in order], [results[k].value for k in order]
    sizes = [_log10(value) for value in found]
    style = {"linewidth": 1.3, "marker": "." if not joined and len(xs) <= 60 else None}
    if _needs_logarithm(sizes) if log is None else log:
        ax.plot(xs, sizes, color=BLUE, **style)
        return finished(ax, "", x_label, r"$\log_{10}|\psi|$")
    real, imaginary = _parts([complex(value) for value in found])
    ax.axhline(0, color=GREY, linewidth=0.6)
    ax.plot(xs, real, color=BLUE, label="Re ψ" if any(imaginary) else None, **style)
    if any(imaginary):
        ax.plot(xs, imaginary, color=ORANGE, linestyle="--", label="Im ψ", **style)
    return finished(ax, "", x_label, "ψ")


def _needs_logarithm(sizes: Sequence[float]) -> bool:
    """Whether half of the curve would lie flat on the axis, or floats cannot hold it."""
    ranked = sorted(size for size in sizes if not math.isnan(size))
    return bool(ranked) and (
        abs(ranked[-1]) > 300 or ranked[-1] - ranked[len(ranked) // 2] > _DECADES_ON_A_LINEAR_AXIS
    )


def _log10(value: Any) -> float:
    """log₁₀ |value| beyond the range of floats; NaN, which leaves a gap, for zero."""
    return to_number(value, "a value").log2_abs() * math.log10(2) if value else math.nan


def _parts(points: Sequence[complex]) -> tuple[list[float], list[float]]:
    return [point.real for point in points], [point.imag for point in points]
