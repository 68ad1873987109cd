"""The binary-splitting kernel: jumps over many terms of an exact recurrence with one integer matrix.

A jump is exact, and is rounded once where it meets the fixed-point terms. Its length is chosen so that its
entries are about as long as those terms, which keeps memory linear in the precision.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mat, fmpz_poly
from gmpy2 import mpz

from holostep._series.kernel import Lanes
from holostep._series.parts import REAL, product_part
from holostep._series.recurrence import Quadratic, Slot

_Parts = dict[int, Any]  # an integer matrix or polynomial for each part that is not zero
_LEAF_BITS = 1024
_LONGEST_LEAF = 32


class Jump(NamedTuple):
    """Applied to a window: the next window, and the `term_sums` of the terms passed, over a common divisor.

    The power of two in that divisor is kept apart, in `shift`.
    """

    window: _Parts
    sums: _Parts
    divisor: fmpz
    shift: int

    def __reduce__(self) -> tuple[Any, ...]:
        tables = [_mapped(matrices, fmpz_mat.tolist) for matrices in (self.window, self.sums)]
        return _unpickled_jump, (*tables, self.divisor, self.shift)


def _unpickled_jump(window: _Parts, sums: _Parts, divisor: fmpz, shift: int) -> Jump:
    return Jump(_mapped(window, fmpz_mat), _mapped(sums, fmpz_mat), divisor, shift)


class Splitting:
    """Builds jumps over multiples of `leaf_length` terms.

    Inside a jump, each term is scaled by 2^gain more than the last. That clears the powers of two which a
    dyadic step puts in the denominators, at a fraction of the bits that a common denominator takes.
    """

    def __init__(
        self, coefficients: dict[Slot, Quadratic], order: int, stride: int, square: int, two_sided: bool
    ) -> None:
        self._arguments = (coefficients, order, stride, square, two_sided)
        self._order, self._stride, self._square, self._sum_rows = order, stride, square, 4 if two_sided else 2
        self._factors, self._divisor, self._gain = _without_twos(*_one_term(coefficients, stride))
        # An even length lets the alternating signs start alike in every leaf.
        length = min(_LONGEST_LEAF, int(_LEAF_BITS / self.term_bits(4096)))
        self.leaf_length = max(2, length & ~1) if two_sided else max(1, length)
        self._leaf = self._leaf_polynomials()

    def __reduce__(self) -> tuple[Any, ...]:
        return Splitting, self._arguments

    def term_bits(self, index: int) -> float:
        """About how many bits one more term adds to the entries of a jump."""
        divisor_bits = self._divisor(index).bit_length()
        return max(
            [divisor_bits + self._gain / 2, 1]
            + [
                (p(index).bit_length() + (lag - 1) * divisor_bits) / lag
                for lag, factor in self._factors.items()
                for p in factor.values()
            ]
        )

    def jump(self, first: int, leaves: int) -> Jump:
        """The jump over `leaves` leaves, from the term with index `first`."""
        if leaves == 1:
            window, sums, divisor = self._leaf
            order, rows, m = self._order, self._sum_rows, fmpz(first)
            return Jump(
                {part: fmpz_mat(order, order, [p(m) for p in entries]) for part, entries in window.items()},
                {part: fmpz_mat(rows, order, [p(m) for p in entries]) for part, entries in sums.items()},
                divisor(m),
                self._gain * self.leaf_length,
            )
        half = leaves // 2
        middle = first + half * self.leaf_length * self._stride
        return self.compose(self.jump(first, half), self.jump(middle, leaves - half))

    def compose(self, earlier: Jump, later: Jump) -> Jump:
        divisor, shift = later.divisor, later.shift
        carried = {
            part: fmpz_mat(self._sum_rows, self._order, [x * divisor << shift for x in matrix.entries()])
            if shift > _LEAF_BITS
            else matrix * (divisor << shift)
            for part, matrix in earlier.sums.items()
        }
        return Jump(
            _add_product({}, later.window, earlier.window, self._square),
            _add_product(carried, later.sums, earlier.window, self._square),
            divisor * earlier.divisor,
            shift + earlier.shift,
        )

    def land(self, jump: Jump, window: Lanes, parts: tuple[int, ...]) -> tuple[Lanes, Lanes]:
        """The next window and the sums of each lane, each rounded down once."""
        order, gain, columns = self._order, self._gain, len(window) // len(parts)
        state = {
            part: fmpz_mat(
                [[int(lane[k] << gain * k) for lane in window[i :: len(parts)]] for k in range(order)]
            )
            for i, part in enumerate(parts)
        }

        def lanes(matrices: _Parts, scales: Sequence[int]) -> Lanes:
            product = _add_product({}, matrices, state, self._square)
            return [
                [
                    mpz(int((product[part][row, column] >> jump.shift + gain * scale) // jump.divisor))
                    for row, scale in enumerate(scales)
                ]
                for column in range(columns)
                for part in parts
            ]

        return lanes(jump.window, range(order)), lanes(jump.sums, [order - 1] * self._sum_rows)

    def _leaf_polynomials(self) -> tuple[dict[int, list[fmpz_poly]], dict[int, list[fmpz_poly]], fmpz_poly]:
        """The entries of a jump over one leaf, as polynomials in the index of its first term."""
        order, stride, square = self._order, self._stride, self._square
        zero, one = fmpz_poly([]), fmpz_poly([1])
        # rows[i][k] is how term i of the window depends on term k of the first window.
        rows: list[list[_Parts]] = [
            [{REAL: one} if i == k else {} for k in range(order)] for i in range(order)
        ]
        sums: list[list[_Parts]] = [[{} for _ in range(order)] for _ in range(self._sum_rows)]
        total = one
        for turn in range(self.leaf_length):
            m = fmpz_poly([turn * stride, 1])
            q = self._divisor(m)
            newest: list[_Parts] = [{} for _ in range(order)]
            for lag, factor in self._factors.items():
                moved = {part: p(m) for part, p in factor.items()}
                for entry, source in zip(newest, rows[-lag]):
                    _add_product(entry, moved, source, square)
            rows = [[_mapped(entry, q.__mul__) for entry in row] for row in rows[1:]] + [newest]
            sign, carry = (-1) ** (turn * stride), q * (fmpz(1) << self._gain)
            sums = [
                [
                    _add_product(_mapped(old, carry.__mul__), {REAL: weight}, new)
                    for old, new in zip(row, newest)
                ]
                for row, weight in zip(sums, (one, m, sign * one, sign * m))
            ]
            total *= q

        def flat(matrix: list[list[_Parts]]) -> dict[int, list[fmpz_poly]]:
            present = {REAL} | {part for row in matrix for entry in row for part in entry}
            return {
                part: [entry.get(part, zero) for row in matrix for entry in row] for part in sorted(present)
            }

        return flat(rows), flat(sums), total


def _add_product(total: _Parts, left: _Parts, right: _Parts, square: int = -1) -> _Parts:
    for i, x in left.items():
        for j, y in right.items():
            if landing := product_part(i, j):
                part, squared = landing
                term = x * y * square if squared else x * y
                total[part] = total[part] + term if part in total else term
    return total


def _without_twos(factors: dict[int, _Parts], divisor: fmpz_poly) -> tuple[dict[int, _Parts], fmpz_poly, int]:
    """The recurrence for terms scaled by 2^gain a step, with the least gain that makes the divisor's content odd."""

    def twos(p: fmpz_poly) -> int:
        return int(mpz(int(p.content())).bit_scan1())

    def times_power(p: fmpz_poly, exponent: int) -> fmpz_poly:
        return fmpz_poly([x << exponent if exponent >= 0 else x >> -exponent for x in p.coeffs()])

    own = twos(divisor)
    needs = [-((twos(p) - own) // lag) for lag, factor in factors.items() for p in factor.values() if p != 0]
    gain = max([0, *needs])
    scaled = {
        lag: {part: times_power(p, gain * lag - own) for part, p in factor.items()}
        for lag, factor in factors.items()
    }
    return scaled, times_power(divisor, -own), gain


def _mapped(entry: _Parts, function: Callable[[Any], Any]) -> _Parts:
    return {part: function(x) for part, x in entry.items()}


def _one_term(coefficients: dict[Slot, Quadratic], stride: int) -> tuple[dict[int, _Parts], fmpz_poly]:
    """The factor of each lag, and a real divisor, as polynomials in m."""
    factors: dict[int, _Parts] = {}
    for slot, q in coefficients.items():
        n = fmpz_poly([-slot.lag * stride, 1])
        factors.setdefault(slot.lag, {})[slot.part] = fmpz_poly([int(x) for x in q])(n)
    divisor = factors.pop(0)
    if len(divisor) == 1:
        return factors, divisor[REAL]
    conjugate = {part: p if part == REAL else -p for part, p in divisor.items()}
    norm = _add_product({}, divisor, conjugate)[REAL]
    return {lag: _add_product({}, factor, conjugate) for lag, factor in factors.items()}, norm
