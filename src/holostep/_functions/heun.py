"""Heun's function and the confluent Heun function: the solutions that are regular and 1 at z = 0."""

import time
from typing import Any, Unpack

from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.number import ONE, ZERO, Number, undecided
from holostep._algebra.operator import Operator
from holostep._algebra.polynomial import Polynomial
from holostep._continuation.evaluate import evaluate
from holostep._errors import InputError
from holostep._execution.job import Job, Options
from holostep._functions.value import FunctionValue
from holostep._planning.detours import route_on_hand
from holostep._results import Result, stats_of
from holostep._series.start import Frobenius

_RIGHT_HAND = -1  # the side of a ray from which anticlockwise motion reaches it


def heun_g(
    a: Any,
    q: Any,
    alpha: Any,
    beta: Any,
    gamma: Any,
    delta: Any,
    z: Any,
    digits: int,
    **options: Unpack[Options],
) -> Result:
    """Hℓ(a, q; α, β, γ, δ; z): the solution with w(0) = 1 of

        w″ + (γ/z + δ/(z - 1) + ε/(z - a)) w′ + (αβz - q)/(z(z - 1)(z - a)) w = 0,  ε = α + β + 1 - γ - δ.

    The cuts run from 1 and from a straight away from 0. A cut belongs to its clockwise side, so the one
    along z > 1 is reached from below. The result also has `derivative`, except at z = 1 and z = a.

    >>> from holostep.special import heun_g
    >>> print(heun_g("6/5", "9/10", "-7/5", "3/25", "3/100", "-1/5", "1/10", 20))
    3.5690849626566721289
    """
    a, q, alpha, beta, gamma, delta = _numbers(a=a, q=q, alpha=alpha, beta=beta, gamma=gamma, delta=delta)
    vanishes = a.is_zero()
    if vanishes is None:
        raise undecided("a is zero")
    if vanishes:
        raise InputError("a is zero, so two singular points meet where the function is defined. Give a ≠ 0.")
    total = alpha + beta + 1  # γ + δ + ε
    p2 = (ZERO, a, -1 - a, ONE)
    p1 = (gamma * a, delta - total - a * (gamma + delta), total)
    return _regular_solution(p2, p1, (-q, alpha * beta), gamma, z, digits, options)


def heun_c(
    q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any, z: Any, digits: int, **options: Unpack[Options]
) -> Result:
    """The confluent Heun function: the solution with w(0) = 1 of

        w″ + (γ/z + δ/(z - 1) + ε) w′ + (αz - q)/(z(z - 1)) w = 0.

    The cut z > 1 is reached from below. The result also has `derivative`, except at z = 1.

    >>> from holostep.special import heun_c
    >>> print(heun_c("9/10", "-7/5", "3/25", "3/100", "-1/5", "1/10", 20))
    0.26449228718001586011
    """
    q, alpha, gamma, delta, epsilon = _numbers(q=q, alpha=alpha, gamma=gamma, delta=delta, epsilon=epsilon)
    p1 = (-gamma, gamma + delta - epsilon, epsilon)
    return _regular_solution((ZERO, -ONE, ONE), p1, (-q, alpha), gamma, z, digits, options)


def _numbers(**given: Any) -> list[Number]:
    return [to_number(value, name) for name, value in given.items()]


def _regular_solution(
    p2: Polynomial, p1: Polynomial, p0: Polynomial, gamma: Number, z: Any, digits: int, options: Options
) -> Result:
    """The exponents at 0 are 0 and 1 - γ."""
    began, digits, z = time.perf_counter(), check_digits(digits), to_number(z, "z")
    if (gamma - 1).sign() != 1 and (whole := gamma.as_integer()) is not None and whole <= 0:
        raise InputError(
            f"gamma is {whole}, and the function is not defined for gamma = 0, -1, -2, ... "
            "Use Equation.frobenius for the solutions of that equation, one of which may hold a logarithm."
        )
    operator = Operator.from_coefficients(p2, p1, p0)
    origin = operator.singularity_at(ZERO)
    assert origin is not None and origin.exponents is not None
    start = Frobenius(ZERO, "-" if origin.exponents[0].is_zero() is False else "+")
    vertices = route_on_hand(operator, ZERO, z, _RIGHT_HAND)
    value_only = operator.singularity_at(z) not in (None, origin)
    problem = {"task": "heun", "equation": operator, "path": vertices, "digits": digits}
    with Job(**options).running(lambda: problem) as job:
        found = evaluate(operator, start, vertices, digits, job, value_only=value_only)
    stats = stats_of(found.effort, time.perf_counter() - began, found.passes)
    if value_only:
        return Result(found.value, digits, stats=stats)
    return FunctionValue(found.value, found.derivative, digits, stats=stats)
