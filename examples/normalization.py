"""A normalization integral two ways: from the series, and by the trapezoidal rule on many points.

ψ = (2x² - 1) exp(-x²/2) is the second excited state of the harmonic oscillator, and ∫ψ² = 2√π.
"""

from fractions import Fraction

from mpmath import mp

import holostep as hs

DIGITS = 50
EDGE = 12  # beyond it, ψ² is below 10⁻⁵⁷

mp.dps = DIGITS + 10
psi = hs.Equation.parse("y'' + (5 - x^2)*y = 0").solution(at=0, value=-1, derivative=0)
exact = 2 * mp.sqrt(mp.pi)

series = psi.integrate(-EDGE, EDGE, DIGITS, times=psi)
print(f"2√π          {mp.nstr(exact, DIGITS)}")
print(f"series       {series}   proved to {mp.nstr(series.error, 2)} on [-{EDGE}, {EDGE}]")
assert mp.almosteq(series.value, exact, mp.mpf(10) ** -DIGITS)

# For a smooth integrand that dies out at both ends, halving the spacing gives about four times the digits.
for per_unit in (1, 2, 4):
    points = [Fraction(k, per_unit) for k in range(-EDGE * per_unit, EDGE * per_unit + 1)]
    squares = [result.value**2 for result in psi.evaluate_many(points, DIGITS + 2)]
    trapezoid = (mp.fsum(squares) - (squares[0] + squares[-1]) / 2) / per_unit
    print(
        f"{len(points):3} points   {mp.nstr(trapezoid, DIGITS)}   off by {mp.nstr(abs(trapezoid - exact), 2)}"
    )
assert mp.almosteq(trapezoid, series.value, mp.mpf(10) ** -DIGITS)
