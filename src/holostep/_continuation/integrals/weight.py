"""The weight of an integral: a polynomial times powers of rational functions, and its local series."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from flint import acb, arb

from holostep._algebra import polynomial
from holostep._algebra.convert import to_number, to_parameters, to_rational_function
from holostep._algebra.evaluation import Evaluator
from holostep._algebra.expansion import as_constant
from holostep._algebra.grammar import Node, parse_expression
from holostep._algebra.limits import MAX_DEGREE
from holostep._algebra.number import ONE, ZERO, Exact, Number, undecided
from holostep._algebra.polynomial import Polynomial, RationalFunction
from holostep._algebra.precision import working_precision
from holostep._algebra.roots import roots
from holostep._algebra.symbolic import is_symbolic, symbolic_tree
from holostep._algebra.tokens import Text
from holostep._errors import InputError
from holostep._planning.geometry import polar
from holostep._series.expansion import Series, series_of
from holostep._series.step import branch_power

_HALF = Exact(1) / Exact(2)


class Power(NamedTuple):
    base: RationalFunction
    exponent: Number


class Weight(NamedTuple):
    """numerator(z) · Π base(z)^exponent. A denominator is the power -1."""

    numerator: Polynomial
    powers: tuple[Power, ...] = ()

    def numbers(self) -> list[list[Number]]:
        """All that defines the weight, list by list."""
        lists = [p for base, exponent in self.powers for p in (base.numerator, base.denominator, (exponent,))]
        return [list(p) for p in (self.numerator, *lists)]


def to_weight(value: Any, parameters: Mapping[str, Any] | None = None) -> Weight:
    """From a number, a list with the constant term first, text or a SymPy expression."""
    powers: list[Power] = []
    known = to_parameters(parameters)
    if isinstance(value, str) or is_symbolic(value):
        text = Text(value if isinstance(value, str) else "", "weight")
        evaluator = Evaluator(text, known)
        tree = (
            parse_expression(text, known)
            if isinstance(value, str)
            else symbolic_tree(value, "weight", to_number)
        )
        rational = evaluator.rational_function(_without_powers(tree, ONE, evaluator, powers))
    elif callable(value) and not hasattr(value, "_mpf_") and not hasattr(value, "_mpc_"):
        raise InputError(
            'weight must be a polynomial, or text such as "z^2/(1+z)" or "z^(-1/2)", not a function'
        )
    else:
        rational = to_rational_function(value, "weight", known)
    if rational.denominator != (ONE,):
        powers.append(Power(RationalFunction(rational.denominator), -ONE))
    return Weight(rational.numerator, tuple(powers))


def _without_powers(tree: Node, outer: Number, evaluator: Evaluator, powers: list[Power]) -> Node:
    """Moves the factors that are fractional powers of the variable to `powers`, each raised to `outer`."""
    if tree.kind == "sum":
        inside: list[Power] = []
        for term in tree.children:
            _without_powers(term, ONE, evaluator, inside)
        if inside:
            raise InputError(
                'weight must be a product such as "(1+z)*z^(1/2)", not a sum of fractional powers. '
                "Integrate its terms one by one."
            )
    if tree.kind in ("product", "negative", "inverse"):
        outer = -outer if tree.kind == "inverse" else outer
        return tree._replace(
            children=tuple(_without_powers(x, outer, evaluator, powers) for x in tree.children)
        )
    if tree.kind == "power":
        exponent = as_constant(evaluator.rational_function(tree.children[1]))
    else:
        exponent = _HALF if (tree.kind, tree.value) == ("call", "sqrt") else None
    if exponent is None:
        return tree
    if not exponent.uncertain and exponent.as_integer() is not None:
        inner = _without_powers(tree.children[0], outer * exponent, evaluator, powers)
        return tree._replace(children=(inner, tree.children[1]))
    base = evaluator.rational_function(tree.children[0])
    if as_constant(base) is not None:
        return tree
    if (outer * exponent).log2_abs() > math.log2(MAX_DEGREE):
        raise InputError(f"weight has an exponent above the limit of {MAX_DEGREE}")
    powers.append(Power(base, outer * exponent))
    return Node("number", ONE, (), tree.position)


class LocalWeight(NamedTuple):
    """t^exponent · series(t/radius). For the fractional part of the exponent, arg t is near `angle`."""

    exponent: Number
    angle: float
    series: Series


class Branch:
    """The weight as numerator(z) · Π lead^exponent · Π (z - place)^order.

    A list of angles holds the arguments of the factors z - place, continued along the path.
    """

    def __init__(self, weight: Weight) -> None:
        self._weight = weight
        self.places: list[Number] = []
        self._orders: list[Number] = []
        self._roots = [
            [
                (self._place_index(root), sign * count)
                for p, sign in ((base.numerator, 1), (base.denominator, -1))
                for root, count in roots(p)
            ]
            for base, _ in weight.powers
        ]
        for (_, exponent), found in zip(weight.powers, self._roots):
            for index, count in found:
                self._orders[index] += exponent * count
        self._leads: list[tuple[Number, Number, float]] = []
        self.is_real = all(x.is_real for x in weight.numerator)

    def start_at(self, point: Number, direction: Number) -> list[float]:
        """Makes every power principal where a path leaves the point. Returns the arguments of z - place there."""
        angles = [_phase(direction if (point - x).is_zero() else point - x) for x in self.places]
        for (base, exponent), found in zip(self._weight.powers, self._roots):
            is_whole = isinstance(exponent, Exact) and exponent.as_integer() is not None
            angle = 0.0 if is_whole else _leaving_angle(base, point, direction)
            turns = sum(count * angles[index] for index, count in found)
            self._leads.append((base.numerator[-1] / base.denominator[-1], exponent, angle - turns))
            is_real = all(x.is_real for x in (*base.numerator, *base.denominator, exponent))
            self.is_real = self.is_real and is_real and abs(angle) < 1
        return angles

    def turned(self, angles: Sequence[float], old: Number, new: Number) -> list[float]:
        """The arguments after a move within a disc that holds no place, or straight to or from a place."""
        return [
            angle if (new - x).is_zero() or (old - x).is_zero() else angle + _phase((new - x) / (old - x))
            for angle, x in zip(angles, self.places)
        ]

    def local(
        self, centre: Number, radius: Exact, angles: Sequence[float], bits: int, is_end: bool
    ) -> LocalWeight:
        """Every place but the centre must be over twice the radius away. At an end, zeros join the exponent."""
        shifted = polynomial.shift(self._weight.numerator, centre)
        zeros, shifted = _split_zeros(shifted) if is_end else (0, shifted)
        terms = [(x * radius**k).ball(bits) for k, x in enumerate(shifted)]
        series, own_angle = series_of(terms, arb(0)), 0.0
        own_order: Number = ZERO
        scales = [branch_power(lead, exponent, angle, bits) for lead, exponent, angle in self._leads]
        for place, order, angle in zip(self.places, self._orders, angles):
            offset = centre - place
            if is_end and offset.is_zero():
                own_order, own_angle = order, angle
                continue
            scales.append(branch_power(offset, order, angle, bits))
            factor = _binomial_series(order, radius / offset, bits)
            with working_precision(bits):
                series = series.times(factor)
        with working_precision(bits):
            series = series.scaled(math.prod(scales, start=acb(1)))
        return LocalWeight(own_order + zeros, own_angle, series)

    def _place_index(self, root: Number) -> int:
        for index, place in enumerate(self.places):
            same = place == root or (place - root).is_zero()
            if same is None:
                raise undecided(f"the singular points {place} and {root} of the weight coincide")
            if same:
                return index
        self.places.append(root)
        self._orders.append(ZERO)
        return len(self.places) - 1


def _phase(number: Number) -> float:
    return cmath.phase(polar(number)[1])


def _split_zeros(p: Polynomial) -> tuple[int, Polynomial]:
    """(k, q) with p = tᵏ q, for the largest k that can be proved."""
    p = polynomial.cleaned(p)
    zeros = polynomial.valuation(p)
    return zeros, p[zeros:]


def _leaving_angle(base: RationalFunction, point: Number, direction: Number) -> float:
    """The limit of the principal argument of base(point + s·direction), as s falls to 0."""
    top, bottom = (
        _split_zeros(tuple(x * direction**k for k, x in enumerate(polynomial.shift(p, point))))[1]
        for p in base[:2]
    )
    angle = _phase(top[0] / bottom[0])
    if abs(angle) < 3:
        return angle
    # For real s, top·conj(bottom) has the argument of the base. Its first term off the axis decides the side.
    for term in polynomial.multiply(top, tuple(x.conjugate() for x in bottom)):
        side = 0 if term.is_real else term.imag_part().sign()
        if side is None:
            raise undecided(f"the path leaves {point} above or below the cut of a power in the weight")
        if side:
            return side * abs(angle)
    return math.pi


def _binomial_series(exponent: Number, ratio: Number, bits: int) -> Series:
    """(1 + ratio·x)^exponent for |ratio| ≤ 1/2.

    From the index n on, each term is at most q = |ratio|·max(1, (n + |exponent|)/(n + 1)) times the last.
    """
    alpha, rho = exponent.ball(bits), ratio.ball(bits)
    with working_precision(bits):
        terms, tolerance = [acb(1)], arb((1, -bits))
        size, reach = alpha.abs_upper(), rho.abs_upper()
        if not reach < 0.7:
            raise undecided("the path keeps clear of a singular point of the weight")
        term, modulus = acb(1), arb(1)  # the modulus is kept apart, as complex balls wrap
        while True:
            n = len(terms)
            factor = rho * (alpha - (n - 1)) / n
            term, modulus = term * factor, modulus * factor.abs_upper()
            if modulus < tolerance and (q := reach * ((n + size) / (n + 1)).max(1)) < 0.9:
                return series_of(terms, modulus / (1 - q))
            terms.append(term)
