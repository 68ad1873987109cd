import pickle

import mpmath as mp
import pytest
from flint import acb, acb_mat, arb, ctx
from hypothesis import assume, given
from singular.truth import (
    assert_matrix,
    assert_result,
    ball,
    bessel,
    enclosure,
    gaussian,
    heun,
    hypergeometric,
    legendre,
    rational,
)

import holostep as hs


def gauss_connection(a, b, c, half_turn=1):
    """DLMF 15.10.21, from 0 to 1, with t = z - 1 = exp(±iπ)(1 - z) and each basis in its order."""

    def column(a, b, c, s):
        regular = c.gamma() * s.gamma() * (c - a).rgamma() * (c - b).rgamma()
        singular = c.gamma() * (-s).gamma() * a.rgamma() * b.rgamma() * (-half_turn * s).exp_pi_i()
        return [singular, regular] if leads(s) else [regular, singular]

    def leads(exponent):
        return exponent.real > 0 or (exponent.real.contains(0) and exponent.imag > 0)

    s = c - a - b
    columns = [column(a, b, c, s), column(a - c + 1, b - c + 1, 2 - c, s)]
    return acb_mat(columns[::-1] if leads(1 - c) else columns).transpose()


def test_gauss_connection_at_a_thousand_digits():
    ctx.prec = 3700
    texts = ("1/7", "2/7", "3/2")
    truth = gauss_connection(*map(rational, texts))
    assert_matrix(hypergeometric(*texts).transition([0, 1], 1000), truth, 1000)


@given(gaussian(), gaussian(), gaussian())
def test_gauss_connection(a, b, c):
    x, y, z = map(ball, (a, b, c))
    assume(not z.contains_integer() and not (z - x - y).contains_integer())
    equation = hypergeometric(a, b, c)
    assert_matrix(equation.transition([0, 1], 30), gauss_connection(x, y, z), 30)
    assert_matrix(equation.transition([1, 0], 30), gauss_connection(x, y, z).inv(), 30)


@pytest.mark.parametrize(
    ("path", "via", "half_turn"),
    [
        ([0, 1], "above", 1),
        ([0, 1], "below", -1),
        ([0, "1/2-i", 1], (), -1),
        ([0, 1], ["1/2+i/10^50"], 1),
        ([0, "1/2-i/10^50", 1, 1], (), -1),
        ([0, "1/sqrt(5)-pi*i/10^50", 1], (), -1),
        ([0, "1-10^-30", 1], (), 1),
    ],
)
def test_the_last_segment_picks_the_branch(path, via, half_turn):
    texts = ("1/7", "2/7", "3/2")
    truth = gauss_connection(*map(rational, texts), half_turn)
    assert_matrix(hypergeometric(*texts).transition(path, 30, via=via), truth, 30)


@pytest.mark.parametrize("c", ["1+10^-30", "3-10^-30", "-2+i/10^30", "3/7+10^-30", "201/2"])
def test_exponents_near_a_resonance_or_far_apart(c):
    texts = ("1/7", "2/7", c)
    assert_matrix(hypergeometric(*texts).transition([0, 1], 40), gauss_connection(*map(ball, texts)), 40)


def test_irrational_points_match_the_rescaled_hypergeometric_equation():
    # With z = √2 (2x - 1), this is the equation of ₂F₁(1/3, 1/5; 23/30; x), and t scales by 2√2.
    equation = hs.Equation("z^2 - 2", "23*z/15", "1/15")
    scale = acb_mat([[acb(8) ** rational("7/60"), 0], [0, 1]])
    truth = scale.inv() * gauss_connection(*map(rational, ("1/3", "1/5", "23/30"))) * scale
    left, right = equation.singularities
    for path in (["-sqrt(2)", "sqrt(2)"], [left, right], [left.place, "i", right.place]):
        assert_matrix(equation.transition(path, 50), truth, 50)


def test_roots_without_a_formula_go_there_and_back():
    equation = hs.Equation("z^5 - z - 1", "z/3", "1")
    first, *_, last = equation.singularities
    product = enclosure(equation.transition([last, first], 25)) * enclosure(
        equation.transition([first, last], 25)
    )
    assert product.contains(acb_mat([[1, 0], [0, 1]]))
    assert product[0, 1].rad() < 1e-20


def log_basis(order, z, modified):
    """ψ₊ and ψ₋ of Bessel's equation of integer order, from DLMF 10.8.1 and 10.31.1."""
    n, log_2 = order, arb(2).log()
    shift = (arb(1).digamma() + arb(n + 1).digamma()) / 2 + log_2
    first, second = (z.bessel_i(n), z.bessel_k(n)) if modified else (z.bessel_j(n), z.bessel_y(n))
    # `logarithmic` is first·log z + a series without the power zⁿ.
    logarithmic = (second * (-1) ** (n + 1) if modified else second * arb.pi() / 2) + shift * first
    lead = 1 if n == 0 else arb(n).gamma() * 2 ** (n - 1) * ((-1) ** (n + 1) if modified else -1)
    return first * 2**n * arb(n + 1).gamma(), logarithmic / lead


@pytest.mark.parametrize(("order", "modified"), [(0, False), (1, False), (3, True), (0, True), (12, False)])
@pytest.mark.parametrize("z", ["5/2", "-7/2", "-7/2+i/10^20", "-7/2-i/10^20", "3-40*i", "10^-25"])
def test_bessel_functions_on_both_sides_of_the_cut(order, modified, z):
    ctx.prec = 1500
    equation = bessel(order, "-" if modified else "+")
    for branch, truth in zip("+-", log_basis(order, ball(z), modified)):
        assert_result(equation.frobenius(0, branch).evaluate(z, 40), truth, 40)


@pytest.mark.parametrize(("order", "modified"), [(0, False), (1, False), (3, True)])
def test_below_is_the_lower_side_of_the_cut(order, modified):
    psi = bessel(order, "-" if modified else "+").frobenius(0, "-")
    truth = log_basis(order, acb(-3), modified)[1]
    assert_result(psi.evaluate(-3, 40, via="above"), truth, 40)
    assert_result(psi.evaluate(-3, 40, via="below"), truth.conjugate(), 40)


@pytest.mark.parametrize("z", [100, "-3", "1/10+i/7", "pi"])
def test_into_a_logarithmic_point(z):
    ctx.prec, step = 2500, arb(2) ** -600
    here, above, below = (log_basis(2, ball(z) + h, True) for h in (0, step, -step))
    basis = acb_mat([here, [(x - y) / (2 * step) for x, y in zip(above, below)]])
    assert_matrix(bessel(2, "-").transition([z, 0], 30), basis.inv(), 30)


def test_a_resonance_without_a_logarithm():
    # The solutions are exp(±z)/z², so ψ₋ = cosh z/z² and ψ₊ = sinh z/z².
    equation, z = hs.Equation("z^2", "4*z", "2 - z^2"), acb(-3)
    result = equation.frobenius(0, "-").evaluate(-3, 40)
    assert_result(result, z.cosh() / 9, 40)
    assert isinstance(result.value, mp.mpf)


def test_inexact_input_cannot_decide_a_logarithm():
    equation = hs.Equation("z^2", "z", "z^2 - m", parameters={"m": arb(1, 1e-40)})
    with pytest.raises(hs.PrecisionError, match="logarithm"):
        equation.transition([1, 0], 10)


def test_infinity_is_reached_through_mobius():
    a, b, c = map(rational, ("1/7", "2/3", "3/2"))
    far = hypergeometric("1/7", "2/3", "3/2").mobius(0, 1, 1, 0)
    assert_result(
        far.frobenius(0, "+").evaluate("1/3", 40),
        (1 / acb(3)) ** b * (1 / acb(3)).hypgeom_2f1(b, b - c + 1, b - a + 1),
        40,
    )


def test_real_coefficients_are_reported_as_real():
    matrix = legendre("1/3").transition([-1, 1], 20).value
    assert all(isinstance(matrix[1, k], mp.mpf) for k in (0, 1))
    assert abs(matrix[0, 0].imag) > 0.1  # log(z - 1) is complex on the way
    assert all(isinstance(x, mp.mpf) for x in legendre("1/3").transition([3, 1], 20).value)


@pytest.mark.parametrize("point", [0, "1/2"])
def test_a_path_that_stays_put_gives_the_identity(point):
    result = heun(3).transition([point, point], 20)
    assert result.value == mp.eye(2)
    assert result.error == 0
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("path", "via", "error", "words"),
    [
        ([0], (), hs.InputError, "two points"),
        ("01", (), hs.InputError, "two points"),
        ([0, 1], "left", hs.InputError, "above"),
        ([0, "i", 1], ["2i"], hs.InputError, "via"),
        ([0, 3], (), hs.SingularPathError, "from 0 to 3 runs through the singular point z = 1"),
        ([0, 1, 3], (), hs.SingularPathError, "vertex"),
        ([0, 1, 3], "above", hs.SingularPathError, "vertex"),
    ],
)
def test_bad_paths(path, via, error, words):
    with pytest.raises(error, match=words):
        heun(3).transition(path, 10, via=via)


@pytest.mark.parametrize("path", [[1, 0], [0, 1], [0, 0]])
def test_an_irregular_end_is_refused(path):
    with pytest.raises(hs.InputError, match="irregular"):
        hs.Equation("z^3", 0, 1).transition(path, 10)
