"""Cuts text, as people type or paste it, into tokens."""

import re
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from holostep._algebra import limits
from holostep._errors import InputError

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS + "⁻⁺", "0123456789-+")
_PRIME_COUNTS = {"'": 1, '"': 2, "″": 2, "”": 2, "“": 2, "‴": 3}

# One character for one, so that positions stay right.
_LOOKALIKES = {
    ord(character): plain
    for plain, characters in {
        "-": "−–—‐‑‒﹣－",
        "+": "＋",
        "*": "×·⋅∙•∗",
        "/": "÷∕⁄",
        "^": "ˆ",
        "'": "′’‘ʹ´ʼ",
        " ": "\ufeff\u200b\u2061\u2062",
        "i": "ⅈ",
    }.items()
    for character in characters
}

_TOKEN = re.compile(
    rf"""(?P<space>\s+)
    |(?P<number>(?P<digits>[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:`+[0-9.]*)?
        (?:(?P<letter>[eEdD]|\*\^)(?P<exponent>[-+]?[0-9]+))?)
    |(?P<superscript>[⁻⁺]?[{_SUPERSCRIPTS}]+)
    |(?P<name>π|[^\W\d{_SUPERSCRIPTS}π][^\W{_SUPERSCRIPTS}π]*)
    |(?P<primes>[{"".join(_PRIME_COUNTS)}]+)
    |(?P<sign>\*\*|==|[-+*/^=()\[\]{{}}√])""",
    re.VERBOSE,
)
_PLAIN_FRACTION = re.compile(r"(-?[0-9]{1,100})(?:/([1-9][0-9]{0,100}))?")
_HINTS = {
    ",": "a comma has no meaning here; write decimals with a point (1.5), and no separator of thousands",
    "…": "the digits were cut short; give the number in full",
    "\\": "LaTeX is not understood; write plain text such as sqrt(2)*x^4/3",
    "!": "write factorial(n) for n!",
    "|": "write abs(x) for |x|",
    "∞": "the value must be finite",
}


class Text(NamedTuple):
    """Text to parse, and what messages call it."""

    source: str
    name: str

    def error(self, position: int, problem: str) -> InputError:
        if not self.source:
            return InputError(f"{self.name}: {problem}")
        start, end = max(position - 40, 0), position + 30
        shown = "".join(c if c.isprintable() else " " for c in self.source[start:end])
        before, after = "…" if start else "", "…" if end < len(self.source) else ""
        caret = " " * (position - start + len(before)) + "^"
        return InputError(f"{self.name}: {problem}\n    {before}{shown}{after}\n    {caret}")


class Token(NamedTuple):
    kind: str  # number, superscript, name, primes, end, or the sign itself
    value: Any
    position: int
    spaced: bool = False  # follows white space


def plain_fraction(source: str) -> Any:
    """The value of text like "-3/4", which needs no parser; else None."""
    match = _PLAIN_FRACTION.fullmatch(source)
    return match and mpq(int(match[1]), int(match[2] or 1))


def tokenize(text: Text, parameters: Any) -> list[Token]:
    source = text.source if text.source.isascii() else text.source.translate(_LOOKALIKES)
    tokens: list[Token] = []
    position, spaced, expanded_digits = 0, False, 0
    while position < len(source):
        match = _TOKEN.match(source, position)
        if match is None:
            character = source[position]
            raise text.error(
                position, _HINTS.get(character, f"the character {character!r} has no meaning here")
            )
        kind = match.lastgroup or ""
        value: Any = match[0]
        if kind != "space":
            try:
                if len(tokens) >= limits.MAX_TOKENS:
                    raise InputError(f"the text has more than {limits.MAX_TOKENS:,} numbers, names and signs")
                if kind == "number":
                    value, zeros = _literal(match, parameters)
                    expanded_digits += zeros
                    if expanded_digits > limits.MAX_LITERAL_DIGITS:
                        raise InputError("the numbers are too large in all; rescale the problem")
                elif kind == "superscript":
                    value = mpq(mpz(value.translate(_FROM_SUPERSCRIPT).lstrip("+")))
                elif kind == "primes":
                    value = sum(_PRIME_COUNTS[mark] for mark in value)
                elif kind == "sign":
                    kind = {"**": "^", "==": "="}.get(value, value)
            except InputError as problem:
                raise text.error(position, str(problem)) from None
            tokens.append(Token(kind, value, position, spaced))
        position, spaced = match.end(), kind == "space"
    tokens.append(Token("end", None, position))
    return tokens


def _literal(match: re.Match[str], parameters: Any) -> tuple[Any, int]:
    """The value, and the size of its exponent."""
    whole, _, fraction = match["digits"].replace("_", "").partition(".")
    if len(whole) + len(fraction) > limits.MAX_LITERAL_DIGITS:
        raise InputError(f"the number has more than {limits.MAX_LITERAL_DIGITS:,} digits")
    exponent, letter = 0, match["letter"]
    if letter:
        written = match["exponent"]
        if letter in parameters and written[0] in "+-" and not fraction:
            raise InputError(
                f"this is ambiguous, as {letter} is a parameter: write a * before {letter} for a product, "
                "or a decimal point (2.0e-3) for a power of ten"
            )
        huge = len(written.lstrip("+-0")) > 18
        exponent = 10**18 if huge else int(mpz(written.lstrip("+")))
        limits.check_magnitude(exponent)
    mantissa, scale = mpz(whole + fraction), exponent - len(fraction)
    value = mpq(mantissa * mpz(10) ** scale) if scale >= 0 else mpq(mantissa, mpz(10) ** -scale)
    return value, abs(exponent)
