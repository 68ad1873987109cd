"""Shared checks and closed forms for the spectral tests."""

from flint import acb, arb
from truth import assert_bounded

HALF_LINE = (0, "inf")


def assert_result(result, truth):
    assert result.certified
    assert_bounded(result.value, result.error, acb(truth), result.digits)


def hermite_function(n, x):
    """The normalized state of -d²/dx² + x², and its derivative."""

    def state(k):
        norm = (arb.pi().sqrt() * 2**k * arb.fac_ui(k)).sqrt()
        return x.hermite_h(k) * (-x * x / 2).exp() / norm

    return state(n), (arb(2 * n).sqrt() * state(n - 1) if n else 0) - x * state(n)


def parabolic_cylinder(nu, z):
    """D_ν(z), from Kummer's function."""
    half = z * z / 2
    even = half.hypgeom_1f1(-nu / 2, 0.5) * ((1 - nu) / 2).rgamma()
    odd = half.hypgeom_1f1((1 - nu) / 2, 1.5) * (-nu / 2).rgamma()
    return acb(2) ** (nu / 2) * (-half / 2).exp() * arb.pi().sqrt() * (even - arb(2).sqrt() * z * odd)
