"""Draws the four pictures of docs/pictures.md.

python examples/pictures.py docs/figures     # with no folder, they go to a new temporary one
"""

import sys
import tempfile
from pathlib import Path

import holostep as hs

folder = Path(sys.argv[1] if sys.argv[1:] else tempfile.mkdtemp(prefix="holostep-pictures-"))
folder.mkdir(parents=True, exist_ok=True)

heun = hs.Equation.parse("y'' + (1/(2z) + 1/(3(z-1)) + 1/(4(z-2-i)))*y' + (z-3)/(z(z-1)(z-2-i))*y = 0")
airy = hs.Equation.parse("y'' = z*y").solution(at=0, value=1, derivative=0)
shifted = hs.Equation.parse("y'' = (z - pi)*y").solution(at=0, value=1, derivative=0)
double_well = hs.Equation.parse("y'' = (z^2 - 25)^2*y")

figures = {
    "path": hs.plot.path(heun.frobenius(at=0).plan("3+i/2", 50, via=["1+i/2", "2+3i/2"])),
    "solution": hs.plot.solution(airy, "-20+i/2"),
    "coefficients": hs.plot.coefficients(double_well.estimate(at=0, branch="-"), 120),
    "cost": hs.plot.cost(shifted.compare(-300, 50, steps=[2**k for k in range(1, 10)])),
}
for name, figure in figures.items():
    figure.savefig(folder / f"{name}.png", dpi=100)
    print(folder / f"{name}.png")
