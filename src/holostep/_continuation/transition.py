"""Coordinates at the end of a path: (ψ, ψ′) at an ordinary point, those of (ψ₊, ψ₋) at a singular one."""

from collections.abc import Sequence

from flint import acb, acb_mat

from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._algebra.singularities import SingularPoint
from holostep._continuation.chain import Effort, Outcome, run_route, transport
from holostep._execution.job import Job
from holostep._planning.approach import Approach, plan_approach
from holostep._series.start import Frobenius, Start


def connect(operator: Operator, start: Start, vertices: Sequence[Number], bits: int, job: Job) -> Outcome:
    """One pass, like `transport`, but the last vertex may be a regular singular point.

    The rows then hold the coefficients of ψ₊ and of ψ₋, whose branch is principal on the last segment.
    """
    vertices = vertices or [start.at]
    if operator.singularity_at(vertices[-1]) is None:
        return transport(operator, start, vertices, bits, job)
    approach = plan_approach(operator, start, vertices, bits, most_seconds=job.max_seconds)
    return run_approach(approach, job)[0]


def run_approach(approach: Approach, job: Job) -> tuple[Outcome, list[bool]]:
    """The coefficients, and for each solution whether it is known to be real on a real last segment."""
    forward, back = approach
    if not back.runs:
        start = forward.start
        branches = start.branch if isinstance(start, Frobenius) else "+-"
        units = acb_mat([[int(branch == row) for branch in branches] for row in "+-"])
        return Outcome(units, Effort(working_bits=back.bits)), [False] * len(branches)
    job.require_affordable(forward.seconds + back.seconds)
    (values, effort), (basis, back_effort) = run_route(forward, job), run_route(back, job)
    operator, end = back.operator, back.start.at
    on_real_axis = operator.is_real and end.is_real and back.vertices[-1].is_real
    real = [on_real_axis and all(x.imag.is_zero() for x in column) for column in values.transpose().tolist()]
    with working_precision(back.step_bits + 16):
        (a, b), (c, d) = basis.tolist()
        matrix = acb_mat([[d, -b], [-c, a]]) * values * (1 / (a * d - b * c))
    if any(real):
        point = operator.singularity_at(end)
        assert point is not None
        for row in _real_rows(point):
            for column in (k for k, is_real in enumerate(real) if is_real):
                matrix[row, column] = acb(matrix[row, column].real)
    return Outcome(matrix, effort | back_effort), real


def _real_rows(point: SingularPoint) -> list[int]:
    """The coefficients of a real solution that are real on the left of the point too.

    There t^ν is real for an integer ν, and log t = log |t| + iπ only adds a multiple of ψ₊ to ψ₋.
    """
    assert point.exponents is not None
    upper, lower = (isinstance(nu, Exact) and nu.as_integer() is not None for nu in point.exponents)
    return [1] if lower else [0] if upper and point.gap() is None else []
