"""Splits the exact factor off a polynomial with lazy coefficients, as z(z - 1) off z(z - 1)(z - π)."""

import math
from collections import Counter
from functools import reduce

from holostep._algebra import polynomial as poly
from holostep._algebra.lazy import Lazy, exact_and_rest, lazy_args, postorder
from holostep._algebra.number import ONE, ZERO, Number
from holostep._algebra.polynomial import Polynomial

# Maps each product of powers of atoms, as a set of (atom, exponent), to its exact coefficient.
Expansion = dict[frozenset[tuple[Lazy, int]], Number]

_MAX_PRODUCTS = 400
_MAX_POWER = 20


def split_exact_factor(p: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Writes p = Σ mⱼ·pⱼ with lazy numbers mⱼ and exact pⱼ; returns g = gcd(pⱼ) and p/g."""
    expansions: dict[Number, Expansion] = {}
    parts: dict[Number, list[Number]] = {}
    for k, coefficient in enumerate(p):
        for powers, weight in _expand(coefficient, expansions).items():
            ordered = sorted(powers, key=lambda pair: pair[0].key)
            factor, monomial = exact_and_rest(math.prod((a**n for a, n in ordered), start=weight), "mul")
            parts.setdefault(monomial, [ZERO] * len(p))[k] += factor
    exact = {monomial: poly.trimmed(part) for monomial, part in parts.items()}
    common = poly.monic(reduce(poly.gcd, exact.values()))
    if len(common) == 1:
        return common, p
    terms = [poly.scale(poly.exact_quotient(part, common), monomial) for monomial, part in exact.items()]
    return common, poly.cleaned(reduce(poly.add, terms))


def _expand(number: Number, known: dict[Number, Expansion]) -> Expansion:
    if not isinstance(number, Lazy):
        return {frozenset(): number}

    def open_args(node: Lazy) -> list[Lazy]:
        return lazy_args(node) if node not in known and _is_polynomial(node) else []

    for node in postorder(number, open_args):
        if node not in known:
            args = [known.get(a) or {frozenset(): a} for a in node.args] if _is_polynomial(node) else []
            known[node] = _combine(node, args) or {frozenset({(node, 1)}): ONE}
    return known[number]


def _is_polynomial(node: Lazy) -> bool:
    return node.op in ("add", "mul") or (node.op == "pow" and 0 < node.data <= _MAX_POWER)


def _combine(node: Lazy, args: list[Expansion]) -> Expansion | None:
    """None makes the node an atom."""
    if not args:
        return None
    if node.op == "add":
        return args[0] | {powers: args[0].get(powers, ZERO) + weight for powers, weight in args[1].items()}
    product, *factors = args * node.data if node.op == "pow" else args
    for factor in factors:
        if len(product) * len(factor) > _MAX_PRODUCTS:
            return None
        terms, product = product, {}
        for left, a in terms.items():
            for right, b in factor.items():
                powers = frozenset((Counter(dict(left)) + Counter(dict(right))).items())
                product[powers] = product.get(powers, ZERO) + a * b
    return product
