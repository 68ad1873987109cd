"""Sums one series in chunks, and adds up the proved bound of its error. docs/proofs.md has the argument.

The terms are integers in a unit that grows as the growth still to come shrinks, so that they stay as short as
the tolerance allows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, arb
from gmpy2 import mpz

from holostep._algebra.balls import radius_exponent
from holostep._algebra.precision import working_precision
from holostep._series.fixed import add_bits, from_fixed, to_fixed
from holostep._series.kernel import Lanes, run_recurrence
from holostep._series.majorant import Majorant
from holostep._series.parts import EPSILON, IMAGINARY, REAL, parts_in_use
from holostep._series.recurrence import Quadratic, Recurrence, Slot
from holostep._series.splitting import Jump, Splitting
from holostep._series.sums import mirrored, periodic_sums, term_sums

_ZERO = mpz(0)
BITS_PER_PIECE = 700  # shorter terms gain less from a finer chunk than the chunk costs
_CHUNK_BITS = 1 << 24  # the most that a chunk of terms holds
_LEAST_SPLITTING_BITS = 6000
_COUNT_BITS = 6  # the share of the tolerance left for the chunks and constants


class Seed(NamedTuple):
    """The first terms of each solution summed, from the index `first` on. None exceeds about 1."""

    first: int
    columns: Sequence[Sequence[acb]]


@dataclass(slots=True)
class SumState:
    """Everything that changes while a series is summed. Exponents and `_bits` are base 2."""

    index: int  # of the next term
    unit: int  # of `window`
    window: Lanes
    sum_unit: int
    sums: Lanes  # of each lane, as `term_sums` or `periodic_sums` gives them
    error_bits: float
    peak_bits: int  # of the largest term
    longest: int  # the length of the longest term
    done: bool = False


class Chunk(NamedTuple):
    first: int
    unit: int
    terms: Lanes


class Summation:
    """Call `advance` until `state.done`. Then Σ max(m, 1)·‖error of term m‖ ≤ 2^state.error_bits.

    The sum runs over all m, with the terms not computed taken as zero. The error is meant to be below
    2^tolerance. If `keep` is set, `chunks` receives every term. If `two_sided`, the series is summed at -h too.
    """

    def __init__(
        self,
        recurrence: Recurrence,
        majorant: Majorant,
        seed: Seed,
        tolerance: int,
        *,
        splitting: bool = False,
        keep: bool = False,
        two_sided: bool = False,
    ) -> None:
        # A unit in each part of x + y√d is worth up to 1 + √d.
        self._surd_bits = 0 if recurrence.square == -1 else recurrence.square.bit_length() // 2 + 2
        self.recurrence, self._majorant, self._tolerance = recurrence, majorant, tolerance - self._surd_bits
        self._two_sided = two_sided
        is_real = recurrence.is_real and all(x.imag.is_zero() for column in seed.columns for x in column)
        self.parts = parts_in_use(not is_real, recurrence.resonance is not None)
        self.chunks: list[Chunk] | None = [] if keep else None
        self._wants_splitting = splitting and recurrence.is_exact and not keep
        self._splitting: Splitting | None = None
        self._noise_bits = math.ceil(majorant.noise_bits()) + 2
        self._spare_bits = _COUNT_BITS + max(self._noise_bits, (majorant.head + abs(tolerance)).bit_length())
        self.state = self._seeded(seed)

    def advance(self) -> None:
        state, majorant, recurrence = self.state, self._majorant, self.recurrence
        first, stride = state.index, recurrence.stride
        size_bits = majorant.coefficient_bits(first)
        reach = majorant.weight_bits(first, 2 * first + abs(self._tolerance)) + size_bits
        self._coarsen(math.floor(self._tolerance - reach - self._spare_bits))
        length = _longest(state.window)
        small_bits = max(self._noise_bits, math.floor(self._tolerance - reach - _COUNT_BITS) - state.unit)
        if length <= small_bits:
            # Leaving out the rest is a residual at `order` indices, each at most G times the largest term.
            weight = majorant.weight_bits(first, first + recurrence.order * stride)
            residual = size_bits + state.unit + max(length, 3) + 2 + math.log2(recurrence.order)
            state.error_bits = add_bits(state.error_bits, weight + residual) + self._surd_bits
            state.done = True
            return
        if self._wants_splitting and length >= _LEAST_SPLITTING_BITS and self._resonance_is_past():
            perturbation = self._jump(length)
        else:
            perturbation = self._run(self._chunk_length(length), length, small_bits)
        residual = (
            state.unit + add_bits(size_bits + 2, perturbation) + math.log2((state.index - first) // stride)
        )
        state.error_bits = add_bits(state.error_bits, majorant.weight_bits(first, state.index) + residual)

    def totals(self) -> list[dict[int, tuple[acb, ...]]]:
        """For each solution, its `term_sums` as balls: under REAL, and with a logarithm also under EPSILON."""
        state, width = self.state, len(self.parts)
        scales = (
            self.recurrence.scales(self._sum_bits(), self.recurrence.period)
            if self.recurrence.period > 1
            else []
        )
        columns = []
        for base in range(0, len(state.sums), width):
            lanes = dict(zip(self.parts, state.sums[base : base + width]))
            wanted = [part for part in (REAL, EPSILON) if part in lanes]
            columns.append(
                {part: self._balls(lanes[part], lanes.get(part | IMAGINARY), scales) for part in wanted}
            )
        return columns

    def _balls(
        self, first_parts: list[mpz], second_parts: list[mpz] | None, scales: list[acb]
    ) -> tuple[acb, ...]:
        unit, error_bits, square = self.state.sum_unit, self.state.error_bits, self.recurrence.square
        firsts = [from_fixed(x, unit) for x in first_parts]
        error = arb(0, (1, math.ceil(error_bits)))
        with working_precision(self._sum_bits()):
            if second_parts is None:
                balls, spread = list(map(acb, firsts)), acb(error)
            elif square == -1:
                balls, spread = (
                    [acb(x, from_fixed(y, unit)) for x, y in zip(firsts, second_parts)],
                    acb(error, error),
                )
            else:
                root = arb(square).sqrt()
                balls, spread = (
                    [acb(x + from_fixed(y, unit) * root) for x, y in zip(firsts, second_parts)],
                    acb(error),
                )
            if scales:
                balls = [sum((x * scale for x, scale in zip(balls[k::2], scales)), acb(0)) for k in (0, 1)]
            return tuple(ball + spread for ball in balls)

    def _sum_bits(self) -> int:
        """The length of the sums above their error."""
        state = self.state
        return (
            max(_longest(state.sums) + state.sum_unit - math.floor(state.error_bits), 0)
            + self._surd_bits
            + 32
        )

    def build_jump(self, splitting: Splitting, first: int, leaves: int) -> Jump:
        """A hook for those who share the work out."""
        return splitting.jump(first, leaves)

    def _seeded(self, seed: Seed) -> SumState:
        majorant, recurrence = self._majorant, self.recurrence
        weight = majorant.weight_bits(0, 1)
        unit = min(
            -32, math.floor(self._tolerance - weight - majorant.coefficient_bits(1) - self._spare_bits)
        )
        # ψ₋ starts as a power of t, which is the ε part, unless the exponents are equal.
        home = EPSILON if recurrence.resonance else REAL
        lanes, error = [], float(unit)
        for column in self._graded(seed, -unit):
            values = {home: [x.real for x in column], home | IMAGINARY: [x.imag for x in column]}
            for part in self.parts:
                balls = values.get(part)
                lanes.append([to_fixed(x, unit) for x in balls] if balls else [_ZERO] * len(column))
            error = max(error, *map(radius_exponent, column))
        window = [[_ZERO] * recurrence.order for _ in lanes]
        sums = [[_ZERO] * (4 if self._two_sided else 2 * recurrence.period) for _ in lanes]
        # Each of at most two terms is off by under √2 (radius + unit).
        state = self.state = SumState(seed.first, unit, window, unit, sums, weight + error + 3, unit, 0)
        self._absorb(lanes, True)
        return state

    def _graded(self, seed: Seed, bits: int) -> Sequence[Sequence[acb]]:
        """The first term has the scale 1. A second one is divided by its own."""
        if self.recurrence.period == 1 or len(seed.columns[0]) == 1:
            return seed.columns
        scale = self.recurrence.scales(bits + 8, 2)[1]
        with working_precision(bits + 8):
            return [[first, second / scale] for first, second in seed.columns]

    def _coarsen(self, unit: int) -> None:
        state = self.state
        drop = unit - state.unit
        if drop > 0:
            state.unit, state.window = unit, [[x >> drop for x in lane] for lane in state.window]

    def _resonance_is_past(self) -> bool:
        return self.state.index > (self.recurrence.resonance or 0)

    def _chunk_length(self, length: int) -> int:
        index, stride, head = self.state.index, self.recurrence.stride, self._majorant.head
        growth = int(self._majorant.growth_bits(index)) if index < head else 0
        longest = length + growth
        span = _CHUNK_BITS // (max(longest, 1024) * len(self.state.window)) * stride
        pieces = min(32, length // BITS_PER_PIECE)
        if index < head:
            span = min(span, head - index, max(16 * stride, head // head_pieces(length, growth)))
        elif pieces > 1 and not self.recurrence.is_exact:  # the cut follows the decay
            span = min(span, max(16 * stride, max(index, length // 8) // pieces))
        if index >= head:  # every chunk adds to each sum of the period
            span = max(span, 4 * stride * (self.recurrence.period - 1))
        if not self._resonance_is_past():
            span = min(span, (self.recurrence.resonance or 0) - index)
        return max(1, -(-span // stride))

    def _run(self, count: int, length: int, small_bits: int) -> float:
        """Sums a chunk term by term. Returns log2 of the residual that cut coefficients cause, in units."""
        state, majorant, recurrence = self.state, self._majorant, self.recurrence
        first, stride = state.index, recurrence.stride
        in_head, last, cut = first < majorant.head, first + count * stride, 0
        if not recurrence.is_exact:
            cut = length + 16
            if in_head:
                growth = majorant.growth_bits(first - stride) - majorant.growth_bits(last)
                cut += math.ceil(growth + majorant.resonance_bits)
        coefficients = recurrence.coefficients(cut)
        if first == recurrence.resonance:
            terms = self._resonant_term(coefficients, cut)
        else:
            indices = range(first, last, stride)
            terms = run_recurrence(
                coefficients,
                state.window,
                self.parts,
                indices,
                small_bits,
                cut,
                recurrence.square,
                recurrence.wraps,
            )
        longest = self._absorb(terms, in_head or not recurrence.is_exact)
        return (
            -math.inf
            if recurrence.is_exact
            else recurrence.perturbation_bits(cut) + max(length, longest, 3) + 2
        )

    def _resonant_term(self, coefficients: dict[Slot, Quadratic], cut: int) -> Lanes:
        """At m = k, Q₀(k + ε) = ε Q₀′(k): the ε part of the right side fixes Bₖ, and Aₖ = 0 by convention."""
        divided = {slot: q for slot, q in coefficients.items() if slot.lag}
        divided[Slot(0, REAL, False)] = coefficients[Slot(0, EPSILON, False)]
        index = self.state.index
        indices = range(index, index + 1, self.recurrence.stride)
        terms = run_recurrence(divided, self.state.window, self.parts, indices, -1, cut)
        half = len(terms) // 2
        return terms[half:] + [[_ZERO] for _ in range(half)]

    def _jump(self, length: int) -> float:
        state, recurrence = self.state, self.recurrence
        coefficients = recurrence.coefficients(0)
        if self._splitting is None:
            self._splitting = Splitting(
                coefficients, recurrence.order, recurrence.stride, recurrence.square, self._two_sided
            )
        leaf, head = self._splitting.leaf_length, self._majorant.head
        count = int(length / self._splitting.term_bits(state.index + length // 32))
        if state.index < head and self._majorant.growth_bits(0) > length / 16:
            count = min(count, head // (12 * recurrence.stride))
        leaves = max(1, count // leaf)
        jump = self.build_jump(self._splitting, state.index, leaves)
        state.window, sums = self._splitting.land(jump, state.window, self.parts)
        self._add_sums([mirrored(lane, state.index) for lane in sums])
        state.index += leaves * leaf * recurrence.stride
        self._note_length(_longest(state.window))
        state.error_bits = add_bits(state.error_bits, state.unit + 1)  # the sums are rounded as well
        return -math.inf

    def _absorb(self, terms: Lanes, measure: bool) -> int:
        """Adds computed terms to the sums and the window. Returns their length, if asked to measure it."""
        state, stride, order = self.state, self.recurrence.stride, self.recurrence.order
        period = self.recurrence.period
        if self.chunks is not None:
            self.chunks.append(Chunk(state.index, state.unit, terms))
        if period > 1:
            self._add_sums([periodic_sums(lane, state.index, stride, period) for lane in terms])
        else:
            self._add_sums([term_sums(lane, state.index, stride, self._two_sided) for lane in terms])
        state.index += len(terms[0]) * stride
        state.window = [(old + new[-order:])[-order:] for old, new in zip(state.window, terms)]
        longest = 0
        if measure:  # of an exact recurrence only for the statistics, which a sample serves
            sampled = self.recurrence.is_exact and len(terms[0]) > 40
            longest = _longest([lane[::5] for lane in terms] if sampled else terms)
        self._note_length(longest)
        return longest

    def _add_sums(self, sums: Lanes) -> None:
        lift = self.state.unit - self.state.sum_unit
        self.state.sums = [
            [x + (y << lift) for x, y in zip(old, new)] for old, new in zip(self.state.sums, sums)
        ]

    def _note_length(self, length: int) -> None:
        state = self.state
        if length:
            state.peak_bits, state.longest = (
                max(state.peak_bits, length + state.unit),
                max(state.longest, length),
            )


def head_pieces(length: int, growth: int) -> int:
    """Into how many chunks the head is cut, so that the unit can follow the growth."""
    return max(1, min(32, (length + growth) // BITS_PER_PIECE, 32 * growth // length))


def _longest(lanes: Lanes) -> int:
    return max([max(map(mpz.bit_length, lane)) for lane in lanes])
