"""The norm of a state without an integral: it is the slope in E of the mismatch of ψ′/ψ at a joint."""

from flint import acb, arb

from holostep._algebra.convert import from_ball
from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._continuation.refine import accuracy_bits
from holostep._execution.job import Job
from holostep._series.expansion import Pair
from holostep._spectral.dyadics import Rational, enclosed, two_to
from holostep._spectral.ends import end_values
from holostep._spectral.hamiltonian import Hamiltonian
from holostep._spectral.levels import Level

CLEAR_BITS = 128  # the mismatch is proved to have no pole within 2^-128 of the spacing
_ROUGH_BITS = 64


def energy_ball(level: Level, radius: Rational) -> Number:
    """About the middle of the level. The planner judges a ball by its relative radius, here to the spacing."""
    unit = two_to(level.spacing)
    ball = arb(enclosed(unit, 2), enclosed(radius, 30))
    return from_ball(ball) + Exact((level.high + level.low) / 2 - unit)


def unit_state_at(
    hamiltonian: Hamiltonian, level: Level, joint: Number, bits: int, job: Job
) -> tuple[int, acb] | None:
    """0 for ψ or 1 for ψ′, and its value at the joint if ∫ψ² = 1 and ψ is positive next to the left end.

    The level must be resolved to `bits` + CLEAR_BITS. None if a pole of the mismatch may be close to it.
    """

    def pairs(energy: Number, precision: int) -> list[Pair]:
        sides = ((hamiltonian, joint), (hamiltonian.reflected, -joint))
        return [end_values(view, energy, [point], precision, job)[0] for view, point in sides]

    reach, width = two_to(level.spacing - CLEAR_BITS), level.high - level.low
    rough = pairs(energy_ball(level, reach), _ROUGH_BITS)
    clearness = [min(0 if pair[k].is_zero() else accuracy_bits(pair[k]) for pair in rough) for k in (0, 1)]
    part = int(clearness[1] > clearness[0])
    if not clearness[part] > 4 or width > reach:
        return None
    middle, step = (level.high + level.low) / 2, reach * two_to(-bits / 2 - 4)
    working = 3 * bits // 2 + CLEAR_BITS + 32
    below, above = (pairs(Exact(middle + offset), working) for offset in (-step, step))
    bend = enclosed(2 * width / reach + 4 * ((step + width) / reach) ** 2, 30)
    s_squared, run = hamiltonian.s_squared.ball(working).real, enclosed(2 * step, 30)
    with working_precision(working):
        first, last = (
            sum((value / slope if part else -slope / value).real for value, slope in side)
            for side in (below, above)
        )
        norm = s_squared * (last - first) / run * arb(1, bend)
        return part, acb(norm.rsqrt() * (1 if rough[0][part].real > 0 else -1))
