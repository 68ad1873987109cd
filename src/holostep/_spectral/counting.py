"""Counts the nodes of a real solution by Sturm's comparison, in stretches of many wavelengths."""

import math
from dataclasses import dataclass

from flint import arb, arb_poly

from holostep._algebra.balls import log2_centre
from holostep._algebra.number import Exact, Number, undecided
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._continuation.chain import transport
from holostep._execution.job import Job
from holostep._series.start import Basis, Frobenius
from holostep._spectral import signs
from holostep._spectral.dyadics import centre, enclosed, rounded_down, two_to
from holostep._spectral.hamiltonian import Hamiltonian, Kind

_BESSEL_REACH = 1.4  # below j²/4 = 1.4457…, where j is the first zero of J₀
_MOST_HALVINGS = 5000


@dataclass(frozen=True)
class Angle:
    """A Prüfer angle: the zeros passed, and an exact direction (ψ, ψ′) with ψ ≥ 0."""

    zeros: int
    value: arb
    slope: arb


DIRICHLET, NEUMANN = Angle(0, arb(0), arb(1)), Angle(0, arb(1), arb(0))


def sweep(
    hamiltonian: Hamiltonian,
    energy: Number,
    start: Number,
    goal: Number,
    bits: int,
    job: Job,
    soft: Angle = NEUMANN,
) -> tuple[Angle, Angle] | None:
    """A lower bound on the angle at `goal` from a stiff left end, and an upper one from a soft left end.

    `start` is the end or its cut-off. None if `bits` do not settle a sign.
    """
    kind = hamiltonian.left.kind
    lower = NEUMANN if kind is Kind.MIRROR else DIRICHLET
    upper = DIRICHLET if kind is Kind.WALL else soft
    operator = hamiltonian.operator(energy)
    stretches = _Stretches(operator, goal, hamiltonian.rough_bits)
    here = there = start
    while here != goal:
        if kind is Kind.SINGULAR and here is start:
            there, zeros = stretches.first_from_pole(here, hamiltonian.left.order), 0
            matrix = transport(operator, Frobenius(here, "+"), [there], bits, job).matrix
            columns = [(matrix[0, 0].real, matrix[1, 0].real)] * 2
        else:
            there, zeros = stretches.next(here)
            matrix = transport(operator, Basis(here), [there], bits, job).matrix
            with working_precision(bits + 16):
                columns = [
                    (
                        matrix[0, 0].real * angle.value + matrix[0, 1].real * angle.slope,
                        matrix[1, 0].real * angle.value + matrix[1, 1].real * angle.slope,
                    )
                    for angle in (lower, upper)
                ]
        if not all(value > 0 or value < 0 for value, _ in columns):
            return None
        # There are `zeros` or one more, and the sign of ψ tells which. The angle falls as ψ′/ψ rises.
        passed = [zeros + ((value < 0) != (zeros % 2 == 1)) for value, _ in columns]
        with working_precision(bits + 16):
            ratios = [slope / value for value, slope in columns]
            lower = Angle(lower.zeros + passed[0], arb(1), ratios[0].upper())
            upper = Angle(upper.zeros + passed[1], arb(1), ratios[1].lower())
        here = there
    return lower, upper


def levels_below(left: Angle, right: Angle, bits: int) -> int | None:
    """The number of eigenvalues below the energy, from the angles that meet at one point."""
    with working_precision(bits + 16):
        wronskian = left.value * right.slope + left.slope * right.value
    return left.zeros + right.zeros + (wronskian < 0) if wronskian > 0 or wronskian < 0 else None


class _Stretches:
    """Cuts the way to `goal` into stretches on which ψ″ + Kψ = 0 leaves the zeros in doubt by one."""

    def __init__(self, operator: Operator, goal: Number, bits: int) -> None:
        self._bits, self._goal = bits, goal
        self._top, self._bottom = (
            signs.real_part(signs.ball_polynomial(p, bits)) for p in (operator.p0, operator.p2)
        )
        self._last_length: arb | None = None

    def next(self, here: Number) -> tuple[Number, int]:
        """The next node and j, such that (here, node] holds j or j + 1 zeros of every solution."""
        start, rest = here.ball(self._bits).real, (self._goal - here).ball(self._bits).real
        with working_precision(self._bits):
            length = rest
            if self._last_length is not None and 4 * self._last_length < rest:
                length = 4 * self._last_length
            for _ in range(_MOST_HALVINGS if rest > 0 else 0):
                bounds = signs.ratio_range(self._top, self._bottom, start, length)
                if bounds is not None:
                    # The least and the greatest number of half waves in a unit of length.
                    slow, fast = (k.sqrt() / arb.pi() if k > 0 else arb(0) for k in bounds)
                    if length is rest and (zeros := _zeros(slow * rest, fast * rest)) is not None:
                        return self._goal, zeros
                    if (fast - slow) * length < 0.6 or fast * length < 2:
                        node = _node_short_of_a_half_wave(start, length, fast)
                        taken = enclosed(node.re, self._bits) - start
                        if 0 < taken < length and (zeros := _zeros(slow * taken, fast * taken)) is not None:
                            self._last_length = taken.mid()
                            return node, zeros
                length = (length / 2).mid()
        raise undecided("the nodes of the solution can be counted")

    def first_from_pole(self, pole: Number, order: int) -> Exact:
        """A node up to which ψ₊ has no zero: there t²K ≤ 1/4 + βt, and √t J₀(2√(βt)) has none."""
        start, length = pole.ball(self._bits).real, (self._goal - pole).ball(self._bits).real
        with working_precision(self._bits):
            chart = arb_poly([start, 1])
            top, bottom = self._top(chart).left_shift(2 - order), self._bottom(chart).right_shift(order)
            excess = (top * bottom[0] - bottom * top[0]).right_shift(1)
            for _ in range(_MOST_HALVINGS):
                length = (length / 2).mid()
                bounds = signs.ratio_range(excess, bottom * bottom[0], arb(0), length)
                if bounds is not None and bounds[1] * length < _BESSEL_REACH:
                    node = _node_short_of_a_half_wave(start, length, arb(0))
                    if 0 < enclosed(node.re, self._bits) - start < length:
                        return node
        raise undecided("the nodes of the solution can be counted")


def _zeros(fewest: arb, most: arb) -> int | None:
    """The j with j < half waves < j + 1, if there is one. For j = 0 the upper bound suffices."""
    whole = math.floor(centre(most))
    return int(whole) if most < int(whole) + 1 and (whole == 0 or fewest > int(whole)) else None


def _node_short_of_a_half_wave(start: arb, length: arb, density: arb) -> Exact:
    """A short point within `length`, a little less than a whole number of half waves from the start."""
    waves = centre(density * length)
    if waves < 0.9:
        reach = unit = length * 0.98
    else:
        unit = 1 / density
        reach = (int((waves + two_to(-4)) // 1) - arb(0.1)) * unit
    return Exact(rounded_down(centre(start + reach), two_to(log2_centre(unit) - 3)))
