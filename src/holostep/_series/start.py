"""Which solutions a computation follows, named by their behaviour at the first point."""

from dataclasses import dataclass

from holostep._algebra.number import Number


@dataclass(frozen=True, slots=True)
class InitialValues:
    """The solution with the given ψ and ψ′ at an ordinary point."""

    at: Number
    value: Number
    derivative: Number


@dataclass(frozen=True, slots=True)
class Frobenius:
    """ψ₊ (branch "+") or ψ₋ (branch "-") at a regular singular point."""

    at: Number
    branch: str


@dataclass(frozen=True, slots=True)
class Basis:
    """Two solutions: (ψ, ψ′) = (1, 0) and (0, 1) at an ordinary point, ψ₊ and ψ₋ at a singular one."""

    at: Number


Start = InitialValues | Frobenius | Basis
