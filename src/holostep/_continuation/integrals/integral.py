"""∫ w ψ and ∫ w ψ φ along a polygon, by integrating the series themselves."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from flint import acb

from holostep._algebra.number import ONE, Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._continuation.chain import Effort
from holostep._continuation.elementary import exponent_at
from holostep._continuation.evaluate import least_input_bits
from holostep._continuation.integrals.endpoint import Term, converges, end_integral, end_terms
from holostep._continuation.integrals.factor import Factor
from holostep._continuation.integrals.pieces import Cover, Piece
from holostep._continuation.integrals.weight import Branch, Weight
from holostep._continuation.points.discs import SEED_BITS, Surveyor
from holostep._continuation.points.relay import Leg, Relay
from holostep._continuation.refine import first_bits, refine
from holostep._errors import PrecisionError
from holostep._execution.job import Job
from holostep._planning.geometry import Chart, polar
from holostep._planning.planner import path_segments
from holostep._planning.walk import Segment
from holostep._series.expansion import Pair, Series
from holostep._series.local import irregular_point_error
from holostep._series.quadrature import ordinary_integral
from holostep._series.start import Basis, Frobenius, InitialValues

UNIT_WEIGHT = Weight((ONE,))
_TRIAL_BITS = 128  # a pass at this precision finds most divergent integrals at once


class IntegralValue(NamedTuple):
    value: acb
    effort: Effort
    passes: int


def integral_at(
    factors: Sequence[Factor], path: Sequence[Number], bits: int, job: Job, weight: Weight = UNIT_WEIGHT
) -> acb:
    """A ball around ∫ weight · Π factors along the polygon `path`, which includes both ends: one pass.

    As with `transport`, each solution is off by about 2^-bits times the size of the solution that grows
    most on the way to it. Equal factors share their work. `Weight(polynomial)` is a polynomial weight,
    and `to_weight` reads any other.
    """
    return _Integral(factors, path, weight, bits, job).run(bits, resolve=False)


def integrate(
    factors: Sequence[Factor], path: Sequence[Number], digits: int, job: Job, weight: Weight = UNIT_WEIGHT
) -> IntegralValue:
    """The same integral to the digits asked for, unless it cannot be told from zero."""
    bits = first_bits(digits)
    if bits > 16 * _TRIAL_BITS:
        _Integral(factors, path, weight, _TRIAL_BITS, job).refuse_divergence()
    integral = _Integral(factors, path, weight, bits, job)
    numbers = [*path, *(x for row in weight.numbers() for x in row)]
    input_bits = min(least_input_bits(x.operator, x.start, [*x.via, *numbers]) for x in factors)
    value = refine(integral.run, lambda ball: [ball], digits, input_bits=input_bits)
    return IntegralValue(value, integral.effort, integral.passes)


class _Task(NamedTuple):
    """One ordinary piece. `values` holds each distinct solution at its centre; `uses` indexes them."""

    operators: list[Operator]
    values: list[Pair]
    uses: list[int]
    piece: Piece
    weight: Branch
    angles: list[float]
    bits: int


def _working_bits(piece: Piece, bits: int) -> int:
    return max(disc.working_bits(bits) for disc in piece.discs)


def _piece_integral(task: _Task) -> tuple[acb, int]:
    piece, centre = task.piece, task.piece.centre
    bits = _working_bits(piece, task.bits)
    solutions = [
        disc.series(operator, values, task.bits)
        for operator, disc, values in zip(task.operators, piece.discs, task.values)
    ]
    weight = task.weight.local(centre, piece.radius, task.angles, bits, False).series
    is_one = weight.error.is_zero() and weight.polynomial.length() == 1 and weight.polynomial[0] == 1
    with working_precision(bits):
        series = reduce(Series.times, [solutions[use] for use in task.uses] + [weight] * (not is_one))
    integral = ordinary_integral(series, piece.first - centre, piece.last - centre, piece.radius, bits)
    return integral, sum(solution.polynomial.length() for solution in solutions)


def _without_absent(factor: Factor, terms: list[Term], end: Number) -> list[Term]:
    """Drops ψ₋ where the solution is proved to be elementary, with the exponent of ψ₊ at this end."""
    if len(terms) < 2 or not terms[1].coefficient.contains(0) or isinstance(factor.start, Basis):
        return terms
    exponent = exponent_at(factor.operator, factor.start, end)
    return terms[:1] if exponent is not None and (exponent - terms[0].branch.exponent).is_zero() else terms


class _End(NamedTuple):
    """The piece runs from the end of the path inwards. `sign` is -1 at the last point."""

    piece: Piece
    angles: list[float]
    sign: int


class _Integral:
    """The pieces of one integral, and the legs that bring each solution to them."""

    def __init__(
        self, factors: Sequence[Factor], path: Sequence[Number], weight: Weight, bits: int, job: Job
    ) -> None:
        self._factors = list(dict.fromkeys(factors))
        self._uses = [self._factors.index(factor) for factor in factors]
        self._job, self._weight = job, Branch(weight)
        self._segments = path_segments(path[0], path[1:]) if weight.numerator else []
        self._pieces: list[tuple[Piece, list[float]]] = []
        self._ends: list[_End] = []
        self.effort, self.passes = Effort(), 0
        if self._segments:
            surveyors = [
                Surveyor(x.operator, bits, max(16, bits / 4), least_input_bits(x.operator, x.start, path))
                for x in self._factors
            ]
            self._cover(Cover(surveyors, self._weight.places, job))
            self._relays = [Relay(x.operator, x.start, self._legs(x), job) for x in self._factors]

    def run(self, bits: int, resolve: bool = True) -> acb:
        self.passes += 1
        if not self._segments:
            return acb(0)
        bits += len(self._pieces).bit_length()
        pieces = [piece for piece, _ in self._pieces]
        everything = [*pieces, *(end.piece for end in self._ends)]
        seconds = sum(piece.seconds for piece in everything)
        self.effort = Effort()
        for k, relay in enumerate(self._relays):
            lost = SEED_BITS + max(piece.discs[k].lost_bits for piece in everything)
            (relay.resolve if resolve else relay.carry)(bits + lost, range(len(everything)), seconds)
            self.effort |= relay.effort
        parts = [self._end_integral(number, bits) for number in range(len(self._ends))]
        operators = [factor.operator for factor in self._factors]
        tasks = [
            _Task(
                operators, [x.values[k] for x in self._relays], self._uses, piece, self._weight, angles, bits
            )
            for k, (piece, angles) in enumerate(self._pieces)
        ]
        for piece, (part, terms) in zip(pieces, self._job.map(_piece_integral, tasks, seconds)):
            parts.append(part)
            self.effort |= Effort(1, terms, _working_bits(piece, bits), piece.discs[0].peak_bits)
        with working_precision(bits + 16):
            total = sum(parts, acb(0))
        return acb(total.real) if self._is_real() else total

    def refuse_divergence(self) -> None:
        """Raises an error for an end that is proved to diverge, if there is one."""
        for number in range(len(self._ends)):
            for relay in self._relays:
                relay.carry(_TRIAL_BITS, [len(self._pieces) + number])
            try:
                self._end_integral(number, _TRIAL_BITS)
            except PrecisionError:
                continue

    def _is_real(self) -> bool:
        """A real solution of a real equation stays real along the axis, whatever its local branches are."""
        path = [self._segments[0].first, *(segment.last for segment in self._segments)]
        return (
            self._weight.is_real
            and all(vertex.is_real for vertex in path)
            and all(factor.operator.is_real for factor in self._factors)
            and all(ball.imag.is_zero() for relay in self._relays for ball in relay.values[0])
        )

    def _cover(self, cover: Cover) -> None:
        segments = self._segments
        cover.require_clear(segments)
        a, b = segments[0].first, segments[-1].last
        head = tail = None
        if cover.is_singular(a):
            head = cover.end_piece([self._end_start(x, a, True) for x in self._factors], segments[0].last)
        if cover.is_singular(b):
            tail = cover.end_piece([self._end_start(x, b, False) for x in self._factors], segments[-1].first)
        corners = [head.last if head else a, *(x.last for x in segments[:-1]), tail.last if tail else b]
        stretches = [Segment(*ends) for ends in pairwise(corners)]
        home = cover.home_piece(stretches[0], self._factors[0].start.at) if len(stretches) == 1 else None
        pieces = [home] if home else [piece for stretch in stretches for piece in cover.pieces(stretch)]
        weight = self._weight
        angles, position = weight.start_at(a, segments[0].span), a
        if head:
            self._ends.append(_End(head, angles, 1))
            angles, position = weight.turned(angles, position, head.last), head.last
        for piece in pieces:
            angles, position = weight.turned(angles, position, piece.centre), piece.centre
            self._pieces.append((piece, angles))
        if tail:
            angles = weight.turned(angles, position, tail.last)
            self._ends.append(_End(tail, weight.turned(angles, tail.last, b), -1))

    def _starts_at(self, factor: Factor, end: Number, is_first: bool) -> bool:
        """Whether the solution is at this end what it is at its start: the path there at most retraces itself."""
        is_direct = not factor.via and (is_first or len(self._segments) == 1)
        return is_direct and bool((factor.start.at - end).is_zero())

    def _end_start(self, factor: Factor, end: Number, is_first: bool) -> Basis | Frobenius:
        point = factor.operator.singularity_at(end)
        if point is not None and not point.regular:
            raise irregular_point_error(factor.operator, point)
        if (
            point is not None
            and isinstance(factor.start, Frobenius)
            and self._starts_at(factor, end, is_first)
        ):
            return Frobenius(end, factor.start.branch)
        return Basis(end)

    def _legs(self, factor: Factor) -> list[Leg]:
        """One leg to the centre of each piece, then one for each end."""
        centres = [piece.centre for piece, _ in self._pieces]
        legs = [Leg(None, (*factor.approach(self._segments[0].first, self._pieces[0][0].first), centres[0]))]
        legs += [Leg(k, (centre,)) for k, centre in enumerate(centres[1:])]
        for piece, _, sign in self._ends:
            is_ordinary = factor.operator.singularity_at(piece.first) is None
            legs.append(
                Leg(0 if sign > 0 else len(centres) - 1, (piece.last, piece.first)[: 1 + is_ordinary])
            )
        return legs

    def _end_integral(self, number: int, bits: int) -> acb:
        piece, angles, sign = self._ends[number]
        terms: list[list[Term]] = []
        for factor, relay, disc in zip(self._factors, self._relays, piece.discs):
            values: Pair | None = relay.values[len(self._pieces) + number]
            start = factor.start
            if isinstance(disc.start, Frobenius):
                values = None
            elif isinstance(start, InitialValues) and self._starts_at(factor, piece.first, sign > 0):
                values = (
                    start.value.ball(disc.working_bits(bits)),
                    start.derivative.ball(disc.working_bits(bits)),
                )
            is_upper = self._is_upper(factor, piece.first, sign > 0)
            terms.append(end_terms(factor.operator, disc, piece.last, values, is_upper, bits))
        working = _working_bits(piece, bits)
        weight = self._weight.local(piece.first, piece.radius, angles, working, True)
        lowest = [terms[use][-1].branch.exponent for use in self._uses if terms[use]]
        if not converges(sum(lowest, weight.exponent)):
            terms = [_without_absent(x, found, piece.first) for x, found in zip(self._factors, terms)]
        integral = end_integral(piece, weight, [terms[use] for use in self._uses], working)
        with working_precision(working):
            return sign * integral

    def _is_upper(self, factor: Factor, end: Number, is_first: bool) -> bool:
        """A multiple of ψ₊ at its start is one again after any loop within the disc of convergence there."""
        operator, start, via, _ = factor
        is_upper = (
            start.value.is_zero() if isinstance(start, InitialValues) else start == Frobenius(start.at, "+")
        )
        if not is_upper or not (start.at - end).is_zero():
            return False
        log_radius = Chart(operator).nearest(end, operator.singularity_at(end))[0]
        loop = [*via, *(segment.first for segment in self._segments)]
        return self._starts_at(factor, end, is_first) or all(
            polar(x - end)[0] < log_radius - 0.01 for x in loop
        )
