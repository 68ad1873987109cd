"""How many bound states lie below the continuum."""

import math

from flint import arb, arb_poly

from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._execution.job import Job
from holostep._spectral import counting, signs
from holostep._spectral.cutoff import find_cutoff
from holostep._spectral.dyadics import centre, enclosed, log2, two_to
from holostep._spectral.hamiltonian import Hamiltonian, Kind

_BITS = 64


def number_of_levels(hamiltonian: Hamiltonian, job: Job) -> float | None:
    """For a real potential that is bounded below. None if the counts at the threshold do not agree."""
    threshold, views = hamiltonian.threshold, (hamiltonian, hamiltonian.reflected)
    if threshold is None or any(_oscillates(view, threshold) for view in views):
        return math.inf
    meeting = hamiltonian.inner_point
    for margin in (4, 12):
        angles = [
            _angles(view, threshold, point, margin, job) for view, point in zip(views, (meeting, -meeting))
        ]
        if angles[0] is not None and angles[1] is not None:
            fewest, most = (
                counting.levels_below(left, right, _BITS) for left, right in zip(angles[0], angles[1])
            )
            if fewest is not None and fewest == most:
                return fewest
    return None


def _oscillates(view: Hamiltonian, threshold: Number) -> bool:
    """Kneser's criterion: a tail below -s²/4x² binds infinitely many states."""
    operator = view.operator(threshold)
    if view.left.kind is not Kind.INFINITE or not operator.p0:
        return False
    falls, tail = len(operator.p2) - len(operator.p0), operator.p0[-1] / operator.p2[-1]
    return (falls == 1 and tail.sign() == -1) or (falls == 2 and (4 * tail - 1).sign() == 1)


def _angles(
    view: Hamiltonian, threshold: Number, goal: Number, margin: int, job: Job
) -> tuple[counting.Angle, counting.Angle] | None:
    """Beyond -X the tail is above -s²/4x², so by Hardy's inequality ψ′/ψ = -1/2X is a soft condition."""
    operator, soft = view.operator(threshold), counting.NEUMANN
    if view.left.kind is Kind.STEEP:
        start: Number = find_cutoff(view, operator, view.rough(goal), 4 * margin).point
    elif view.left.kind is not Kind.INFINITE:
        start = view.left.at
    else:
        top, bottom = (signs.ball_polynomial(p, view.rough_bits) for p in (operator.p0, operator.p2))
        with working_precision(view.rough_bits):
            features = [centre(p.root_bound()) for p in (top, bottom) if p.degree() > 0]
            reach = two_to(log2(max([abs(view.rough(goal)), *features]) or 1) + margin)
            x = arb_poly([-enclosed(reach, 30), -enclosed(reach, 30)])
            if not signs.positive_on_ray(signs.real_part(bottom)(x) - 4 * x * x * signs.real_part(top)(x)):
                return None
        start, soft = Exact(-reach), counting.Angle(0, enclosed(2 * reach, 30), arb(-1))
    return counting.sweep(view, threshold, start, goal, _BITS, job, soft)
