"""The solution that meets the condition of the left end, up to a constant factor."""

from collections.abc import Sequence

from flint import acb, acb_mat, arb

from holostep._algebra.convert import from_ball
from holostep._algebra.number import ONE, ZERO, Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._continuation.chain import BalancedProduct, transport
from holostep._continuation.points import many
from holostep._execution.job import Job
from holostep._series.expansion import Pair
from holostep._series.start import Basis, Frobenius, InitialValues, Start
from holostep._spectral.cutoff import LEFTWARDS, Cutoff, useful_cutoff
from holostep._spectral.hamiltonian import End, Hamiltonian, Kind

_FEW_POINTS = 4  # which are not worth expansions of their own
UNKNOWN: Pair = (acb(arb.nan()), acb(arb.nan()))


def start_at(end: End) -> Start:
    """For an end that is not open."""
    if end.kind is Kind.SINGULAR:
        return Frobenius(end.at, "+")
    return InitialValues(end.at, ONE, ZERO) if end.kind is Kind.MIRROR else InitialValues(end.at, ZERO, ONE)


def end_values(
    hamiltonian: Hamiltonian,
    energy: Number,
    points: Sequence[Number],
    bits: int,
    job: Job,
    pinned: bool = False,
) -> list[Pair]:
    """At points of the domain, in ascending order. They are UNKNOWN if `bits` do not suffice.

    The first may be a pole at the end, if ψ′ has a limit there.

    A `pinned` solution has a scale that is analytic in the energy: it is the one of `start_at`, or from an
    open end it is 1 at the first point. Any other is positive next to the end if it is real.
    """
    if hamiltonian.left.order and hamiltonian.left.is_at(points[0]):
        linear = hamiltonian.left.order == 1
        inner = end_values(hamiltonian, energy, points[1:], bits, job, pinned or linear)
        return [(acb(0), acb(int(linear))), *inner]
    operator, cutoff = hamiltonian.operator(energy), None
    if hamiltonian.left.open or not pinned:
        cutoff = useful_cutoff(hamiltonian, operator, hamiltonian.rough(points[0]), bits)
    if cutoff is None:
        return _along(operator, start_at(hamiltonian.left), points, bits, job)
    way_in = [points[0]] if cutoff.direction == LEFTWARDS else [cutoff.foot, points[0]]
    if way_in == [ZERO]:  # the series about 0 is the cheapest, and the way out is the inverse of the way in
        a, b, c, d = transport(operator, Basis(ZERO), [cutoff.point], bits, job).matrix.entries()
        matrix = acb_mat([[d, negated(b)], [negated(c), a]])
    else:
        matrix = transport(operator, Basis(cutoff.point), way_in, bits, job).matrix
    for row in (0,) if pinned else (0, 1):
        if (ratio := _weyl_disc(matrix, row, cutoff, operator.is_real, bits)) is not None:
            sign = -1 if operator.is_real and not pinned and matrix[row, 1].real < 0 else 1
            unit, other = ONE * sign, from_ball(ratio) * sign
            pair = (unit, other) if row == 0 else (other, unit)
            return _along(operator, InitialValues(points[0], *pair), points, bits, job)
    return [UNKNOWN] * len(points)


def _weyl_disc(matrix: acb_mat, row: int, cutoff: Cutoff, real: bool, bits: int) -> acb | None:
    """The other row of M·(1, -w/d) over this one, for every w with Re(tilt·w) ≥ 0. It uses det M = 1."""
    direction, tilt = cutoff.direction.ball(bits), cutoff.tilt.ball(bits)
    with working_precision(bits + 16):
        neumann, dirichlet = matrix[row, 0], matrix[row, 1]
        clearance = -(tilt * direction * neumann / dirichlet).real  # of the pole from the half-plane
        if not clearance > 0:
            return None
        spread = arb(0, (abs(direction * tilt) / (abs(dirichlet) ** 2 * clearance)).upper())
        ratio = matrix[1 - row, 1] / dirichlet + acb(spread, 0 if real else spread)
    return ratio if ratio.is_finite() else None


def _along(operator: Operator, start: Start, points: Sequence[Number], bits: int, job: Job) -> list[Pair]:
    """One solution along points of the real axis."""
    if len(points) > _FEW_POINTS:
        return many.values_at(operator, start, points, bits, job)
    product, pairs = BalancedProduct(bits + 32), []
    for point in points:
        product.push(transport(operator, start, [point], bits, job).matrix)
        column, start = product.total(), Basis(point)
        pairs.append((column[0, 0], column[1, 0]))
    return pairs


def negated(ball: acb) -> acb:
    """Without rounding. In python-flint 0.9, `acb.neg` returns the ball unchanged."""
    return acb(ball.real.neg(exact=True), ball.imag.neg(exact=True))


def wronskian(left: Pair, right: Pair) -> acb:
    """ψ_L′ψ_R - ψ_Lψ_R′, where `right` comes from the reflected operator. Needs a working precision."""
    return left[1] * right[0] + left[0] * right[1]
