"""Raises the precision until balls have the digits asked for."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from flint import acb

from holostep._algebra.balls import log2_centre
from holostep._algebra.precision import BITS_PER_DIGIT, digits_to_bits, working_precision
from holostep._errors import BudgetError, PrecisionError

T = TypeVar("T")

GUARD_BITS = 20
_ZERO_RETRIES = 3
_ZERO_SEARCH_BITS = 1500  # how far beyond twice the precision a quantity may still be told from zero
_MOST_PASSES = 40
_LOG_SLACK = 0.01  # covers the rounding of a logarithm


def first_bits(digits: int) -> int:
    """A second pass doubles the time, so a long result gets a longer guard."""
    return digits_to_bits(digits) + GUARD_BITS + math.isqrt(digits) // 2


def refine(
    compute: Callable[[int], T],
    balls: Callable[[T], Sequence[acb]],
    digits: int,
    *,
    input_bits: float = math.inf,
    some_nonzero: bool = False,
    jointly: bool = False,
) -> T:
    """Calls compute(bits) until each of its balls has the digits, or cannot be told from zero.

    `jointly` measures every ball against the largest. `some_nonzero` says that not all of them are zero, so
    that the search for their size need not stop. `input_bits` is the accuracy of the least accurate input.
    """
    needed, bits = digits_to_bits(digits) + 1, first_bits(digits)
    zero_retries, zero_ceiling = 0, 0
    outcome, previous = compute(bits), None
    for _ in range(_MOST_PASSES):
        radii, accuracies = _measure(balls(outcome), jointly)
        if min(accuracies) >= needed:
            return outcome
        resolved = [
            accuracy for accuracy in accuracies if accuracy > -2 * _LOG_SLACK
        ]  # the rest have error ≥ |value|
        shortfall = needed - min(resolved, default=math.inf)
        must_go_on = shortfall > 0 or (some_nonzero and not resolved) or math.inf in radii
        if previous is not None and bits > input_bits - 64 and _stalled(previous, radii, accuracies, needed):
            if must_go_on or not resolved:
                raise _input_too_rough(
                    input_bits, digits, needed - min(resolved or accuracies), bool(resolved)
                )
            return outcome
        if shortfall > 0:
            bits += math.ceil(shortfall) + GUARD_BITS
        elif must_go_on:
            bits = 2 * bits + 64
        else:
            zero_ceiling = zero_ceiling or 2 * bits + _ZERO_SEARCH_BITS
            if zero_retries == _ZERO_RETRIES or bits >= zero_ceiling:
                return outcome
            zero_retries, bits = zero_retries + 1, min(3 * bits, zero_ceiling)
        try:
            outcome, previous = compute(bits), radii
        except BudgetError:
            if must_go_on:
                raise
            return outcome
    raise PrecisionError(f"The result did not reach {digits} digits at {bits} bits of working precision.")


def accuracy_bits(ball: acb) -> float:
    """A lower bound of log2(|midpoint|/radius), low by under a bit; infinite for an exact ball."""
    return _measure([ball], False)[1][0]


def _measure(balls: Sequence[acb], jointly: bool) -> tuple[list[float], list[float]]:
    """log2 of each radius, rounded up, and of each |midpoint|/radius, rounded down."""
    radii, sizes = [], []
    with working_precision(53):
        for ball in balls:
            finite = ball.is_finite()
            radii.append(log2_centre(ball.rad()) + _LOG_SLACK if finite else math.inf)
            sizes.append(log2_centre(ball.mid().abs_lower()) - _LOG_SLACK if finite else -math.inf)
    if jointly:
        sizes = [max(sizes)] * len(sizes)
    return radii, [math.inf if radius == -math.inf else size - radius for size, radius in zip(sizes, radii)]


def _stalled(previous: list[float], radii: list[float], accuracies: list[float], needed: int) -> bool:
    return all(new >= old - 4 for old, new, accuracy in zip(previous, radii, accuracies) if accuracy < needed)


def _input_too_rough(input_bits: float, digits: int, shortfall: float, resolved: bool) -> PrecisionError:
    has = max(0, math.floor(input_bits / BITS_PER_DIGIT))
    shortfall = shortfall if math.isfinite(shortfall) else digits_to_bits(digits)
    needs = math.ceil((max(input_bits, 0) + shortfall) / BITS_PER_DIGIT) + 3
    return PrecisionError(
        f"An input is known to only {has} digits, which spoils the result. For {digits} digits it needs "
        f"{'about' if resolved else 'at least'} {needs} digits. "
        "Give it more precisely, exactly, or as a function f(digits)."
    )
