"""Gives a syntax tree its value: a number, a rational function, or a linear form in y″, y′ and y."""

import re
from collections.abc import Mapping

from holostep._algebra import polynomial as poly
from holostep._algebra.expansion import Expander, as_constant, constant, height
from holostep._algebra.functions import CONSTANTS, FUNCTIONS
from holostep._algebra.grammar import GREEK_NAMES, Node
from holostep._algebra.number import ONE, ZERO, Number
from holostep._algebra.polynomial import RationalFunction
from holostep._algebra.tokens import Text
from holostep._errors import InputError, PrecisionError

# The coefficient of each derivative, by its order; _FREE keys the term without the unknown function.
Form = dict[int, RationalFunction]
_FREE = -1
_NOTHING = RationalFunction(())
_LONG_NUMBER = re.compile("[0-9]{100,}")
_NOT_FINITE = ("inf", "infinity", "nan", "oo", "zoo")
_NONLINEAR = (
    "the equation is not linear: the unknown function {}; only p2*y'' + p1*y' + p0*y = 0 can be solved"
)


class Evaluator:
    """Evaluates one tree. The one name that is neither a parameter nor a constant is the variable."""

    def __init__(self, text: Text, parameters: Mapping[str, Number]) -> None:
        self._text, self._parameters = text, parameters
        self._expander = Expander()
        self._expander.allowance.grant(4 * sum(map(len, _LONG_NUMBER.findall(text.source))))
        self._expander.allowance.grant(sum(map(height, parameters.values())))
        self._allows_variable = True
        self.variable: str | None = None

    def number(self, tree: Node) -> Number:
        self._allows_variable = False
        value = as_constant(self.rational_function(tree))
        assert value is not None
        return value

    def rational_function(self, tree: Node) -> RationalFunction:
        return self._finished(self._form(tree)[_FREE])

    def linear_form(self, tree: Node) -> list[RationalFunction]:
        form = self._form(tree)
        if self._finished(form.get(_FREE, _NOTHING)).numerator:
            raise self._text.error(
                _free_term(tree).position,
                "the equation is inhomogeneous: every term must have the unknown function "
                "or a derivative of it as a factor",
            )
        return [self._finished(form.get(order, _NOTHING)) for order in (2, 1, 0)]

    def _finished(self, f: RationalFunction) -> RationalFunction:
        return RationalFunction(poly.cleaned(f.numerator), f.denominator, self.variable)

    def _form(self, tree: Node) -> Form:
        values: list[Form] = []
        for node in reversed(_descendants(tree)):
            first = len(values) - len(node.children)
            values[first:] = [self._located(node, values[first:])]
        return values[0]

    def _located(self, node: Node, children: list[Form]) -> Form:
        try:
            return self._combine(node, children)
        except InputError as problem:
            raise self._text.error(node.position, str(problem)) from None
        except PrecisionError as problem:
            if any(value.height == float("inf") for value in self._parameters.values()):
                raise  # an inexact parameter may be the cause, not the text
            raise self._text.error(node.position, str(problem)) from None

    def _combine(self, node: Node, children: list[Form]) -> Form:
        expander = self._expander
        match node.kind:
            case "number":
                return {_FREE: constant(node.value)}
            case "name" | "symbol":
                return {_FREE: self._named(node.value, is_symbol=node.kind == "symbol")}
            case "unknown":
                if children and as_constant(children[0][_FREE]) is not None:
                    raise InputError(
                        f"{node.children[0].value} is both the variable and a parameter; rename one"
                    )
                return {node.value: constant(ONE)}
            case "negative":
                return {k: f._replace(numerator=poly.scale(f.numerator, -1)) for k, f in children[0].items()}
            case "sum":
                total: Form = {}
                for child in children:
                    for order, f in child.items():
                        total[order] = expander.add(total[order], f) if order in total else f
                return total
            case "product":
                product = children[0]
                for child in children[1:]:
                    form, factor = (product, child) if child.keys() == {_FREE} else (child, product)
                    scalar = _scalar(factor, "is multiplied by itself or a derivative")
                    product = {order: expander.multiply(f, scalar) for order, f in form.items()}
                return product
            case "inverse":
                return {_FREE: expander.invert(_scalar(children[0], "stands in a denominator"))}
            case "power":
                return {_FREE: expander.power(*(_scalar(child, "stands in a power") for child in children))}
        return {_FREE: expander.call(node.value, _scalar(children[0], f"stands inside {node.value}"))}

    def _named(self, name: str, is_symbol: bool) -> RationalFunction:
        if name in self._parameters:
            return constant(self._parameters[name])
        if name in CONSTANTS and not is_symbol:
            return constant(CONSTANTS[name]())
        if name != self.variable:
            if not is_symbol:
                self._check_variable_name(name)
            if not self._allows_variable:
                raise InputError(f"the name {name} is unknown, and a number is needed here")
            if self.variable is not None:
                raise InputError(
                    f"of the unknown names {self.variable} and {name}, only one can be the variable; "
                    "give the other a value in `parameters`, or write * if it is a product"
                )
            self.variable = name
        return RationalFunction((ZERO, ONE))

    def _check_variable_name(self, name: str) -> None:
        """Refuses what would be misread if it were taken as the variable."""
        if name.lower() in _NOT_FINITE:
            raise InputError(f"{name} is not a finite number")
        if not name.isidentifier() or len(name) > 50:
            raise InputError("this is neither a number nor a name")
        if len(name) == 1 or name in (*GREEK_NAMES, "zeta", "gamma"):
            return
        for function in FUNCTIONS:
            rest = name.lower().removeprefix(function)
            if len(rest) <= 1 or rest.isdigit():
                raise InputError(
                    f"{function} is a function; write its argument in brackets, as in {function}(2)"
                )
        for known in (*self._parameters, *CONSTANTS):
            for rest in (name.removeprefix(known), name.removesuffix(known)):
                if len(rest) == 1 or rest.isdigit() or rest in CONSTANTS or rest in self._parameters:
                    raise InputError(
                        f"{name} is ambiguous; write {known}*{rest} for a product, or use another name"
                    )


def _scalar(form: Form, offence: str) -> RationalFunction:
    if form.keys() != {_FREE}:
        raise InputError(_NONLINEAR.format(offence))
    return form[_FREE]


def _descendants(tree: Node) -> list[Node]:
    """Parents first and from right to left, without recursion."""
    found, stack = [], [tree]
    while stack:
        found.append(stack.pop())
        stack += found[-1].children
    return found


def _free_term(node: Node) -> Node:
    """A nonzero term without the unknown function, for a message to point at; else the node itself."""
    stack = [node]
    while stack:
        term = stack.pop()
        if term.kind in ("sum", "negative"):
            stack += term.children
        elif term.value != ZERO and all(part.kind != "unknown" for part in _descendants(term)):
            return term
    return node
