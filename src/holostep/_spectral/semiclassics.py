"""WKB estimates of where a level lies. Nothing here is trusted for a digit or an index."""

import math
from functools import cache
from itertools import pairwise

from flint import arb, arb_poly, fmpq, fmpq_poly

from holostep._algebra.balls import log2_centre
from holostep._algebra.precision import working_precision
from holostep._spectral import signs
from holostep._spectral.dyadics import Rational, centre, enclosed, log2, off_grid, two_to
from holostep._spectral.hamiltonian import Hamiltonian, Kind

# Langer's 1/4, and a trifle that keeps the least value finite at the critical coupling.
_LANGER = fmpq(1, 4) + fmpq(1, 2**40)
_PHASE_AT_END = {Kind.WALL: 0.5, Kind.MIRROR: 0.0}  # in units of π; a turning point gives 1/4
_NODES = 20
_NEAREST_TO_THRESHOLD = 64  # bits


@cache
def _quadrature() -> tuple[tuple[arb, arb], ...]:
    """Gauss's rule in θ for x = (1 - cos θ)/2 on [0, 1], which takes the square roots at turning points."""
    with working_precision(64):
        pi = arb.pi()
        rule = (arb.legendre_p_root(_NODES, k, weight=True) for k in range(_NODES))
        angles = [((node + 1) * pi / 2, weight * pi / 4) for node, weight in rule]
        return tuple((((1 - angle.cos()) / 2).mid(), weight * angle.sin()) for angle, weight in angles)


class Semiclassics:
    """The phase ∫√(E - V) dx/s over the allowed region of a real potential, with Langer's correction."""

    def __init__(self, hamiltonian: Hamiltonian) -> None:
        self._hamiltonian = hamiltonian
        self._bits = bits = hamiltonian.rough_bits + 64
        self._s_squared = hamiltonian.s_squared.ball(bits).real
        top = signs.rational_polynomial(hamiltonian.numerator, bits)
        bottom = signs.rational_polynomial(hamiltonian.inner, bits)
        ends = list(zip((hamiltonian.left, hamiltonian.right), hamiltonian.span, (1, -1)))
        poles = [
            (end, inwards * fmpq_poly([-signs.flint_rational(place), 1]))
            for end, place, inwards in ends
            if place is not None and end.order
        ]
        for end, distance in poles:
            bottom *= distance**end.order
        for end, distance in poles:
            if end.kind is Kind.SINGULAR:
                langer = _LANGER * signs.flint_rational(centre(self._s_squared))
                top, bottom = top * distance**2 + langer * bottom, bottom * distance**2
        common = top.gcd(bottom)
        self._top, self._bottom = top // common, bottom // common
        slope = self._top.derivative() * self._bottom - self._top * self._bottom.derivative()
        with working_precision(bits):
            self._top_balls, self._bottom_balls = arb_poly(self._top), arb_poly(self._bottom)
            self._corners = self._inner_roots(slope // slope.gcd(self._bottom))
            self._corners += [place for end, place, _ in ends if end.kind in _PHASE_AT_END]
            heights = [(centre(self._potential(enclosed(x, bits))), x) for x in self._corners]
        #: The least value and its place. Both are None if there is none, and then nothing is bound.
        self.floor: Rational = min(heights)[0] if heights else None
        self.lowest_point: Rational = min(heights)[1] if heights else None
        self._depth = None
        if hamiltonian.threshold is not None:
            ceiling = centre(hamiltonian.threshold.ball(bits).real)
            self._depth = 0 if self.floor is None else max(ceiling - self.floor, 0)
        self._samples: dict[float, float] = {}

    @property
    def binds(self) -> bool:
        """False if V, with Hardy's s²/4x² at a singular end, stays above the continuum's threshold."""
        return self._depth != 0

    def bracket(self, index: int) -> tuple[Rational, Rational]:
        """Short energies about half way to the neighbouring levels, and below any threshold."""
        ends = (self._hamiltonian.left, self._hamiltonian.right)
        middle = index + sum(_PHASE_AT_END.get(end.kind, 0.25) for end in ends)
        with working_precision(self._bits):
            high, low = self._solve(middle + 0.5), self._solve(max(middle - 0.5, 0.05))
        if self._depth is not None:
            low = self.floor + self._depth / 2 if low is None else low
            highest = low + (self.floor + self._depth - low) * 7 / 8
            high = highest if high is None else min(high, highest)
        assert low is not None and high is not None
        room = max(high - low, abs(high - self.floor) / 2**40)
        if self._depth is not None:
            room = min(room, self.floor + self._depth - high)
        grid = two_to(log2(room) - 6)
        return off_grid(min(low, high - room), grid), off_grid(high, grid)

    def _inner_roots(self, p: fmpq_poly) -> list[Rational]:
        return signs.root_places(p, *self._hamiltonian.span)

    def _potential(self, x: arb) -> arb:
        return self._top_balls(x).mid() / self._bottom_balls(x).mid()

    def _energy(self, height: float) -> Rational:
        """2^height above the floor, bent so as to stay below the threshold."""
        rise = centre(arb(2) ** arb(height))
        if self._depth is not None:
            rise = centre(enclosed(rise * self._depth / (rise + self._depth), self._bits))
        return self.floor + rise

    def _log_phase(self, height: float) -> float:
        """log₂ of the phase in units of π."""
        energy = self._energy(height)
        level, total = enclosed(energy, self._bits), arb(0)
        turning = self._inner_roots(self._top - signs.flint_rational(energy) * self._bottom)
        for first, last in pairwise(sorted(turning + self._corners)):
            start, length = enclosed(first, self._bits), enclosed(last - first, self._bits)
            if level > self._potential(start + length / 2):
                for node, weight in _quadrature():
                    kinetic = (level - self._potential(start + length * node)).mid()
                    if kinetic > 0:
                        total += kinetic.sqrt() * weight * length
        return log2_centre(total / (self._s_squared.sqrt() * arb.pi()))

    def _solve(self, half_turns: float) -> Rational | None:
        """The energy with this phase, or None if the phase stays smaller up to the threshold."""
        goal, samples = math.log2(half_turns), self._samples
        height = log2(self._depth if self._depth else centre(self._s_squared))
        highest = height + _NEAREST_TO_THRESHOLD if self._depth else math.inf
        stride = 4.0
        for attempt in range(200):
            if height not in samples:
                samples[height] = self._log_phase(height)
            if abs(samples[height] - goal) * half_turns < 0.08:
                break
            below = max((u for u, phase in samples.items() if phase < goal), default=None)
            above = min((u for u, phase in samples.items() if phase >= goal), default=None)
            if below is not None and above is not None:
                share = (goal - samples[below]) / (samples[above] - samples[below])
                height = below + (above - below) * (share if attempt % 3 and 0 < share < 1 else 0.5)
            elif below is not None and below >= highest:
                return None
            else:
                height = min(samples) - stride if below is None else min(below + stride, highest)
                stride *= 2
        return self._energy(height)
