"""Narrows one eigenvalue of a self-adjoint problem to any precision."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from flint import arb

from holostep._algebra.balls import log2_centre
from holostep._algebra.number import Exact
from holostep._algebra.precision import working_precision
from holostep._spectral.dyadics import Rational, centre, enclosed, log2, off_grid, rounded_down, two_to
from holostep._spectral.marks import COUNT_BITS, Cut, Mark, Spectrum, isolate, too_uncertain
from holostep._spectral.secants import beside_split, ridders, secant

Goal = Callable[[Rational, Rational], float]  # log₂ of the width at which a bracket is narrow enough
_LEAST_DEPTH = 24
_NEARLY_LINEAR = 10  # the bits that a secant step must promise; until then Ridders's method is used
ZERO_BITS = 2048  # spent beyond twice the precision before a level is left as "0 within its error"
_MOST_RETRIES = 8


def locate(spectrum: Spectrum, index: int, low: Rational, high: Rational, exists: bool = True) -> Level:
    """From a guess at a bracket. Unless the level is known to exist, the search for it may raise NoSuchLevel."""
    lower, upper, spacing = isolate(spectrum, index, low, high, exists)
    return Level(index, lower, upper, lower.energy, upper.energy, spacing)


@dataclass
class Level:
    """Quadratic interval refinement: each secant step proposes a bracket with twice the bits of the last.

    Within a cluster of m levels the secant runs through the m-th root of the mismatch, and counts test the
    proposal. Once the level is alone, signs do. `low` and `high` are proved whenever `narrowed` returns.
    """

    index: int
    lower: Mark
    upper: Mark
    low: Rational
    high: Rational
    spacing: float  # log₂ of the distance between levels, to which precisions refer
    gain: float = 1  # the bits that the next secant step is expected to give
    guard: int = 20
    lost: int = 0  # the bits that cancel in the mismatch
    cut: Cut = ()
    cut_bits: float = -math.inf

    def ball(self) -> arb:
        middle = Exact((self.low + self.high) / 2)
        return arb(middle.ball(int(middle.height) + 1).real, enclosed((self.high - self.low) / 2, 30))

    def narrowed(self, spectrum: Spectrum, bits: int) -> Level:
        """To a relative width of 2^-bits, unless the level cannot be told from zero."""
        floor = self.spacing - 2 * bits - ZERO_BITS
        return self._narrowed(
            spectrum, lambda a, b: floor if a <= 0 <= b else log2(min(abs(a), abs(b))) - bits
        )

    def resolved(self, spectrum: Spectrum, bits: int) -> Level:
        """To 2^-bits of the spacing."""
        return self._narrowed(spectrum, lambda a, b: self.spacing - bits)

    @property
    def cluster(self) -> int:
        return self.upper.count - self.lower.count

    def _narrowed(self, spectrum: Spectrum, goal: Goal) -> Level:
        if log2(self.high - self.low) <= goal(self.low, self.high):
            return self
        level = replace(self)
        level._narrow(spectrum, goal)
        return level

    def _narrow(self, spectrum: Spectrum, goal: Goal) -> None:
        """(a, b) is the bracket on trial, and (low, high) the last one that passed."""
        a, b, setbacks, split_from = self.low, self.high, 0, 0
        while setbacks < _MOST_RETRIES:
            depth, wanted = self.spacing - log2(b - a), log2(b - a) - goal(a, b)
            cluster = self.cluster
            if wanted <= 0:
                if self._proves(spectrum, a, b, depth):
                    self.low, self.high = a, b
                    return
                if self.cluster != cluster:
                    self.low, self.high = self.lower.energy, self.upper.energy
                    a, b, split_from = self.low, self.high, cluster
                    continue
                setbacks, self.guard = setbacks + 1, 2 * self.guard
            bent = cluster == 1 and self.gain < _NEARLY_LINEAR and not split_from
            step = math.floor(3 * self.gain + 1) if bent else self._next_step(max(wanted, 2) + 1)
            cut = self._cut(spectrum, b, depth + step)
            values = self._values(spectrum, (a, b, (a + b) / 2) if bent else (a, b), cut, depth, step, wanted)
            a_below, b_below = self._sides(spectrum, (a, b), values, cut, depth + step)
            if not self._take_in(a, b, a_below, b_below):
                setbacks, self.guard = setbacks + 1, 2 * self.guard
            if bent and a_below and b_below is False and not values[2].contains(0):
                middle, is_below = (a + b) / 2, (values[2] > 0) == (values[0] > 0)
                self.low, self.high = (middle, b) if is_below else (a, middle)
            if a_below is False or b_below or self.cluster != cluster:
                a, b, self.gain = self.low, self.high, max(1, self.gain / 4)
                split_from = cluster if self.cluster != cluster else 0
            elif split_from:
                (a, b), self.gain, split_from = beside_split(a, b, values, split_from), 1, 0
            else:
                settled = (
                    self._interpolated(spectrum, a, b, values, cut, depth, step) if step > wanted else None
                )
                share, straightness = (
                    ridders(values, step) if bent else (secant(values, cluster, step), math.inf)
                )
                a, b = self._around(a + (b - a) * share, two_to(log2(b - a) - step + 0.01))
                self.gain = min(self.gain, straightness) + step - min(step / 4, 2)
                self.lost += (cluster - 1) * step
                if settled and log2(settled[1] - settled[0]) <= goal(*settled):
                    self.low, self.high = settled
                    return
        raise too_uncertain(spectrum.input_bits, None)

    def _take_in(self, a: Rational, b: Rational, a_below: bool | None, b_below: bool | None) -> bool:
        """Moves `low` and `high`. False if a shorter truncation turns out to have misled an earlier step."""
        below = [energy for energy, side in ((a, a_below), (b, b_below)) if side]
        above = [energy for energy, side in ((a, a_below), (b, b_below)) if side is False]
        self.low, self.high = (
            max(self.low, self.lower.energy, *below),
            min(self.high, self.upper.energy, *above),
        )
        if self.low >= self.high:
            self.low, self.high = self.lower.energy, self.upper.energy
            return False
        return True

    def _next_step(self, wanted: float) -> int:
        """Plans back from the goal, so that each precision is about half of the next."""
        while wanted > self.gain and wanted > 8:
            wanted = (wanted - self.gain) / 2 + 3
        return max(1, math.floor(min(wanted, self.gain)))

    def _cut(self, spectrum: Spectrum, energy: Rational, depth: float) -> Cut:
        """Being as wide as those of the marks, it is valid at every energy between them."""
        if self.cut_bits < depth + self.guard:
            self.cut_bits = max(depth, _LEAST_DEPTH) + self.guard + 2
            self.cut = spectrum.cut(energy, self.cut_bits)
        return tuple(map(max, self.cut, self.lower.cut, self.upper.cut))

    def _bits(self, depth: float) -> int:
        return max(math.ceil(depth), _LEAST_DEPTH) + self.guard + self.lost

    def _values(
        self,
        spectrum: Spectrum,
        energies: tuple[Rational, ...],
        cut: Cut,
        depth: float,
        step: int,
        wanted: float,
    ) -> list[arb]:
        """The mismatches, good to `step` bits of the largest and with known signs. Learns what cancels."""
        last_radius, doubts = math.inf, 0
        for attempt in range(2 * _MOST_RETRIES):
            bits = self._bits(depth + step)
            values = spectrum.mismatches([(energy, False) for energy in energies], cut, bits)
            finite = all(value.is_finite() for value in values)
            radius = max(log2_centre(value.rad()) for value in values) if finite else math.inf
            accuracy = min(max(map(log2_centre, values)) - radius, bits) if finite else 0
            if accuracy >= step + 3:
                if doubts == 3 or not any(value.contains(0) for value in values[:2]):
                    return values
                doubts += 1
            elif bits > spectrum.input_bits and radius > last_radius - 1:
                raise too_uncertain(spectrum.input_bits, max(wanted, 0) + 8 - max(accuracy, 0))
            if 2 < accuracy < step + 3:
                self.lost += math.ceil(step - accuracy) + 16
            else:
                self.lost += 32 + bits * min(attempt + 1, 4) // 4
            last_radius = radius
        raise too_uncertain(spectrum.input_bits, None)

    def _sides(
        self, spectrum: Spectrum, energies: tuple[Rational, ...], values: list[arb], cut: Cut, depth: float
    ) -> list[bool | None]:
        """Whether each energy seems to be below the level; None if it is too close to say."""
        if self.cluster > 1:
            return [self._counted_below(spectrum, energy, cut, self._bits(depth)) for energy in energies]
        return [None if value.contains(0) else (value > 0) == (self.index % 2 == 0) for value in values[:2]]

    def _counted_below(self, spectrum: Spectrum, energy: Rational, cut: Cut, bits: int) -> bool | None:
        if not self.lower.energy < energy < self.upper.energy:
            return energy <= self.lower.energy
        count = spectrum.count(energy, cut, max(bits, COUNT_BITS))
        if count is None:
            return None
        if count <= self.index:
            self.lower = Mark(energy, count, cut)
        else:
            self.upper = Mark(energy, count, cut)
        return count <= self.index

    def _around(self, energy: Rational, width: Rational) -> tuple[Rational, Rational]:
        start = off_grid(energy - width / 2, width / 32)
        # `low` or `high` may be the level itself, so only the marks limit the proposal.
        return max(start, self.lower.energy), min(start + width, self.upper.energy)

    def _interpolated(
        self,
        spectrum: Spectrum,
        a: Rational,
        b: Rational,
        stiff: list[arb],
        cut: Cut,
        depth: float,
        step: int,
    ) -> tuple[Rational, Rational] | None:
        """A proved bracket from the secant itself, which spares the two sweeps of a test of signs."""
        gap = min(a - self.lower.energy, self.upper.energy - b)
        if self.cluster > 1 or gap <= 0:
            return None
        crowding = spectrum.crowding(cut, self.lower.energy, self.upper.energy, gap)
        if crowding is None or not crowding < enclosed(two_to(-step) / (b - a), 30):
            return None
        soft = spectrum.mismatches([(a, True), (b, True)], cut, self._bits(depth + step))
        with working_precision(step + 32):
            bend = arb(0, (crowding * enclosed(b - a, 30)).upper()).exp()
            ratios = [-values[1] / values[0] * bend for values in (soft, stiff)]
            if not all(ratio > 0 for ratio in ratios):
                return None
            first, last = centre((1 / (1 + ratios[0])).lower()), centre((1 / (1 + ratios[1])).upper())
        grid = two_to(log2(b - a) - step - 8)
        return rounded_down(a + (b - a) * first, grid), rounded_down(a + (b - a) * last, grid) + grid

    def _proves(self, spectrum: Spectrum, a: Rational, b: Rational, depth: float) -> bool:
        """The soft problem has at most n levels below a, and the stiff one more than n below b."""
        cut, bits = self._cut(spectrum, b, depth), self._bits(depth)
        if self.cluster > 1:
            below = [self._counted_below(spectrum, energy, cut, bits) for energy in (a, b)]
            return below == [True, False]
        first, second = spectrum.mismatches([(a, True), (b, False)], cut, bits)
        return first > 0 > second if self.index % 2 == 0 else first < 0 < second
