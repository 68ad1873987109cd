"""The bounds at coarse tolerances, where the truncation error is most of the radius."""

import pytest
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st
from many.many_support import airy, ball, bessel, precisely, sine

from holostep._algebra.convert import to_number
from holostep._algebra.number import ONE, ZERO, Exact
from holostep._continuation.integrals.weight import Branch, to_weight
from holostep._series.expansion import (
    OrdinaryExpansion,
    SingularExpansion,
    combined,
    local_solutions,
    series_of,
)
from holostep._series.quadrature import ordinary_integral, singular_integral
from holostep._series.start import Basis, Frobenius

BITS = 300
tolerances = st.integers(-60, -4)
in_the_disc = st.complex_numbers(min_magnitude=1e-6, max_magnitude=0.999)


def number(value):
    return to_number(value, "value")


@given(in_the_disc, tolerances, st.sampled_from([0, -2, "1+i"]))
def test_an_ordinary_expansion_holds_on_its_whole_disc(x, tolerance, place):
    centre, radius = number(place), Exact(3)
    point = centre + radius * number(x)
    with precisely(30):
        values, truth = ball(centre).airy()[:2], ball(point).airy()[:2]
    basis = local_solutions(airy()._operator, Basis(centre), radius, tolerance)
    expansion = OrdinaryExpansion(combined(basis, values, radius, BITS), centre, radius, BITS, point.is_real)
    for found, expected in zip(expansion.values([point])[0], truth):
        assert found.contains(expected)
        assert found.rad() < 2.0 ** (tolerance + 6)


@given(in_the_disc, tolerances)
def test_a_logarithmic_expansion_holds_on_its_whole_disc(x, tolerance):
    radius, offset = Exact(4), 4 * number(x)
    (branch,) = local_solutions(bessel(0)._operator, Frobenius(ZERO, "-"), radius, tolerance)
    with precisely(30):
        z, shift = ball(offset), arb(2).log() - arb.const_euler()
        value, slope = (arb.pi() / 2 * z.bessel_y(n) + shift * z.bessel_j(n) for n in (0, 1))
        found = SingularExpansion(branch, radius, BITS, offset.is_real).at(offset, float(z.arg()))
        assert found[0].contains(value)
        assert found[1].contains(-slope)


@given(tolerances)
def test_the_integral_of_a_product_holds(tolerance):
    radius = Exact(5)
    cosine, fifth_of_sine = (
        f.series[0] for f in local_solutions(sine()._operator, Basis(ZERO), radius, tolerance)
    )
    with precisely(30):
        found = ordinary_integral(cosine.times(fifth_of_sine), Exact(-2), radius, radius, BITS)
        assert found.contains(acb(arb(5).sin() ** 2 - arb(2).sin() ** 2) / 10)


@pytest.mark.parametrize("centre", [0, "1/2", "1+i"])
def test_the_norm_of_a_series_bounds_its_terms(centre):
    u, v = (f.series[0] for f in local_solutions(airy()._operator, Basis(number(centre)), Exact(3), -40))
    with precisely(30):
        weight = series_of([acb(1, -2), acb(-3)], arb(0))
        for series in (u, v, weight, u.plus(v.scaled(acb(2, 3))), u.times(v).times(weight)):
            total = sum(abs(term) for term in series.polynomial.coeffs())
            assert not total > series.norm.abs_upper()
            assert series.norm < 10 * total


@pytest.mark.parametrize("logarithms", [0, 1, 2])
def test_the_error_term_of_a_singular_integral_covers_the_worst_series(logarithms):
    """All of the error sits in the first term, where it counts most: ∫₀¹ t^(-3/4) logᵏ t dt = 4, -16, 128."""
    nothing = series_of([], arb(0))
    series = [nothing] * logarithms + [nothing._replace(error=arb(1))]
    found = singular_integral(series, number("-3/4"), ONE, acb(0), ONE, BITS)
    assert found.contains((4, -16, 128)[logarithms])


@given(st.sampled_from(["-1/2", "7/3", "-11/2", "2i+1/3"]), st.integers(8, 60), st.sampled_from([1, -1]))
def test_the_series_of_a_weight_holds_at_the_edge_of_its_disc(exponent, bits, x):
    branch = Branch(to_weight(f"(z+2)^({exponent})"))
    series = branch.local(ZERO, ONE, branch.start_at(ZERO, ONE), bits, False).series
    with precisely(30):
        miss = series.polynomial(acb(x)) - acb(2 + x) ** ball(exponent)
        assert miss.abs_lower() <= series.error.abs_upper()
