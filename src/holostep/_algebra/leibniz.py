"""Rewrites the tokens of dy/dx and d²y/dx² as those of y'(x) and y''(x)."""

from collections.abc import Collection

from holostep._algebra.tokens import Text, Token

_LONGEST = 8  # tokens, in d ^ 2 y / dx ^ 2


def with_primes(text: Text, tokens: list[Token], parameters: Collection[str]) -> list[Token]:
    result, index = [], 0
    while index < len(tokens):
        found = _is_differential(tokens[index], parameters) and _derivative(
            text, tokens[index : index + _LONGEST + 1], parameters
        )
        replacement, length = found or ([tokens[index]], 1)
        result += replacement
        index += length
    return result


def _is_differential(token: Token, parameters: Collection[str]) -> bool:
    """A parameter d does not count against it: a product with d in a divisor would be refused anyway."""
    return (
        token.kind == "name"
        and token.value[0] == "d"
        and (token.value == "d" or token.value not in parameters)
    )


def _order(ahead: list[Token]) -> int:
    """Takes an exponent off the end of the reversed tokens, if one stands there."""
    kinds = [token.kind for token in ahead[-2:]]
    if kinds == ["number", "^"] and ahead[-2].value.denominator == 1:
        ahead.pop()
    elif kinds[-1:] != ["superscript"]:
        return 1
    return int(min(ahead.pop().value, 99))


def _derivative(
    text: Text, tokens: list[Token], parameters: Collection[str]
) -> tuple[list[Token], int] | None:
    """The tokens with primes, and how many they replace; None if no derivative starts here."""
    ahead = tokens[::-1]
    first = ahead.pop()
    order, unknown = 1, first.value[1:]
    if not unknown:
        order = _order(ahead)
        if ahead[-1].kind != "name":
            return None
        unknown = ahead.pop().value
    if ahead.pop().kind != "/" or not _is_differential(ahead[-1], parameters) or ahead[-1].value == "d":
        return None
    below = ahead.pop()
    if _order(ahead) != order or order < 1:
        raise text.error(below.position, "the orders of this derivative differ; write dy/dx or d^2y/dx^2")
    if ahead[-1].kind in ("(", "[", "{"):
        raise text.error(ahead[-1].position, "ambiguous: write * for a product, and no argument after dy/dx")
    rest = (("primes", order), ("(", "("), ("name", below.value[1:]), (")", ")"))
    written = [first._replace(value=unknown), *(Token(kind, value, below.position) for kind, value in rest)]
    return written, len(tokens) - len(ahead)
