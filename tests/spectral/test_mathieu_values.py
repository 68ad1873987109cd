from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import rationals

import holostep as hs
from holostep.special import mathieu_a, mathieu_b


def dense_values(q, size=120):
    """a₀ < b₁, a₁ < b₂, a₂ < ..., with each pair in order, from the basis exp(ikx)."""
    k = np.arange(-size, size + 1)
    return np.linalg.eigvalsh(np.diag(k**2.0) + q * (np.eye(len(k), k=2) + np.eye(len(k), k=-2)))


@given(st.integers(1, 30), rationals(1500))
def test_the_index_agrees_with_a_dense_matrix(n, q):
    values = dense_values(float(q))
    lower, upper = values[2 * n - 1 : 2 * n + 1]
    a, b = (lower, upper) if q < 0 and n % 2 else (upper, lower)
    assert float(mathieu_a(n, q, 15)) == pytest.approx(a, abs=1e-8)
    assert float(mathieu_b(n, q, 15)) == pytest.approx(b, abs=1e-8)
    assert float(mathieu_a(0, q, 15)) == pytest.approx(values[0], abs=1e-8)


def test_neighbouring_indices_are_not_confused():
    assert str(mathieu_a(3, 21, 10)) == "14.98845431"
    assert float(mathieu_a(5, 21, 15)) == pytest.approx(dense_values(21)[10], abs=1e-9)


def test_a4_has_no_jumps():
    for q in range(600, 1501, 20):
        asymptotic = -2 * q + 18 * q**0.5 - 82 / 8 - 756 / (128 * q**0.5)
        assert float(mathieu_a(4, q, 8)) == pytest.approx(asymptotic, abs=0.05)


@pytest.mark.parametrize(
    ("function", "n", "value", "derivative"), [(mathieu_a, 3, 1, 0), (mathieu_b, 4, 0, 1)]
)
def test_the_value_makes_the_solution_periodic(function, n, value, derivative):
    result = function(n, "pi", 100)
    # With t = sin x, the equation has polynomial coefficients. Both solutions vanish at x = π/2.
    equation = hs.Equation("1-t^2", "-t", "a-2*pi*(1-2*t^2)", parameters={"a": result.value})
    psi = equation.solution(at=0, value=value, derivative=derivative).evaluate("1/2", 110)
    edge = equation.frobenius(at=1, branch="+").evaluate("1/2", 110)
    with mp.workdps(120):
        assert abs(psi.value * edge.derivative - psi.derivative * edge.value) < 1e-97


def test_small_and_vanishing_q():
    assert mathieu_a(3, 0, 20).value == 9
    result = mathieu_a(0, Fraction(1, 10**400), 30)
    with mp.workdps(60):
        assert abs(result.value + mp.mpf("5e-801")) <= result.error <= mp.mpf("5e-831")


@pytest.mark.parametrize(("function", "n", "q"), [(mathieu_b, 0, 1), (mathieu_a, -1, 1), (mathieu_a, 1, "i")])
def test_bad_arguments(function, n, q):
    with pytest.raises(hs.InputError):
        function(n, q, 10)
