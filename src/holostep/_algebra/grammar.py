"""From tokens to a syntax tree.

equation = sum ["=" sum]
sum      = product {("+" | "-") product}
product  = signed {("*" | "/") signed | power}      a bare power is an implied product
signed   = {"+" | "-"} power
power    = atom [superscript | "^" signed]
atom     = number | name | function group | unknown [primes] ["(" name ")"] | group | "√" atom
"""

from collections.abc import Collection
from itertools import pairwise
from typing import Any, NamedTuple

from holostep._algebra.functions import CONSTANTS, FUNCTIONS
from holostep._algebra.leibniz import with_primes
from holostep._algebra.limits import MAX_NESTING
from holostep._algebra.number import Exact
from holostep._algebra.tokens import Text, Token, tokenize

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_STARTS_ATOM = ("number", "name", "√", *_CLOSING)
# Names that only look like products with i or pi.
GREEK_NAMES = ("xi", "phi", "psi", "chi", "Xi", "Phi", "Psi", "Chi", "mu", "nu", "eta", "tau")


class Node(NamedTuple):
    """
    | kind | value | children |
    | --- | --- | --- |
    | number | a Number | |
    | name, symbol | the name; a symbol, from SymPy, is never a constant | |
    | unknown | the order of the derivative | the name of its argument, if written |
    | sum, product | | the terms or factors |
    | negative, inverse | | one |
    | power | | the base and the exponent |
    | call | the name of the function | its argument |
    """

    kind: str
    value: Any
    children: tuple["Node", ...]
    position: int


def parse_expression(text: Text, parameters: Collection[str]) -> Node:
    parser = _Parser(text, tokenize(text, parameters), parameters, None)
    return parser.finish(parser.sum())


def parse_equation(text: Text, parameters: Collection[str]) -> Node:
    """The left side minus the right side."""
    tokens = with_primes(text, tokenize(text, parameters), parameters)
    unknown = _find_unknown(text, tokens, parameters)
    parser = _Parser(text, _split_off_unknown(tokens, unknown, parameters), parameters, unknown)
    tree = parser.sum()
    if parser.next.kind == "=":
        position = parser.take().position
        tree = Node("sum", None, (tree, Node("negative", None, (parser.sum(),), position)), 0)
    return parser.finish(tree)


def _is_prefixed(name: str, unknown: str, parameters: Collection[str]) -> bool:
    """Whether `name` is a product such as xy or Epsi, with the unknown function as its last factor."""
    prefix = name.removesuffix(unknown)
    if prefix == name or name in parameters or name in CONSTANTS or name in GREEK_NAMES or name in FUNCTIONS:
        return False
    return (len(prefix) == 1 and prefix.isalpha()) or prefix in parameters


def _find_unknown(text: Text, tokens: list[Token], parameters: Collection[str]) -> str:
    primed = [a for a, b in pairwise(tokens) if a.kind == "name" and b.kind == "primes"]
    if not primed:
        raise text.error(0, "there is no derivative; write it with primes, as in y'' + x*y = 0")
    unknown = min((token.value for token in primed), key=len)
    for token in tokens:
        if (
            token.kind == "name"
            and token.value not in parameters
            and _is_prefixed(unknown, token.value, parameters)
        ):
            unknown = token.value
    for token in primed:
        if token.value != unknown and not _is_prefixed(token.value, unknown, parameters):
            raise text.error(
                token.position,
                f"both {unknown} and {token.value} have primes; use one unknown function, and * for products",
            )
    if unknown in parameters:
        raise text.error(
            primed[0].position, f"{unknown} is both the unknown function and a parameter; rename one"
        )
    return unknown


def _split_off_unknown(tokens: list[Token], unknown: str, parameters: Collection[str]) -> list[Token]:
    result = []
    for token in tokens:
        if token.kind == "name" and _is_prefixed(token.value, unknown, parameters):
            prefix = token.value.removesuffix(unknown)
            result += [token._replace(value=prefix), Token("name", unknown, token.position + len(prefix))]
        else:
            result.append(token)
    return result


class _Parser:
    def __init__(
        self, text: Text, tokens: list[Token], parameters: Collection[str], unknown: str | None
    ) -> None:
        self._text, self._parameters, self._unknown = text, parameters, unknown
        self._ahead = tokens[::-1]
        self.next = self._ahead.pop()
        self._depth = 0

    def take(self) -> Token:
        token = self.next
        if self._ahead:
            self.next = self._ahead.pop()
        return token

    def finish(self, tree: Node) -> Node:
        if self.next.kind != "end":
            raise self._unexpected()
        return tree

    def _error(self, problem: str) -> Exception:
        return self._text.error(self.next.position, problem)

    def _unexpected(self) -> Exception:
        kind = self.next.kind
        if kind == "end":
            return self._error(
                "the text ends too early" if self._text.source.strip() else "the text is empty"
            )
        if kind == "primes":
            return self._error("a prime can only follow the unknown function of an equation, as in y''")
        if kind in _CLOSING.values():
            return self._error(f"this {kind} closes no bracket, or something is missing before it")
        shown = "exponent" if kind == "superscript" else kind
        return self._error(f"this {shown} is out of place")

    def sum(self) -> Node:
        terms = [self._product()]
        while self.next.kind in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else Node("sum", None, tuple(terms), terms[0].position)

    def _product(self) -> Node:
        factors = [self._signed()]
        while True:
            if self.next.kind == "*":
                self.take()
                factors.append(self._signed())
            elif self.next.kind == "/":
                self.take()
                divisor = self._signed()
                factors.append(Node("inverse", None, (divisor,), divisor.position))
                self._refuse_implied_product("1/2x", "(1/2)*x or 1/(2*x)")
            elif self.next.kind == "number":
                raise self._error("an operator is missing before this number; write * for a product")
            elif self.next.kind in _STARTS_ATOM:
                factors.append(self._signed())
            else:
                return (
                    factors[0]
                    if len(factors) == 1
                    else Node("product", None, tuple(factors), factors[0].position)
                )

    def _refuse_implied_product(self, example: str, remedies: str) -> None:
        """The unknown function may follow: it cannot be meant as part of a divisor or an exponent."""
        if self.next.kind in _STARTS_ATOM and self.next.kind != "number" and self.next.value != self._unknown:
            raise self._error(f"a product without * is ambiguous here, as in {example}; write {remedies}")

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING + 1:
            raise self._error(f"the text is nested more than {MAX_NESTING} deep")

    def _signed(self) -> Node:
        position, negative = self.next.position, False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        self._descend()
        tree = self._power(self._atom())
        self._depth -= 1
        return Node("negative", None, (tree,), position) if negative else tree

    def _power(self, base: Node) -> Node:
        position = self.next.position
        if self.next.kind == "superscript":
            exponent = Node("number", Exact(self.take().value), (), position)
        elif self.next.kind == "^":
            self.take()
            bracketed = self.next.kind in _CLOSING
            exponent = self._signed()
            # x^2 (1-x) and x^2(1-x) are how polynomials are written; 2^3x and e^2 pi are not.
            customary = (
                exponent.kind == "number"
                and base.kind != "number"
                and base.value != "e"
                and (self.next.spaced or self.next.kind in _CLOSING)
            )
            if not (bracketed or customary):
                self._refuse_implied_product("2^3x", "2^3*x or 2^(3*x)")
        else:
            return base
        return Node("power", None, (base, exponent), position)

    def _atom(self) -> Node:
        kind, value, position, _ = self.next
        if kind in _CLOSING:
            return self._group()
        if kind not in _STARTS_ATOM:
            raise self._unexpected()
        self.take()
        if kind == "number":
            return Node("number", Exact(value), (), position)
        if kind == "√":
            bracketed = self.next.kind in _CLOSING
            self._descend()
            radicand = self._atom()
            self._depth -= 1
            if not bracketed:
                self._refuse_implied_product("√2x", "√2*x or √(2*x)")
            return Node("call", "sqrt", (radicand,), position)
        if value == self._unknown:
            return self._derivative(position)
        if self.next.kind in _CLOSING and value not in self._parameters and value.lower() in FUNCTIONS:
            return Node("call", value.lower(), (self._group(),), position)
        return Node("name", value, (), position)

    def _group(self) -> Node:
        opening = self.take()
        tree = self.sum()
        if self.next.kind == "end":
            raise self._text.error(opening.position, f"this {opening.kind} is never closed")
        if self.next.kind != _CLOSING[opening.kind]:
            raise self._unexpected()
        self.take()
        return tree

    def _derivative(self, position: int) -> Node:
        order = 0
        while self.next.kind == "primes":
            order += self.take().value
        if order > 2:
            raise self._text.error(
                position, f"this derivative has order {order}; the equation must be of second order"
            )
        if self.next.kind not in _CLOSING:
            return Node("unknown", order, (), position)
        spaced, argument = self.next.spaced, self._group()
        if (
            argument.kind == "name"
            and argument.value not in self._parameters
            and argument.value not in CONSTANTS
        ):
            return Node("unknown", order, (argument,), position)
        if spaced and self.next.kind not in ("^", "superscript"):
            return Node("product", None, (Node("unknown", order, (), position), argument), position)
        raise self._text.error(
            argument.position,
            f"ambiguous: the argument of {self._unknown} can only be the variable; write * for a product",
        )
