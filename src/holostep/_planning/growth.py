"""How much the solutions grow along one step, by WKB. It sets the absolute accuracy that the sums need."""

import math
from functools import lru_cache

from holostep._planning.wkb import LocalExponents


def log_growth(
    exponents: LocalExponents, stride: int, u: float, direction: complex, nodes: int
) -> tuple[float, float]:
    """Natural logarithms of the size at t = e^u·direction of the solutions that grow most and least.

    Both err low: the first follows one root, and so misses what a turning point reflects, and the second takes
    the smaller root at every point.
    """
    ray = direction**stride
    radii, weights = _rule(nodes, stride)
    means, roots = exponents.at(u, [ray * r for r in radii])
    drift = split = widest = 0.0
    before = roots[0]
    for weight, mean, root in zip(weights, means, roots):
        before = -root if root.real * before.real + root.imag * before.imag < 0 else root
        drift += weight * mean.real
        split += weight * before.real
        widest += weight * root.real
    # At the centre the two exponents are 0 and -δ, and each solution is measured from its own power of t.
    gap = 2 * exponents.central_mean
    drift -= max(0.0, math.log((abs(before) ** 2 + 0.25) / (gap * gap / 4 + 0.25)) / 4)  # the prefactor
    return drift + abs(split) - max(gap, 0.0) * sum(weights), drift - widest - min(gap, 0.0) * sum(weights)


@lru_cache(maxsize=256)
def _rule(nodes: int, stride: int) -> tuple[list[float], list[float]]:
    """The midpoint rule for ∫ dr/r in s = √r, which removes the singularity at the centre."""
    points = [(k + 0.5) / nodes for k in range(nodes)]
    return [s ** (2 * stride) for s in points], [2 / (s * nodes) for s in points]
