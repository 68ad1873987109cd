"""Constants, roots, powers and named functions of numbers, on their principal branches."""

from collections.abc import Callable
from functools import partial

import gmpy2

from holostep._algebra.lazy import Lazy, exact_and_rest
from holostep._algebra.number import ONE, ZERO, Exact, I, Number
from holostep._errors import InputError

_MAX_ROOT_INDEX = 360  # above this, x^(p/q) is exp(p/q·log x)
_MAX_EXACT_FACTORIAL = 20_000


def constant(method: str) -> Lazy:
    return Lazy("constant", (), method, True)


PI = constant("pi")


def _real_if_proved(x: Number) -> Number:
    """A ball across a branch cut never shrinks, so a number on the real axis must be known as such."""
    if not x.is_real and isinstance(x, Lazy) and x.ball(8).imag.contains(0) and x.imag_part().is_zero():
        x = x.real_part()
    return ZERO if x.is_zero() else x


def _is_positive(x: Number) -> bool:
    return x.is_real and x.sign() == 1


def _rational_root(value: gmpy2.mpq, index: int) -> gmpy2.mpq | None:
    (top, top_exact), (bottom, bottom_exact) = (gmpy2.iroot(n, index) for n in value.as_integer_ratio())
    return gmpy2.mpq(top, bottom) if top_exact and bottom_exact else None


def _exact_root(x: Exact, index: int) -> Exact | None:
    if not x.im and x.re >= 0:
        real = _rational_root(x.re, index)
        return None if real is None else Exact(real)
    if index != 2 or not x.im:
        return None
    modulus = _rational_root(x.re**2 + x.im**2, 2)
    real = None if modulus is None else _rational_root((modulus + x.re) / 2, 2)
    return None if real is None else Exact(real, x.im / (2 * real))


def root(x: Number, index: int) -> Number:
    x = _real_if_proved(x)
    if index == 1:
        return x
    if isinstance(x, Exact) and (found := _exact_root(x, index)) is not None:
        return found
    if index == 2 and x.is_real and x.sign() == -1:
        return I * root(-x, 2)
    return Lazy("root", (x,), index, _is_positive(x))


def power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, Lazy) and not exponent.uncertain and exponent.ball(32).contains_integer():
        nearest = exponent.rounded(-2).rounded(0)
        exponent = nearest if (exponent - nearest).is_zero() else exponent
    if exponent and base.is_zero():
        if exponent.sign() != 1:
            raise InputError("division by zero")
        return ZERO
    if isinstance(exponent, Exact) and exponent.is_real and exponent.re.denominator <= _MAX_ROOT_INDEX:
        return root(base, int(exponent.re.denominator)) ** int(exponent.re.numerator)
    return exp(exponent * log(base))


def _function(method: str, x: Number, is_real: bool) -> Number:
    return Lazy("function", (x,), method, is_real)


def _half_turns(angle: Number) -> Number | None:
    """exp(i·angle) as an algebraic number, if the angle is a simple rational multiple of π."""
    factor, core = exact_and_rest(angle, "mul")
    assert isinstance(factor, Exact)
    if not factor or (core == PI and factor.is_real and factor.re.denominator <= _MAX_ROOT_INDEX):
        return power(-ONE, Exact(factor.re % 2))
    return None


def exp(x: Number) -> Number:
    return _half_turns(x / I) or _function("exp", x, x.is_real)


def log(x: Number) -> Number:
    x = _real_if_proved(x)
    if not x:
        raise InputError("the logarithm of zero is not finite")
    if x.is_real and x.sign() == -1:
        return log(-x) + I * PI
    if isinstance(x, Exact) and not x.re:
        return log(absolute(x)) + I * PI * x.imag_part().sign() / 2
    if isinstance(x, Lazy) and x.op == "function" and x.data == "exp" and x.is_real:
        return x.args[0]
    return ZERO if x == 1 else _function("log", x, _is_positive(x))


def sin(x: Number) -> Number:
    turn = _half_turns(x)
    return _function("sin", x, x.is_real) if turn is None else turn.imag_part()


def cos(x: Number) -> Number:
    turn = _half_turns(x)
    return _function("cos", x, x.is_real) if turn is None else turn.real_part()


def _refuse_pole(at_pole: bool | None) -> None:
    if at_pole:
        raise InputError("the function has a pole there, and its value is not finite")


def tan(x: Number) -> Number:
    _refuse_pole(cos(x).is_zero())
    return sin(x) / cos(x)


def gamma(x: Number) -> Number:
    x = _real_if_proved(x)
    whole = x.as_integer() if isinstance(x, Exact) else None
    if whole is not None and whole <= _MAX_EXACT_FACTORIAL:
        _refuse_pole(whole <= 0)
        return Exact(gmpy2.fac(whole - 1))
    return _function("gamma", x, x.is_real)


def zeta(x: Number) -> Number:
    _refuse_pole((x - 1).is_zero())
    return _function("zeta", x, x.is_real)


def absolute(x: Number) -> Number:
    sign = x.sign() if x.is_real else None
    return (x.real_part() ** 2 + x.imag_part() ** 2).sqrt() if sign is None else x * sign


def _odd(method: str, x: Number) -> Number:
    """A function that is real on the whole real axis and vanishes at 0."""
    return _function(method, x, x.is_real) if x else ZERO


def atan(x: Number) -> Number:
    _refuse_pole((x * x + 1).is_zero())
    y = x.imag_part()
    if x.real_part().is_zero() and _is_positive(y * y - 1):  # on the cut, where a ball would straddle it
        return PI * (y / absolute(y)) / 2 + I * log((y + 1) / (y - 1)) / 2
    return PI * x / 4 if x in (ONE, -ONE) else _odd("atan", x)


def asin(x: Number) -> Number:
    x = _real_if_proved(x)
    if x in (ZERO, ONE, -ONE):
        return PI * x / 2
    if _is_positive(x * x - 1) and x.is_real:  # on the cut
        return (PI / 2 - I * log(absolute(x) + root(x * x - 1, 2))) * (x / absolute(x))
    return _function("asin", x, x.is_real and _is_positive(1 - x * x))


FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    "sqrt": partial(root, index=2),
    "exp": exp,
    "log": log,
    "ln": log,
    "sin": sin,
    "cos": cos,
    "tan": tan,
    "sinh": partial(_odd, "sinh"),
    "cosh": lambda x: _function("cosh", x, x.is_real) if x else ONE,
    "tanh": partial(_odd, "tanh"),
    "asin": asin,
    "acos": lambda x: PI / 2 - asin(x),
    "atan": atan,
    "gamma": gamma,
    "factorial": lambda x: gamma(x + 1),
    "zeta": zeta,
    "erf": partial(_odd, "erf"),
    "abs": absolute,
    "re": lambda x: x.real_part(),
    "im": lambda x: x.imag_part(),
    "conj": lambda x: x.conjugate(),
}
FUNCTIONS |= {"arc" + name: FUNCTIONS["a" + name] for name in ("sin", "cos", "tan")}
FUNCTIONS["conjugate"] = FUNCTIONS["conj"]

CONSTANTS: dict[str, Callable[[], Number]] = {
    **dict.fromkeys(("i", "j", "I"), lambda: I),
    **dict.fromkeys(("pi", "Pi", "π"), lambda: PI),
    **dict.fromkeys(("euler", "EulerGamma"), partial(constant, "const_euler")),
    **dict.fromkeys(("catalan", "Catalan"), partial(constant, "const_catalan")),
    "e": partial(exp, ONE),
}
