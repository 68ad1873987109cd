"""Tunnelling in V = (1 - x²)²: the two lowest levels split by an amount that no power of s shows.

The instanton gives ΔE ≈ 16 √(2s/π) exp(-4/3s) (1 - 71s/96 + ...).
"""

import math

from mpmath import mp

import holostep as hs

print(f"{'s':>7}  {'E₀':<22}  {'splitting':<22}  splitting / instanton")
for inverse in (10, 30, 100, 300):
    # The levels share about 4/(3 s ln 10) digits, and the splitting is in those that follow.
    digits = math.ceil(4 * inverse / (3 * math.log(10))) + 20
    well = hs.Schrodinger("(1-x^2)^2", s=f"1/{inverse}")
    even, odd = well.eigenvalue(0, digits), well.eigenvalue(1, digits)
    with mp.workdps(digits + 10):
        s, splitting = mp.mpf(1) / inverse, odd.value - even.value
        assert even.error + odd.error < 1e-16 * splitting
        ratio = splitting / (16 * mp.sqrt(2 * s / mp.pi) * mp.exp(-4 / (3 * s)) * (1 - 71 * s / 96))
    print(
        f"{f'1/{inverse}':>7}  {mp.nstr(even.value, 15):<22}  {mp.nstr(splitting, 15):<22}  {mp.nstr(ratio, 10)}"
    )
