"""Problems that exercise each kind of step, with values from Arb to check them against."""

import mpmath
from flint import acb, arb

import holostep as hs
from holostep._algebra.precision import working_precision

AIRY = hs.Equation(1, 0, "-z")
AI = AIRY.solution(at=0, value="1/(3^(2/3)*gamma(2/3))", derivative="-1/(3^(1/3)*gamma(1/3))")
EXP = hs.Equation(1, 0, -1).solution(at=0, value=1, derivative=1)
BESSEL = hs.Equation("z^2", "z", "z^2").frobenius(at=0, branch="+")


def root_of_two(digits):
    with mpmath.workdps(digits):
        return mpmath.sqrt(2)


def cosine(square=root_of_two):
    """cos(2^(1/4) z), with a coefficient that is as long as the precision and does not pickle."""
    return hs.Equation(1, 0, [lambda digits: square(digits)]).solution(at=0, value=1, derivative=0)


#: name: (call with options, the digits it asks for, the true value)
CASES = {
    "many steps": (lambda **o: EXP.evaluate("1+400*i", 30, steps=40, **o), 30, lambda: acb(1, 400).exp()),
    "several passes": (lambda **o: EXP.evaluate(-90, 900, steps=3, **o), 900, lambda: acb(-90).exp()),
    "one long sum": (lambda **o: EXP.evaluate(3, 60_000, method="direct", **o), 60_000, lambda: acb(3).exp()),
    "callable": (
        lambda **o: cosine().evaluate(9, 1200, steps=3, **o),
        1200,
        lambda: (9 * acb(2).root(4)).cos(),
    ),
    "singular start": (
        lambda **o: BESSEL.evaluate("20+i", 700, steps=4, **o),
        700,
        lambda: acb(20, 1).bessel_j(0),
    ),
    "integral": (lambda **o: EXP.integrate(0, "150*i", 40, **o), 40, lambda: acb(0, 150).exp() - 1),
}


def is_right(result, digits, truth):
    """The bound holds, and is as small as was asked for."""

    def exact(x):
        sign, mantissa, exponent, _ = x._mpf_
        return arb(((-1) ** sign * int(mantissa), int(exponent)))

    with working_precision(4 * digits + 200):
        value, error = acb(exact(result.value.real), exact(result.value.imag)), exact(result.error)
        return abs(value - truth()) <= error and error <= abs(value) * arb(10) ** -digits


def figures(result):
    """Equal bit for bit, unless an input such as gamma(1/3) has been cached at another precision."""
    return result.value, result.error
