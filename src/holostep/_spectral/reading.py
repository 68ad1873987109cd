"""From what the user gives to a checked Hamiltonian."""

import operator
from collections.abc import Iterable, Mapping, Set
from typing import Any

from holostep._algebra import polynomial as poly
from holostep._algebra.convert import to_number, to_rational_function
from holostep._algebra.number import ZERO, Exact, Number, undecided
from holostep._algebra.polynomial import Polynomial
from holostep._algebra.roots import roots
from holostep._errors import InputError
from holostep._spectral.hamiltonian import End, Hamiltonian, Kind, without_root

_INFINITY_NAMES = ("inf", "infinity", "oo", "∞")


def read_hamiltonian(
    potential: Any, s: Any, domain: Any, parameters: Mapping[str, Any] | None
) -> Hamiltonian:
    numerator, denominator, variable = to_rational_function(potential, "the potential", parameters)
    for p in (numerator, denominator):
        if p and p[-1].is_zero() is None:
            raise undecided(f"the leading coefficient {p[-1]} of the potential is zero")
    scale = read_real(s, "s", parameters)
    if scale.sign() != 1:
        raise InputError(f"s must be positive, not {scale}")
    low, high = _read_domain(domain, parameters)

    inner, left_order = without_root(denominator, low, 1)
    inner, right_order = without_root(inner, high, -1)
    sample = low if low is not None else high if high is not None else ZERO
    if poly.evaluate(inner, sample).sign() == -1:
        numerator, denominator, inner = (poly.scale(p, -1) for p in (numerator, denominator, inner))
    left = _end(numerator, denominator, low, left_order, 1)
    right = _end(numerator, denominator, high, right_order, -1)
    hamiltonian = Hamiltonian(numerator, denominator, inner, scale**2, left, right, variable or "x")
    check_no_pole(hamiltonian, inner, "the potential")
    for end in (left, right):
        _check_pole_at_end(hamiltonian, end)
    return hamiltonian


def read_real(value: Any, name: str, parameters: Mapping[str, Any] | None = None) -> Number:
    number = to_number(value, name, parameters)
    if not number.is_real and not number.imag_part().is_zero():
        raise InputError(f"{name} must be real, not {number}")
    return number.real_part()


def read_index(n: Any, least: int = 0) -> int:
    try:
        whole = int(n) if isinstance(n, float) and n.is_integer() else operator.index(n)
    except TypeError:
        whole = None
    if whole is None or isinstance(n, bool) or whole < least:
        shown = Exact(whole) if whole is not None and not isinstance(n, bool) else repr(n)[:40]
        raise InputError(f"n must be a whole number from {least} up, not {shown}")
    return whole


def read_points(points: Any, name: str) -> dict[str, Any]:
    """Each point under the name that messages give it."""
    if isinstance(points, (str, bytes, Mapping)) or not isinstance(points, Iterable):
        raise InputError(f"{name} must be a list of points, such as [0, 0.5, 1]")
    return {f"{name}[{k}]": point for k, point in enumerate(points)}


def _infinite_sign(value: Any) -> int:
    """±1 for any spelling of ±∞, and 0 for all else."""
    if isinstance(value, str):
        text = value.replace("−", "-").replace(" ", "").lower()
    elif not callable(value) and hasattr(value, "__float__") and (value == 1e999 or value == -1e999):
        text = "inf" if value == 1e999 else "-inf"
    else:
        return 0
    name = text[1:] if text[:1] in ("+", "-") else text
    return 0 if name not in _INFINITY_NAMES else -1 if text[0] == "-" else 1


def _read_domain(domain: Any, parameters: Mapping[str, Any] | None) -> tuple[Number | None, Number | None]:
    try:
        first, last = [] if isinstance(domain, (str, bytes, Mapping, Set)) else domain
    except (TypeError, ValueError):
        raise InputError('the domain must be a pair of ends, such as (0, "inf") or (-1, 1)') from None
    backwards = InputError("the domain is empty; give its left end first, and a right end beyond it")
    if _infinite_sign(first) == 1 or _infinite_sign(last) == -1:
        raise backwards
    low, high = (
        None if _infinite_sign(end) else read_real(end, "an end of the domain", parameters)
        for end in (first, last)
    )
    if low is not None and high is not None:
        sign = (high - low).sign()
        if sign is None:
            raise undecided("the ends of the domain differ")
        if sign <= 0:
            raise backwards
    return low, high


def _end(
    numerator: Polynomial, denominator: Polynomial, place: Number | None, order: int, inwards: int
) -> End:
    if place is None:
        growth = len(numerator) - len(denominator)
        strength = numerator[-1] / denominator[-1] if numerator else ZERO
        return End(Kind.INFINITE, None, growth, -strength if growth % 2 and inwards == 1 else strength)
    if not order:
        return End(Kind.WALL, place, 0, ZERO)
    strength = poly.evaluate(numerator, place) / poly.taylor_coefficient(denominator, place, order)
    return End(Kind.SINGULAR if order <= 2 else Kind.STEEP, place, order, strength * inwards**order)


def check_no_pole(hamiltonian: Hamiltonian, denominator: Polynomial, name: str) -> None:
    low, high = hamiltonian.left.place, hamiltonian.right.place
    inner = without_root(without_root(denominator, low, 1)[0], high, -1)[0]
    if len(inner) == 1 or hamiltonian.keeps_positive(inner):
        return
    if not hamiltonian.keeps_positive(poly.multiply(inner, tuple(c.conjugate() for c in inner))):
        raise _pole_error(hamiltonian, inner, name)


def _pole_error(hamiltonian: Hamiltonian, denominator: Polynomial, name: str) -> Exception:
    for place, _ in roots(denominator):
        try:
            hamiltonian.end_at(place, "the pole")
        except InputError:
            continue
        return InputError(
            f"{name} has a pole at {hamiltonian.variable} = {place}, inside the domain "
            f'{hamiltonian.domain_text()}; end the domain there, as in domain=("{place}", "inf")'
        )
    return undecided(f"{name} has a pole inside the domain")


def _check_pole_at_end(hamiltonian: Hamiltonian, end: End) -> None:
    if end.place is None or end.order < 2:
        return
    margin = end.strength + hamiltonian.s_squared / 4 if end.order == 2 else end.strength
    if margin.imag_part().is_zero() is False:
        return
    sign = margin.sign()
    if sign is None:
        raise undecided(f"the pole at {hamiltonian.end_text(end)} is too attractive")
    if sign < 0:
        least = f"at least -s²/4 = {-hamiltonian.s_squared / 4}" if end.order == 2 else "positive"
        raise InputError(
            f"the pole of order {end.order} at {hamiltonian.end_text(end)} is too attractive: the particle "
            f"falls into it and there is no lowest level. Its coefficient is {end.strength}; it must be {least}"
        )
