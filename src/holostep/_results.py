"""What computations return. Results are immutable, pickle, and convert to mpmath only when asked."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from flint import acb
from mpmath import mp

from holostep._algebra.balls import pack, unpack
from holostep._algebra.export import ball_text, bits_to_digits, error_bound, to_mpmath
from holostep._algebra.formatting import formatted
from holostep._continuation.chain import Effort

_DIGITS_IN_REPR = 60
_LONG_DIGITS = re.compile("([0-9]{1000})[0-9]+([0-9]{20})")  # a notebook shows both ends


@dataclass(frozen=True, slots=True)
class Stats:
    """The work behind a result.

    `steps`, `terms`, `working_bits` and `lost_digits` describe the last pass. `seconds` covers planning and
    all `passes`; there is more than one where the precision had to be raised.
    """

    steps: int
    terms: int
    working_bits: int
    lost_digits: float
    seconds: float
    passes: int = 1


def stats_of(effort: Effort, seconds: float, passes: int = 1) -> Stats:
    return Stats(
        effort.steps, effort.terms, effort.working_bits, bits_to_digits(effort.lost_bits), seconds, passes
    )


class _Enclosure:
    """Some balls, the digits asked of them, and how they were found."""

    __slots__ = ("_state",)
    _state: tuple[tuple[acb, ...], int, bool, Stats | None]

    def __init__(self, balls: Sequence[acb], digits: int, certified: bool, stats: Stats | None) -> None:
        object.__setattr__(self, "_state", (tuple(balls), digits, certified, stats))

    @property
    def digits(self) -> int:
        """The digits asked for."""
        return self._state[1]

    @property
    def certified(self) -> bool:
        """Whether the error is a proved bound, and not an estimate."""
        return self._state[2]

    @property
    def stats(self) -> Stats | None:
        return self._state[3]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("results are immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("results are immutable")

    def __getstate__(self) -> tuple[Any, ...]:
        return (tuple(map(pack, self._state[0])), *self._state[1:])

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        object.__setattr__(self, "_state", (tuple(map(unpack, state[0])), *state[1:]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Enclosure) and type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        """Unpickling may round a radius up, so equality goes by the midpoints."""
        return (tuple(pack(ball.mid()) for ball in self._state[0]), *self._state[1:3])

    def _short(self, index: int) -> str:
        return ball_text(self._state[0][index], min(self.digits, _DIGITS_IN_REPR))

    def _footer(self) -> str:
        return f"digits={self.digits}, certified={self.certified}"

    def _repr_html_(self) -> str:
        text = _LONG_DIGITS.sub(r"\1…\2", str(self))
        note = f"{self.digits:,} digits, " + ("proved" if self.certified else "not proved")
        return (
            f'<pre style="white-space: pre-wrap; overflow-wrap: anywhere">{html.escape(text)}</pre>'
            f"<small>{note}</small>"
        )


class Result(_Enclosure):
    """A number with a bound: |value - truth| ≤ error. It can be passed on as an input, with its uncertainty."""

    __slots__ = ()

    def __init__(self, ball: acb, digits: int, *, certified: bool = True, stats: Stats | None = None) -> None:
        super().__init__((ball,), digits, certified, stats)

    @property
    def value(self) -> Any:
        """An mpf if the number is known to be real, else an mpc. It keeps its digits whatever mp.dps is."""
        return to_mpmath(self._as_ball())

    @property
    def error(self) -> Any:
        return error_bound(self._as_ball())

    def _as_ball(self) -> acb:
        return self._state[0][0]

    # mpmath knows a number by whichever of these two it has.
    @property
    def _mpf_(self) -> Any:
        return self.value._mpf_

    @property
    def _mpc_(self) -> Any:
        return self.value._mpc_

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        return self.value

    def __complex__(self) -> complex:
        return complex(self._as_ball())

    def __float__(self) -> float:
        if not self._as_ball().imag.is_zero():
            raise TypeError("this result is not known to be real; use complex(result)")
        return float(self._as_ball().real)

    def __str__(self) -> str:
        return ball_text(self._as_ball(), self.digits)

    def __format__(self, specification: str) -> str:
        return formatted(self._as_ball(), self.digits, specification) if specification else str(self)

    def __repr__(self) -> str:
        return f"Result(value={self._short(0)}, {self._footer()})"


class Evaluation(Result):
    """ψ and ψ′ at one point, each with its own bound."""

    __slots__ = ()

    def __init__(
        self, value: acb, derivative: acb, digits: int, *, certified: bool = True, stats: Stats | None = None
    ) -> None:
        object.__setattr__(self, "_state", ((value, derivative), digits, certified, stats))

    @property
    def derivative(self) -> Any:
        return to_mpmath(self._derivative_ball())

    @property
    def derivative_error(self) -> Any:
        return error_bound(self._derivative_ball())

    def _derivative_ball(self) -> acb:
        return self._state[0][1]

    def __str__(self) -> str:
        return f"ψ  = {super().__str__()}\nψ′ = {ball_text(self._derivative_ball(), self.digits)}"

    def __repr__(self) -> str:
        return f"Evaluation(value={self._short(0)}, derivative={self._short(1)}, {self._footer()})"


class MatrixResult(_Enclosure):
    """A 2×2 matrix, given row by row. `error` bounds every entry."""

    __slots__ = ()

    def __init__(
        self, entries: Sequence[acb], digits: int, *, certified: bool = True, stats: Stats | None = None
    ) -> None:
        super().__init__(entries, digits, certified, stats)

    @property
    def value(self) -> Any:
        """A new mpmath matrix."""
        a, b, c, d = map(to_mpmath, self._entries())
        return mp.matrix([[a, b], [c, d]])

    @property
    def error(self) -> Any:
        return error_bound(*self._entries())

    def _entries(self) -> tuple[acb, ...]:
        return self._state[0]

    def __str__(self) -> str:
        return format(self)

    def __format__(self, specification: str) -> str:
        a, b, c, d = (formatted(entry, self.digits, specification) for entry in self._entries())
        left, right = max(len(a), len(c)), max(len(b), len(d))
        return f"[{a:>{left}}  {b:>{right}}]\n[{c:>{left}}  {d:>{right}}]"

    def __repr__(self) -> str:
        a, b, c, d = map(self._short, range(4))
        return f"MatrixResult(value=[[{a}, {b}], [{c}, {d}]], {self._footer()})"
