"""The quartic oscillator -ψ″ + x⁴ψ = Eψ: levels, a normalized state, and the virial theorem."""

from mpmath import mp

import holostep as hs

DIGITS = 60

mp.dps = DIGITS + 10
quartic = hs.Schrodinger("x^4")

for n in (0, 1, 2, 10, 100):
    print(f"E{n:<4}{quartic.eigenvalue(n, DIGITS)}")

ground = quartic.eigenstate(0, DIGITS)
points = [0, 1, 5, 10]
print()
for x, result in zip(points, ground.evaluate_many(points, 20)):
    print(f"ψ({x}) = {mp.nstr(result.value, 20)}")

# The kinetic energy is twice the potential one, so E = 3⟨x⁴⟩.
potential = ground.expectation("x^4")
print(f"\n3⟨x⁴⟩ {mp.nstr(3 * potential.value, DIGITS)}")
assert abs(3 * potential.value - ground.energy.value) <= 3 * potential.error + ground.energy.error
