"""Format specifications such as ".20f" for balls. A digit that is not known is left out, and never made up."""

import re
from decimal import Decimal

from flint import acb, arb

from holostep._algebra.export import ball_text, last_place, rounded_text
from holostep._algebra.precision import working_precision

_SPECIFICATION = re.compile(
    r"(?P<align>.?[<>^])?(?P<sign>[-+ ])?(?P<width>[1-9][0-9]*)?(?:\.(?P<precision>[0-9]+))?(?P<kind>[eEfFgG])?",
    re.DOTALL,
)


def formatted(ball: acb, digits: int, specification: str) -> str:
    """As for a float, but with at most `digits` digits, and with all of them if no precision is given."""
    match = _SPECIFICATION.fullmatch(specification)
    if match is None:
        raise ValueError(
            f"a result cannot be formatted with {specification!r}; "
            'give alignment, sign, width, precision and e, f or g, as in ">+30.20f"'
        )
    kind, precision = match["kind"] or "g", int(match["precision"]) if match["precision"] else None
    if kind in "fF":
        text = _fixed(ball, digits, precision)
    else:
        shown = digits if precision is None else min(digits, max(precision + (kind in "eE"), 1))
        text = ball_text(ball, shown)
        if kind in "eE":
            text = re.sub(r"[1-9][0-9.e+-]*|0\.[0-9]+", _scientific, text)
    if match["sign"] in ("+", " ") and not text.startswith("-"):
        text = match["sign"] + text
    text = text.replace("e", "E") if kind.isupper() else text
    return format(text, (match["align"] or ">") + (match["width"] or ""))


def _scientific(number: re.Match[str]) -> str:
    mantissa, _, exponent = (number[0] if "e" in number[0] else f"{Decimal(number[0]):e}").partition("e")
    return f"{mantissa}e{int(exponent):+03d}"


def _fixed(ball: acb, digits: int, decimals: int | None) -> str:
    if ball.contains(0):
        place = -(decimals or 0)
        if not (ball.is_zero() or (decimals is not None and _rounds_to_zero(ball, place))):
            return ball_text(ball, digits)
    else:
        place = last_place(ball, digits)
        place = place if decimals is None else max(place, -decimals)
    real, imaginary = (_fixed_part(part, place, digits) for part in (ball.real, ball.imag))
    if ball.imag.is_zero():
        return real
    return f"{real} - {imaginary[1:]}i" if imaginary.startswith("-") else f"{real} + {imaginary}i"


def _fixed_part(part: arb, place: int, digits: int) -> str:
    if _rounds_to_zero(part, place):
        return "0." + "0" * -place if place < 0 else "0"
    text = rounded_text(part, place, digits + 1)
    # Zeros in place of unknown digits before the point would be wrong, so such a number keeps its exponent.
    return text if place > 0 or Decimal(text).as_tuple().exponent > 0 else f"{Decimal(text):f}"  # type: ignore[operator]


def _rounds_to_zero(ball: acb | arb, place: int) -> bool:
    with working_precision(64):
        return ball.abs_upper() * 2 < arb(10) ** place
