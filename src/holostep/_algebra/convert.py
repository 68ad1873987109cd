"""From what users pass to Numbers and polynomials. NumPy and SymPy are recognised without importing them."""

import numbers
import operator
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import Any

import gmpy2
from flint import acb, arb, fmpq, fmpz

from holostep._algebra import balls, functions, limits
from holostep._algebra.evaluation import Evaluator
from holostep._algebra.grammar import parse_equation, parse_expression
from holostep._algebra.lazy import Lazy, midpoint
from holostep._algebra.number import ONE, Exact, Number, dyadic
from holostep._algebra.polynomial import Polynomial, RationalFunction, cleaned
from holostep._algebra.source import Source
from holostep._algebra.symbolic import is_symbolic, symbolic_equation, symbolic_tree
from holostep._algebra.tokens import Text, plain_fraction
from holostep._errors import InputError, PrecisionError

# The constants of mpmath, by their `name`.
_MPMATH_FORMULAS = {
    "pi": "pi",
    "e = exp(1)": "e",
    "Euler's constant": "euler",
    "Catalan's constant": "catalan",
    "ln(2)": "log(2)",
    "ln(10)": "log(10)",
    "Golden ratio phi": "(1+sqrt(5))/2",
    "Apery's constant": "zeta(3)",
    "1 deg = pi / 180": "pi/180",
}
_MPMATH_METHODS = {"Khinchin's constant": "const_khinchin", "Glaisher's constant": "const_glaisher"}
_SECOND_CALL_BITS = 100


def to_number(value: Any, name: str, parameters: Mapping[str, Any] | None = None) -> Number:
    """`name` is what messages call the value."""
    if type(value) is int:
        return Exact(value)
    if isinstance(value, Number):
        return value
    if isinstance(value, str):
        fraction = plain_fraction(value)
        if fraction is not None:
            return Exact(fraction)
        text, known = Text(value, name), to_parameters(parameters)
        return Evaluator(text, known).number(parse_expression(text, known))
    if isinstance(value, float):
        return Exact(_ratio(value, name))
    if hasattr(value, "_as_number"):
        return value._as_number()
    if hasattr(value, "_as_ball"):
        return from_ball(value._as_ball(), name)
    if is_symbolic(value):
        return Evaluator(Text("", name), to_parameters(parameters)).number(
            symbolic_tree(value, name, to_number)
        )
    return _from_numeric(value, name)


def _from_numeric(value: Any, name: str) -> Number:
    if isinstance(value, type):
        raise _not_a_number(value, name)
    if type(value).__module__.startswith("mpmath") and hasattr(value, "func"):
        return _from_mpmath_constant(value, name)
    if isinstance(value, (arb, acb)):
        return from_ball(value, name)
    if hasattr(value, "_mpi_") or hasattr(value, "_mpci_"):
        return _from_interval(value, name)
    if isinstance(value, (gmpy2.mpfr, gmpy2.mpc)):
        return Exact(*(_from_mpfr(part, name) for part in (value.real, value.imag)))
    if isinstance(value, (fmpz, fmpq)):
        return Exact(gmpy2.mpq(int(value.numerator), int(value.denominator)))
    if hasattr(value, "_mpf_"):
        return Exact(_from_mpf(value._mpf_, name))
    if hasattr(value, "_mpc_"):
        return Exact(*(_from_mpf(part, name) for part in value._mpc_))
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise _not_finite(name)
        return to_number(str(value), name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Exact(gmpy2.mpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        return Exact(_ratio(value.real, name), _ratio(value.imag, name))
    if getattr(value, "shape", None) == () and getattr(value, "ndim", None) == 0 and value[()] is not value:
        return _from_array_element(value[()], name)
    if callable(value):
        source = Source(value, name, to_number)
        return Lazy("callable", (), source, source.is_real)
    raise _not_a_number(value, name)


def _from_array_element(element: Any, name: str) -> Number:
    if hasattr(element, "shape") and not isinstance(element, (numbers.Complex, str)):
        raise _not_a_number(element, name)
    return to_number(element, name)


def _not_a_number(value: Any, name: str) -> InputError:
    kind = "None" if value is None else f"a {type(value).__name__}"
    return InputError(f'{name} must be a number, or text such as "1/3+2i", not {kind}')


def _not_finite(name: str) -> InputError:
    return InputError(f"{name} is NaN or infinite; give a finite number")


def _ratio(value: Any, name: str) -> Any:
    try:
        return gmpy2.mpq(*value.as_integer_ratio())
    except (ValueError, OverflowError):
        raise _not_finite(name) from None
    except AttributeError:
        raise _not_a_number(value, name) from None


def _check_exponent(exponent: int, name: str) -> None:
    if abs(exponent) > limits.MAX_BINARY_EXPONENT:
        raise InputError(
            f"{name} has a binary exponent beyond ±{limits.MAX_BINARY_EXPONENT}; rescale the problem"
        )


def _from_mpf(parts: tuple[Any, ...], name: str) -> Any:
    negative, mantissa, exponent, _ = parts
    if not mantissa and exponent:
        raise _not_finite(name)
    _check_exponent(exponent, name)
    return dyadic(-mantissa if negative else mantissa, int(exponent))


def _from_mpfr(value: Any, name: str) -> Any:
    if not gmpy2.is_finite(value):
        raise _not_finite(name)
    mantissa, exponent = value.as_mantissa_exp()
    return _from_mpf((0, mantissa, exponent if mantissa else 0, 0), name)


def _from_mpmath_constant(value: Any, name: str) -> Number:
    if value.name in _MPMATH_FORMULAS:
        return to_number(_MPMATH_FORMULAS[value.name], name)
    if plain_fraction(value.name) is not None:
        return to_number(value.name, name)
    if value.name in _MPMATH_METHODS:
        return functions.constant(_MPMATH_METHODS[value.name])
    raise InputError(
        f"{name}: mpmath's constant ({value.name}) has no proved value here; pass a callable f(digits)"
    )


def _from_interval(value: Any, name: str) -> Number:
    parts = []
    for ends in value._mpci_ if hasattr(value, "_mpci_") else (value._mpi_,):
        low, high = (_from_mpf(end, name) for end in ends)
        centre = Exact((low + high) / 2)
        parts.append(arb(centre.ball(int(centre.height) + 1).real, Exact((high - low) / 2).ball(30).real))
    return from_ball(acb(*parts), name)


def from_ball(ball: acb | arb, name: str = "a ball") -> Number:
    """Exact if the radius is zero, else uncertain."""
    ball = acb(ball)
    if not ball.is_finite():
        raise _not_finite(name)
    data = balls.pack(ball)
    for exponent in data[1::2]:
        _check_exponent(exponent, name)
    return midpoint(ball) if ball.is_exact() else Lazy("ball", (), data, ball.imag.is_zero())


def int_if_whole(value: Any) -> Any:
    """An int for 1e3 and for the integers of NumPy, gmpy2 and SymPy. Anything else is left for a check to refuse."""
    if isinstance(value, bool):
        return value
    try:
        return int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        return value


def check_digits(digits: Any) -> int:
    whole = int_if_whole(digits)
    if type(whole) is not int:
        shown = digits if isinstance(digits, float) or digits is None else f"a {type(digits).__name__}"
        raise InputError(f"digits must be a whole number, such as 50, not {shown}")
    if not 1 <= whole <= limits.MAX_DIGITS:
        raise InputError(f"digits must be at least 1 and at most {limits.MAX_DIGITS:,}, not {Exact(whole)}")
    return whole


def to_parameters(parameters: Mapping[str, Any] | None) -> dict[str, Number]:
    if parameters is None:
        return {}
    if not isinstance(parameters, Mapping):
        raise InputError('parameters must map names to numbers, as in {"E": "1.06"}')
    known = {}
    for key, value in parameters.items():
        name = getattr(key, "name", None) if is_symbolic(key) else key
        if not isinstance(name, str) or not name:
            raise InputError(f'parameters must have names such as "E" as keys, not a {type(key).__name__}')
        known[name] = to_number(value, f"the parameter {name}")
    return known


def _is_list(value: Any) -> bool:
    if isinstance(value, (list, tuple, range)):
        return True
    return not isinstance(value, (str, bytes, Mapping, Set)) and getattr(value, "ndim", 0) == 1


def to_rational_function(
    value: Any, name: str, parameters: Mapping[str, Any] | None = None
) -> RationalFunction:
    """From a number, a list with the constant term first, text in one variable, or a SymPy expression."""
    if isinstance(value, RationalFunction):
        return value
    if isinstance(value, str):
        text, known = Text(value, name), to_parameters(parameters)
        return Evaluator(text, known).rational_function(parse_expression(text, known))
    if is_symbolic(value):
        tree = symbolic_tree(value, name, to_number)
        return Evaluator(Text("", name), to_parameters(parameters)).rational_function(tree)
    if _is_list(value):
        if len(value) > limits.MAX_DEGREE + 1:
            raise InputError(f"{name} has a degree above the limit of {limits.MAX_DEGREE}")
        known = to_parameters(parameters)
        return RationalFunction(cleaned([to_number(c, f"{name}[{k}]", known) for k, c in enumerate(value)]))
    if type(value).__module__.startswith("numpy") and callable(value):
        raise InputError(
            f"{name}: give a NumPy polynomial as a list of coefficients, the constant term first"
        )
    return RationalFunction(cleaned([_constant_coefficient(value, name)]))


def _constant_coefficient(value: Any, name: str) -> Number:
    """A callable is asked twice, which exposes one that was meant as a function of the variable."""
    try:
        number = to_number(value, name)
        if isinstance(number, Lazy) and number.op == "callable":
            number.ball(_SECOND_CALL_BITS)
    except PrecisionError as error:
        raise PrecisionError(
            f'{error}. A callable stands for one number: give a function of the variable as text, such as "z^2 - 1"'
        ) from None
    return number


def to_polynomial(value: Any, name: str, parameters: Mapping[str, Any] | None = None) -> Polynomial:
    numerator, denominator, _ = to_rational_function(value, name, parameters)
    if denominator != (ONE,):
        raise InputError(f"{name} must be a polynomial, but its variable stands in a denominator")
    return numerator


def to_linear_form(
    equation: Any, parameters: Mapping[str, Any] | None = None
) -> tuple[list[RationalFunction], str | None]:
    """The coefficients of y″, y′ and y in an equation, as text or from SymPy, and the name of its variable."""
    name, known = "the equation", to_parameters(parameters)
    if isinstance(equation, str):
        text = Text(equation, name)
        tree = parse_equation(text, known)
    elif is_symbolic(equation):
        text, tree = Text("", name), symbolic_equation(equation, name, to_number)
    else:
        raise InputError(f"{name} must be text such as \"y'' = z*y\", not a {type(equation).__name__}")
    evaluator = Evaluator(text, known)
    return evaluator.linear_form(tree), evaluator.variable
