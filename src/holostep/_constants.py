"""Exact numbers handed to users: mpmath numbers that still stand for the exact number as an input."""

from typing import Any

from mpmath import mp

from holostep._algebra.export import to_mpmath
from holostep._algebra.number import Number

_BITS = 400


class _ExactReal(mp.mpf):  # type: ignore[misc,name-defined]
    def _as_number(self) -> Number:
        return self._number

    def __reduce__(self) -> tuple[Any, ...]:
        return exact_constant, (self._number,)

    def __repr__(self) -> str:
        return repr(_plain(self))


class _ExactComplex(mp.mpc):  # type: ignore[misc,name-defined]
    _as_number = _ExactReal._as_number
    __reduce__ = _ExactReal.__reduce__
    __repr__ = _ExactReal.__repr__


def _plain(constant: Any) -> Any:
    return mp.make_mpf(constant._mpf_) if hasattr(constant, "_mpf_") else mp.make_mpc(constant._mpc_)


def exact_constant(number: Number) -> Any:
    """Arithmetic sees about 120 digits of it. holostep sees the number itself."""
    value = to_mpmath(number.ball(_BITS))
    constant: Any
    if hasattr(value, "_mpf_"):
        constant = object.__new__(_ExactReal)
        constant._mpf_ = value._mpf_
    else:
        constant = object.__new__(_ExactComplex)
        constant._mpc_ = value._mpc_
    constant._number = number
    return constant
