"""Short text for numbers and polynomials. It parses back unless it holds "…", which marks cut digits."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from flint import acb, arb

from holostep._algebra.lazy import Lazy
from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._errors import PrecisionError

_LONGEST_EXACT_BITS = 100
_LONGEST_FORMULA = 60
_DEEPEST_FORMULA = 6
_SHOWN_DIGITS = 15
_CONSTANT_NAMES = {"pi": "pi", "const_euler": "euler", "const_catalan": "catalan"}
_LATEX_LETTERS = ("pi", "xi", "eta", "rho", "tau", "phi", "theta")
_LATEX_SIGNS = str.maketrans({"*": r"\,", "·": r"\cdot ", "×": r"\times ", "…": r"\ldots ", "±": r"\pm "})


def number_text(number: Number) -> str:
    formula = _formula(number, _DEEPEST_FORMULA)
    if formula is not None and (len(formula) <= _LONGEST_FORMULA or isinstance(number, Exact)):
        return formula
    try:
        ball = number.ball(64)
    except PrecisionError:
        return "(a number that cannot be evaluated)"
    if ball.is_zero():
        return "0"
    parts = [ball.real, ball.imag]
    if not ball.contains(0):
        parts = [None if part.contains(0) else part for part in parts]
    return _complex_text(*("" if part is None or part.is_zero() else _cut_text(part) for part in parts))


def decimal_text(ball: acb, digits: int) -> str:
    """The midpoint to `digits`, with a part that cannot be told from zero as 0."""
    with working_precision(4 * digits):
        parts = (ball.real, ball.imag)
        return ",".join("0" if p.contains(0) else p.mid().str(digits, radius=False, more=True) for p in parts)


def polynomial_text(coefficients: Sequence[Number], variable: str) -> str:
    monomials = ["", variable, *(f"{variable}^{k}" for k in range(2, len(coefficients)))]
    return sum_text([product_text(str(c), monomial) for c, monomial in zip(coefficients, monomials) if c])


def sum_text(terms: Sequence[str]) -> str:
    later = (f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:])
    return terms[0] + "".join(later) if terms else "0"


def product_text(factor: str, other: str) -> str:
    if not other:
        return factor
    return factor[:-1] + other if factor in ("1", "-1") else f"{_bracketed(factor, '+-')}*{other}"


def latex_text(text: str) -> str:
    """The text of an equation, for a notebook."""
    text = re.sub(r"(?<=[0-9…])e([-+][0-9]+)", r"×10^(\1)", text)
    text = re.sub(r"[^\W\d]\w+", _latex_name, text)
    text = re.sub(r"\^(?:([0-9]+)|\(([^()]*)\))", r"^{\1\2}", text)
    text = re.sub(r"([0-9]+)/([0-9]+)(?=\*)", r"\\frac{\1}{\2}", text)
    return re.sub(r"\*(?=[0-9])", "·", text).translate(_LATEX_SIGNS)


def _latex_name(name: re.Match[str]) -> str:
    return rf"\{name[0]} " if name[0] in _LATEX_LETTERS else rf"\mathrm{{{name[0]}}}".replace("_", r"\_")


def _bracketed(text: str, operators: str) -> str:
    """Brackets `text` if one of the operators stands in it outside all brackets."""
    depth = 0
    for before, character in pairwise(text):
        depth += (before == "(") - (before == ")")
        if depth == 0 and character in operators:
            return f"({text})"
    return text


def _complex_text(real: str, imag: str) -> str:
    if not imag:
        return real or "0"
    imag = imag[:-1] + "i" if imag in ("1", "-1") else imag + "*i"
    return real + ("+" if real and not imag.startswith("-") else "") + imag


def _cut_text(ball: arb) -> str:
    with working_precision(64):
        if ball.rel_accuracy_bits() < 8:
            return f"({ball.mid().str(3, radius=False)} ± {ball.rad().str(2, radius=False)})"
        mantissa, mark, exponent = ball.str(_SHOWN_DIGITS, radius=False).partition("e")
    return f"{mantissa}…{mark}{exponent}"


def _rational_text(value: Any) -> str:
    part = Exact(value)
    if part.height <= _LONGEST_EXACT_BITS:
        return str(value) if value else ""
    return _cut_text(part.ball(64).real)


def _formula(number: Number, depth: int) -> str | None:
    if isinstance(number, Exact):
        return _complex_text(_rational_text(number.re), _rational_text(number.im))
    assert isinstance(number, Lazy)
    if depth == 0 or number.op in ("ball", "callable", "polyroot"):
        return None
    args = [text for arg in number.args if (text := _formula(arg, depth - 1)) is not None]
    if len(args) < len(number.args):
        return None
    match number.op:
        case "constant":
            return _CONSTANT_NAMES.get(number.data)
        case "add":
            return sum_text(args)
        case "mul":
            return product_text(args[0], f"({args[1]})" if args[1][0] == "-" else _bracketed(args[1], "+-"))
        case "root" if number.data == 2:
            return f"sqrt({args[0]})"
        case "pow" | "root":
            base = f"({args[0]})" if args[0][0] == "-" else _bracketed(args[0], "+-*/^")
            exponent = f"1/{number.data}" if number.op == "root" else str(number.data)
            return f"{base}^{exponent}" if exponent.isdigit() else f"{base}^({exponent})"
    return f"{number.data or number.op}({args[0]})"
