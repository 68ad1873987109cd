import mpmath as mp
import pytest
from flint import acb, arb
from spectral.spectral_support import HALF_LINE, assert_result
from truth import arb_digits

import holostep as hs


@pytest.mark.parametrize(
    ("potential", "domain", "guess", "truth"),
    [
        ("x^2+i*x", ("-inf", "inf"), 3, lambda: 3.25),
        ("i*x^2", ("-inf", "inf"), "2+2i", lambda: 3 * acb(0, 1).sqrt()),
        ("(-1+i/2)*x^2", ("-inf", "inf"), "0.2+i", lambda: acb(-1, 0.5).sqrt()),
        ("-(2+i)/r", HALF_LINE, "-0.7-i", lambda: -(acb(2, 1) ** 2) / 4),
        ("i*x", HALF_LINE, "1+2i", lambda: -arb.airy_ai_zero(1) * (acb(1) / 3).exp_pi_i()),
        ("i", (0, "pi"), 8, lambda: acb(9, 1)),
    ],
)
def test_closed_forms(potential, domain, guess, truth):
    result = hs.Schrodinger(potential, domain=domain).eigenvalue_near(guess, 30)
    with arb_digits(70):
        assert_result(result, truth())


def test_a_rough_guess_finds_the_nearer_level():
    result = hs.Schrodinger("i*x^3").eigenvalue_near(2.8, 12)
    assert isinstance(result.value, mp.mpf)
    assert float(result) == pytest.approx(4.10922875281, abs=1e-11)


def test_broken_pt_symmetry_gives_a_conjugate_pair():
    operator = hs.Schrodinger("30*i*x", domain=(-1, 1))
    upper, lower = (operator.eigenvalue_near(guess, 30) for guess in ("10+8i", "10-8i"))
    with mp.workdps(50):
        assert upper.value.imag > 10
        assert abs(upper.value - mp.conj(lower.value)) <= upper.error + lower.error
        # The solutions are Airy functions, and their determinant at the two walls vanishes.
        first, last = (mp.cbrt(30j) * (x - upper.value / 30j) for x in (-1, 1))
        assert abs(mp.airyai(first) * mp.airybi(last) / (mp.airybi(first) * mp.airyai(last)) - 1) < 1e-27


def test_a_double_eigenvalue_is_found_but_not_certified(monkeypatch):
    monkeypatch.setattr("holostep._spectral.complex_levels._MOST_PROOFS", 1)
    # Two levels of this sextic are 3b ± 2√(b² + 2), and they merge at b = i√2.
    operator = hs.Schrodinger("x^6+2*b*x^4+(b^2-7)*x^2", parameters={"b": "i*sqrt(2)"})
    result = operator.eigenvalue_near("4.2i", 10)
    assert not result.certified
    with mp.workdps(40):
        assert abs(result.value - 3j * mp.sqrt(2)) <= result.error < 1e-10


def test_a_close_pair_is_told_apart():
    symmetric = hs.Schrodinger("(1-x^2)^2", s="1/20")
    result = hs.Schrodinger("(1-x^2)^2+1e-30*i*x", s="1/20").eigenvalue_near(0.1, 25)
    assert result.certified
    with mp.workdps(50):
        assert (
            min(abs(result.value - symmetric.eigenvalue(n, 40).value) for n in (0, 1)) <= result.error + 1e-40
        )


def test_a_level_of_an_operator_far_from_normal_is_certified():
    level = hs.Schrodinger("x^2 + 20*i*x").eigenvalue_near(101.1, 20)
    assert level.certified and abs(level.value - 101) <= level.error < 1e-18
