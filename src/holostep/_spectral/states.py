"""A bound state as balls: its values, and its integrals against rational weights.

Everything refers to one joint in the allowed region. The solution from each end is scaled to agree there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import acb, arb

from holostep._algebra import polynomial as poly
from holostep._algebra.convert import from_ball
from holostep._algebra.number import ONE, Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.polynomial import RationalFunction
from holostep._algebra.precision import working_precision
from holostep._continuation.chain import transport
from holostep._continuation.integrals.factor import Factor
from holostep._continuation.integrals.integral import integral_at
from holostep._continuation.integrals.weight import Power, Weight
from holostep._continuation.refine import accuracy_bits, refine
from holostep._execution.job import Job
from holostep._series.expansion import Pair
from holostep._series.start import InitialValues, Start
from holostep._spectral.ends import UNKNOWN, end_values, negated, start_at
from holostep._spectral.hamiltonian import reflected, short_middle
from holostep._spectral.levels import Level
from holostep._spectral.norm import CLEAR_BITS, energy_ball, unit_state_at
from holostep._spectral.shooting import Shooter
from holostep._spectral.tails import tail_bound

_UNIT = RationalFunction((ONE,))
_SPARE_DIGITS = 4  # of the normalization, beyond those of the values that it scales
_UNCERTAIN_LOSS = 48  # the bits by which an energy falls short of uncertain input


class BoundState:
    """Positive next to the right end of `shooter.hamiltonian`, with ∫ψ² = `share` over its domain."""

    def __init__(self, shooter: Shooter, level: Level, share: Exact) -> None:
        self.problem, self.level, self._share = shooter.hamiltonian, level, share
        self._views = (self.problem, self.problem.reflected)
        self._origins = shooter.outer_turning_points(level.high)
        self._joint = _joint(shooter, level)
        self._anchor: tuple[int, int, Number] | None = None  # digits, 0 for ψ or 1 for ψ′, its value

    def energy(self, bits: int, job: Job) -> Number:
        """A ball that is tight enough for long steps at this precision."""
        wanted = int(min(_tight_bits(bits) + 64, self.problem.input_bits - _UNCERTAIN_LOSS))
        self.level = level = self.level.resolved(Shooter(self.problem, job), wanted)
        return energy_ball(level, (level.high - level.low) / 2)

    def normalize(self, digits: int, job: Job) -> tuple[int, Number]:
        """Which of ψ and ψ′ is better known at the joint, and its value in the normalized state."""

        def compute(bits: int) -> tuple[int, acb]:
            part, value = self._unit_state(bits, job)
            share = self._share.ball(bits).real
            with working_precision(bits + 16):
                return part, (-1) ** self.level.index * value * share.sqrt()

        anchor = self._anchor
        if anchor is None or anchor[0] < digits:
            part, ball = refine(
                compute,
                lambda found: found[1:],
                digits + _SPARE_DIGITS,
                input_bits=self.problem.input_bits,
                some_nonzero=True,
            )
            self._anchor = anchor = (digits, part, from_ball(ball))
        return anchor[1:]

    def _unit_state(self, bits: int, job: Job) -> tuple[int, acb]:
        """By a difference quotient if possible, which would magnify uncertain input. Else by an integral."""
        if self.problem.input_bits == math.inf:
            self.level = self.level.resolved(Shooter(self.problem, job), bits + CLEAR_BITS + 4)
            if found := unit_state_at(self.problem, self.level, self._joint, bits, job):
                return found
        pair, norm = self._moment(_UNIT, bits, job)
        part = _better(pair)
        with working_precision(bits + 16):
            return part, pair[part] * norm.real.rsqrt()

    def values(self, points: Sequence[Number], digits: int, bits: int, job: Job) -> list[Pair]:
        """At distinct real points, in units of the value that `normalize` returns.

        Each is reached from its own end, so a tail keeps its relative accuracy.
        """
        part, _ = self.normalize(digits, job)
        energy, joint = self.energy(bits, job), self._joint
        found: dict[Number, Pair] = {}
        places, middle = {x: self.problem.rough(x) for x in points}, self.problem.rough(joint)
        for view, sign in zip(self._views, (1, -1)):
            side = [x for x in points if (places[x] <= middle) == (sign == 1)]
            if not side:
                continue
            side.sort(key=lambda x: sign * places[x])
            *pairs, at_joint = end_values(view, energy, [x * sign for x in (*side, joint)], bits, job)
            with working_precision(bits + 16):
                scale = 1 / (at_joint[part] * sign**part)
                found |= {x: (scale * value, scale * slope * sign) for x, (value, slope) in zip(side, pairs)}
        return [found[x] for x in points]

    def mean(self, weight: RationalFunction, digits: int, bits: int, job: Job) -> acb:
        """∫ w ψ² / ∫ ψ²."""
        part, anchor = self.normalize(digits, job)
        pair, moment = self._moment(weight, bits, job)
        target, share = anchor.ball(bits + 64), self._share.ball(bits)
        with working_precision(bits + 16):
            return moment * (target / pair[part]) ** 2 / share

    def _moment(self, weight: RationalFunction, bits: int, job: Job) -> tuple[Pair, acb]:
        """(ψ, ψ′) at the joint on some scale, and ∫ w ψ² on that scale."""
        # A cut-off further out than uncertain input can follow would only add to the error.
        bits = int(min(bits, max(self.problem.input_bits, 32)))
        energy = self.energy(bits, job)
        (pair,) = end_values(self.problem, energy, [self._joint], _tight_bits(bits), job)
        if not accuracy_bits(pair[_better(pair)]) > 4:
            return pair, UNKNOWN[0]
        mirrored = RationalFunction(reflected(weight.numerator), reflected(weight.denominator))
        left = self._left_part(0, energy, pair, weight, bits, job)
        right = self._left_part(1, energy, (pair[0], negated(pair[1])), mirrored, bits, job)
        with working_precision(bits + 16):
            return pair, left + right

    def _left_part(
        self, side: int, energy: Number, pair: Pair, weight: RationalFunction, bits: int, job: Job
    ) -> acb:
        """The integral from the left end of one view to the joint."""
        view, joint = self._views[side], -self._joint if side else self._joint
        operator, working = view.operator(energy), _outward_bits(bits)
        if bound := tail_bound(view, self.level, weight, self._origins[side], bits):
            start, (cutoff, factor) = InitialValues(joint, from_ball(pair[0]), from_ball(pair[1])), bound
            edge = transport(operator, start, [cutoff], bits + 32, job).matrix[0, 0]
            body = _integral(operator, start, cutoff, weight, working, job)
            with working_precision(working):
                tail = arb(0, (factor * edge.abs_upper() ** 2).abs_upper())
                return acb(tail, 0 if body.imag.is_zero() else tail) - body
        if joint == view.left.at:
            return acb(0)
        (own,) = end_values(view, energy, [joint], working, job, pinned=True)
        body, part = _integral(operator, start_at(view.left), joint, weight, bits, job), _better(pair)
        with working_precision(working):
            return body * (pair[part] / own[part]) ** 2


def _tight_bits(bits: int) -> int:
    """Of a ball that long steps and wide discs are to start from: they inflate its radius."""
    return math.ceil(1.5 * bits) + 200


def _outward_bits(bits: int) -> int:
    """Going out from the joint, the error grows while the state falls."""
    return math.ceil(1.15 * bits) + 16


def _better(pair: Pair) -> int:
    value, slope = (-math.inf if ball.is_zero() else accuracy_bits(ball) for ball in pair)
    return int(slope > value)


def _integral(
    operator: Operator, start: Start, end: Number, weight: RationalFunction, bits: int, job: Job
) -> acb:
    top, bottom, _ = weight
    if len(bottom) == 1:
        factor = Weight(poly.scale(top, 1 / bottom[0]))
    else:
        factor = Weight(top, (Power(RationalFunction(bottom), -ONE),))
    return integral_at([Factor(operator, start)] * 2, [start.at, end], bits, job, factor)


def _joint(shooter: Shooter, level: Level) -> Number:
    """The middle of the deepest well, or the left end if that is a regular point of the well."""
    problem, lowest = shooter.hamiltonian, shooter.estimates.lowest_point
    turning = shooter.turning_points(level.high)
    first = max((x for x in turning if x < lowest), default=None)
    last = min((x for x in turning if x > lowest), default=problem.span[1])
    if first is None and not problem.left.order and not problem.left.open:
        return problem.left.at
    first = problem.span[0] if first is None else first
    return Exact(lowest) if first is None or last is None else short_middle(Exact(first), Exact(last))
