"""The binary-splitting kernel: jumps over many terms of an exact recurrence with one integer matrix.

A jump is exact, and is rounded once where it meets the fixed-point terms. Its length is chosen so that its
entries are about as long as those terms, which keeps memory linear in the precision.
"""

from collections.abc import Callable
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
    """Applied to a window and divided by `divisor`: the next window, and ΣAₘ and Σm·Aₘ of the terms passed."""

    window: _Parts
    sums: _Parts
    divisor: fmpz


def term_bits(coefficients: dict[Slot, Quadratic], index: int) -> int:
    """About how many bits one more term adds to the entries of a jump."""
    size = max(abs(x) + index * (abs(y) + index * abs(z)) for x, y, z in coefficients.values())
    return size.bit_length() * (2 if sum(not slot.lag for slot in coefficients) > 1 else 1)


class Splitting:
    """Builds jumps over multiples of `leaf_length` terms."""

    def __init__(self, coefficients: dict[Slot, Quadratic], order: int, stride: int) -> None:
        self._order, self._stride = order, stride
        self.leaf_length = max(1, min(_LONGEST_LEAF, _LEAF_BITS // term_bits(coefficients, 4096)))
        self._leaf = _leaf_polynomials(coefficients, order, stride, self.leaf_length)

    def jump(self, first: int, leaves: int) -> Jump:
        """The jump over `leaves` leaves, from the term with index `first`."""
        if leaves == 1:
            window, sums, divisor = self._leaf
            order, m = self._order, fmpz(first)
            return Jump(
                {part: fmpz_mat(order, order, [p(m) for p in entries]) for part, entries in window.items()},
                {part: fmpz_mat(2, order, [p(m) for p in entries]) for part, entries in sums.items()},
                divisor(m),
            )
        half = leaves // 2
        middle = first + half * self.leaf_length * self._stride
        return compose(self.jump(first, half), self.jump(middle, leaves - half))


def compose(earlier: Jump, later: Jump) -> Jump:
    carried = {part: matrix * later.divisor for part, matrix in earlier.sums.items()}
    return Jump(
        _add_product({}, later.window, earlier.window),
        _add_product(carried, later.sums, earlier.window),
        later.divisor * earlier.divisor,
    )


def apply_jump(jump: Jump, window: Lanes, parts: tuple[int, ...]) -> tuple[Lanes, Lanes]:
    """The next window and the two sums of each lane, each rounded down once."""
    order, columns = len(window[0]), len(window) // len(parts)
    state = {
        part: fmpz_mat([[int(x) for x in lane] for lane in window[i :: len(parts)]]).transpose()
        for i, part in enumerate(parts)
    }

    def lanes(matrices: _Parts, rows: int) -> Lanes:
        product = _add_product({}, matrices, state)
        return [
            [mpz(int(product[part][row, column] // jump.divisor)) for row in range(rows)]
            for column in range(columns)
            for part in parts
        ]

    return lanes(jump.window, order), lanes(jump.sums, 2)


def _add_product(total: _Parts, left: _Parts, right: _Parts) -> _Parts:
    for i, x in left.items():
        for j, y in right.items():
            if landing := product_part(i, j):
                part, sign = landing
                term = x * y if sign > 0 else -(x * y)
                total[part] = total[part] + term if part in total else term
    return total


def _leaf_polynomials(
    coefficients: dict[Slot, Quadratic], order: int, stride: int, length: int
) -> tuple[dict[int, list[fmpz_poly]], dict[int, list[fmpz_poly]], fmpz_poly]:
    """The entries of a jump over `length` terms, as polynomials in the index of its first term."""
    step, divisor = _one_term(coefficients, stride)
    zero, one = fmpz_poly([]), fmpz_poly([1])
    # rows[i][k] is how term i of the window depends on term k of the first window.
    rows: list[list[_Parts]] = [[{REAL: one} if i == k else {} for k in range(order)] for i in range(order)]
    sums: list[list[_Parts]] = [[{} for _ in range(order)] for _ in range(2)]
    total = one
    for turn in range(length):
        m = fmpz_poly([turn * stride, 1])
        q = divisor(m)
        newest: list[_Parts] = [{} for _ in range(order)]
        for lag, factor in step.items():
            moved = _mapped(factor, lambda p, m=m: p(m))  # type: ignore[misc]
            for entry, source in zip(newest, rows[-lag]):
                _add_product(entry, moved, source)
        rows = [[_mapped(entry, q.__mul__) for entry in row] for row in rows[1:]] + [newest]
        sums = [
            [_add_product(_mapped(old, q.__mul__), {REAL: weight}, new) for old, new in zip(row, newest)]
            for row, weight in zip(sums, (one, m))
        ]
        total *= q

    def flat(matrix: list[list[_Parts]]) -> dict[int, list[fmpz_poly]]:
        present = {REAL} | {part for row in matrix for entry in row for part in entry}
        return {part: [entry.get(part, zero) for row in matrix for entry in row] for part in sorted(present)}

    return flat(rows), flat(sums), total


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
