"""Results as records of text, for JSON and CSV. An error bound here also covers the rounding of the text."""

import dataclasses
from typing import Any

from flint import acb, arb
from gmpy2 import mpz, remove

from holostep._algebra.export import part_texts
from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import digits_to_bits, working_precision
from holostep._results import Evaluation, MatrixResult, Result

Record = dict[str, Any]
_LONGEST_DECIMAL_BITS = 10**6


def result_record(result: Result) -> Record:
    value, distance = _rounded(result._as_ball(), result.digits)
    record = {"value": value, "error": _bound_text(distance)}
    if isinstance(result, Evaluation):
        derivative, distance = _rounded(result._derivative_ball(), result.digits)
        record |= {"derivative": derivative, "derivative_error": _bound_text(distance)}
    return record


def matrix_record(result: MatrixResult) -> Record:
    (a, b, c, d), distances = zip(*(_rounded(entry, result.digits) for entry in result._entries()))
    return {"value": [[a, b], [c, d]], "error": _bound_text(max(distances))}


def provenance(result: Result | MatrixResult) -> Record:
    stats = result.stats and dataclasses.asdict(result.stats)
    return {"digits": result.digits, "certified": result.certified, "stats": stats}


def _rounded(ball: acb, digits: int) -> tuple[Record, arb]:
    """The text, and a bound on its distance from every point of the ball."""
    real, imaginary = part_texts(ball, digits)
    with working_precision(digits_to_bits(max(len(real), len(imaginary), digits)) + 64):
        difference = ball - acb(arb(real), arb(imaginary))
    with working_precision(64):
        return {"re": real, "im": imaginary}, difference.abs_upper()


def _bound_text(bound: arb) -> str:
    """Two digits, rounded up."""
    if bound.is_zero():
        return "0"
    middle, radius, exponent = bound.mid_rad_10exp(2)  # bound ≤ (middle + radius)·10^exponent
    figures = int(middle + radius)
    while figures >= 100:
        figures, exponent = -(-figures // 10), exponent + 1
    text = str(figures)
    return f"{text[0]}.{text[1:] or 0}e{int(exponent) + len(text) - 1:+d}"


def point_parts(point: Number, digits: int) -> tuple[str, str]:
    """Decimals: exact if they end, else rounded to `digits`."""
    real, imaginary = (
        (isinstance(part, Exact) and _decimal(part))
        or part_texts(part.ball(digits_to_bits(digits) + 32), digits)[0]
        for part in (point.real_part(), point.imag_part())
    )
    return real, imaginary


def exact_text(point: Exact) -> str:
    """Parses back to the same number."""
    real, imaginary = (_decimal(part) or str(part.re) for part in (point.real_part(), point.imag_part()))
    if not point.im:
        return real
    imaginary += "*i" if "/" in imaginary else "i"
    return f"{real}{'+' * (point.im > 0)}{imaginary}" if point.re else imaginary


def _decimal(part: Exact) -> str | None:
    """None if the decimals never end."""
    odd, twos = remove(part.re.denominator, 2)
    rest, fives = remove(odd, 5)
    if rest != 1 or part.height > _LONGEST_DECIMAL_BITS:
        return None
    places, sign = max(twos, fives), "-" * (part.re < 0)
    figures = mpz(abs(part.re) * mpz(10) ** places).digits()
    significant, decade = figures.rstrip("0"), len(figures) - 1 - places
    if significant and not -6 < decade < 21:
        return f"{sign}{significant[0]}.{significant[1:]}".rstrip(".") + f"e{decade:+d}"
    figures = figures.zfill(places + 1)
    return sign + (f"{figures[:-places]}.{figures[-places:]}" if places else figures)


def flattened(record: Record) -> Record:
    """For CSV: {"value": {"re": ...}} becomes {"value_re": ...}."""
    flat: Record = {}
    for key, field in record.items():
        flat |= (
            {f"{key}_{part}": text for part, text in field.items()}
            if isinstance(field, dict)
            else {key: field}
        )
    return flat
