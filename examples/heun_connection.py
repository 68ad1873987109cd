"""Connection and monodromy matrices of a Heun equation, checked against its exponents."""

import mpmath as mp

import holostep as hs
from holostep.special import heun_g

DIGITS = 30
a, q, alpha, beta, gamma, delta = 3, "1/3", "1/2", "1/5", "4/3", "2/7"

equation = hs.Equation(
    1,
    "G/z + D/(z-1) + (A+B+1-G-D)/(z-a)",
    "(A*B*z - q)/(z*(z-1)*(z-a))",
    parameters={"a": a, "q": q, "A": alpha, "B": beta, "G": gamma, "D": delta},
)
print(*equation.singularities, sep="\n")

connection = equation.transition([0, 1], DIGITS)
print("\nFrom (ψ₊, ψ₋) at 0 to (ψ₊, ψ₋) at 1:", connection, sep="\n")
# Heun's function is ψ₊ at 0. At 1, ψ₊ vanishes and ψ₋ is 1, so its value there is the lower left entry.
print("Heun's function at 1:", heun_g(a, q, alpha, beta, gamma, delta, 1, DIGITS))

base = -1  # all three points lie on one ray from here, so their loops are run from left to right
print("\nThe loop around them all:", equation.plan_monodromy("inf", base, DIGITS), sep="\n")

with mp.workdps(DIGITS + 10):
    product = mp.eye(2)
    for point in equation.singularities:
        product = equation.monodromy(point, base, DIGITS).value * product
    around_all = equation.monodromy("inf", base, DIGITS).value
    print("\nThe product of the three loops misses it by", mp.nstr(mp.norm(product - around_all), 2))
    # The solutions behave like z^-α and z^-β at infinity.
    trace = sum(mp.expjpi(-2 * mp.mpmathify(exponent)) for exponent in (alpha, beta))
    print(
        "Its trace misses exp(-2πiα) + exp(-2πiβ) by",
        mp.nstr(abs(around_all[0, 0] + around_all[1, 1] - trace), 2),
    )
