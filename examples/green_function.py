"""Green functions: a check against a closed form, a local density of states, and a determinant."""

from mpmath import mp

import holostep as hs

mp.dps = 50

# For V = x², G = Γ(-ν) D_ν(-√2 x<) D_ν(√2 x>)/(2√π) with ν = (E - 1)/2.
kernel = hs.Schrodinger("x^2").green("2+3i", -1, 2, 40)
nu = (mp.mpc(2, 3) - 1) / 2
exact = mp.gamma(-nu) * mp.pcfd(nu, mp.sqrt(2)) * mp.pcfd(nu, 2 * mp.sqrt(2)) / (2 * mp.sqrt(mp.pi))
print(f"G(-1, 2) = {kernel}")
assert abs(kernel.value - exact) <= kernel.error + 1e-48

# Im G(x, x)/π is the local density of states, with each level broadened by Im E.
quartic, points = hs.Schrodinger("x^4"), ["0", "0.5", "1", "1.5", "2"]
print("\n    E  " + "".join(f"x = {x:<8}" for x in points))
for energy in ("1.06", "2.5", "3.8"):
    grid = quartic.green_grid(f"{energy} + i/10", points, points, 15)
    print(
        f"{energy:>5}  "
        + "".join(f"{float(grid[k][k].value.imag / mp.pi):<12.6f}" for k in range(len(points)))
    )

# Gel'fand and Yaglom: det(-d²/dx² + m²)/det(-d²/dx²) = sinh(mL)/(mL) on [0, L].
ratio = hs.Schrodinger(9, domain=(0, 2)).determinant_ratio(hs.Schrodinger(0, domain=(0, 2)), 40)
print(f"\nsinh(6)/6 = {ratio}")
assert abs(ratio.value - mp.sinh(6) / 6) <= ratio.error + 1e-47
