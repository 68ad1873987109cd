"""SymPy expressions as syntax trees, read through their attributes so that SymPy is never imported."""

from collections.abc import Callable, Iterator
from typing import Any

from gmpy2 import mpq

from holostep._algebra.functions import FUNCTIONS
from holostep._algebra.grammar import Node
from holostep._algebra.limits import MAX_NESTING
from holostep._algebra.number import Exact, Number
from holostep._errors import InputError

_CONSTANTS = {
    "ImaginaryUnit": "i",
    "Pi": "pi",
    "Exp1": "e",
    "EulerGamma": "euler",
    "Catalan": "catalan",
    "GoldenRatio": "(1+sqrt(5))/2",
}
_OPERATIONS = {"Add": "sum", "Mul": "product", "Pow": "power"}


class _BinaryFloat:
    def __init__(self, parts: tuple[Any, ...]) -> None:
        self._mpf_ = parts


def is_symbolic(value: Any) -> bool:
    return hasattr(value, "free_symbols") and hasattr(value, "is_Atom") and not isinstance(value, type)


def symbolic_equation(equation: Any, name: str, convert: Callable[[Any, str], Number]) -> Node:
    """The left side minus the right side of an Eq, or an expression that is to vanish."""
    expression = (equation.lhs - equation.rhs if getattr(equation, "is_Equality", False) else equation).doit()
    unknowns = {part for part in _parts(expression) if type(type(part)).__name__ == "UndefinedFunction"}
    if len(unknowns) != 1:
        raise InputError(f"{name} must hold one unknown function such as y(x), not {len(unknowns)}")
    (unknown,) = unknowns
    if len(unknown.args) != 1 or not unknown.args[0].is_Symbol:
        raise InputError(f"{name}: the argument of {unknown.func} can only be the variable")
    return symbolic_tree(expression, name, convert, unknown)


def _parts(expression: Any) -> Iterator[Any]:
    stack = [expression]
    while stack:
        yield (part := stack.pop())
        stack += part.args


def _derivative(expression: Any, name: str, unknown: Any) -> Node:
    order = 0 if expression == unknown else int(expression.derivative_count)
    if order > 2:
        raise InputError(f"{name} has a derivative of order {order}; it must be of second order")
    return Node("unknown", order, (Node("symbol", unknown.args[0].name, (), 0),), 0)


def symbolic_tree(
    expression: Any, name: str, convert: Callable[[Any, str], Number], unknown: Any = None, depth: int = 0
) -> Node:
    if depth > MAX_NESTING:
        raise InputError(f"{name} is nested more than {MAX_NESTING} deep")
    if getattr(expression, "is_Poly", False):
        expression = expression.as_expr()
    kind = type(expression).__name__
    if unknown is not None and (
        expression == unknown
        or (kind == "Derivative" and expression.expr == unknown and expression.derivative_count.is_Integer)
    ):
        return _derivative(expression, name, unknown)
    if getattr(expression, "is_Rational", False):
        return Node("number", Exact(mpq(int(expression.p), int(expression.q))), (), 0)
    if kind == "Float":
        return Node("number", convert(_BinaryFloat(expression._mpf_), name), (), 0)
    if kind in _CONSTANTS:
        return Node("number", convert(_CONSTANTS[kind], name), (), 0)
    if getattr(expression, "is_Symbol", False):
        return Node("symbol", expression.name, (), 0)
    if kind in ("NaN", "Infinity", "NegativeInfinity", "ComplexInfinity"):
        raise InputError(f"{name} is NaN or infinite; give a finite number")
    # A user's own Function("gamma") is no gamma function.
    builtin = str(type(expression).__module__).startswith("sympy.functions")
    if kind not in _OPERATIONS and not (builtin and kind.lower() in FUNCTIONS and len(expression.args) == 1):
        raise InputError(
            f"{name}: SymPy's {kind} is not understood; for a constant, pass the callable lambda digits: "
            "expression.evalf(digits)"
        )
    children = tuple(symbolic_tree(arg, name, convert, unknown, depth + 1) for arg in expression.args)
    if kind in _OPERATIONS:
        return Node(_OPERATIONS[kind], None, children, 0)
    return Node("call", kind.lower(), children, 0)
