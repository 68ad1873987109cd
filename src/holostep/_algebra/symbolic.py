"""SymPy expressions as syntax trees, read through their attributes so that SymPy is never imported."""

from collections.abc import Callable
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


def symbolic_tree(expression: Any, name: str, convert: Callable[[Any, str], Number], depth: int = 0) -> Node:
    if depth > MAX_NESTING:
        raise InputError(f"{name} is nested more than {MAX_NESTING} deep")
    if getattr(expression, "is_Poly", False):
        expression = expression.as_expr()
    kind = type(expression).__name__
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
    children = tuple(symbolic_tree(arg, name, convert, depth + 1) for arg in expression.args)
    if kind in _OPERATIONS:
        return Node(_OPERATIONS[kind], None, children, 0)
    return Node("call", kind.lower(), children, 0)
